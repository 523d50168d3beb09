"""Oblique 1024² slices beside vtkImageReslice and SimpleITK, with a new plane each time."""

from itertools import product

import numpy as np
import SimpleITK as sitk
from vtkmodules.util import numpy_support
from vtkmodules.vtkCommonCore import vtkSMPTools
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkImagingCore import vtkImageReslice

import anyplane
from anyplane.compute.pool import CORES
from anyplane.imaging.plane import plane_axes
from tests.benchmarks.harness import Row, in_turn, require_same

SIZE = 1024
SLAB_MM = 20
SETTINGS = {
    "nearest": {"interpolation": "nearest"},
    "cubic": {"interpolation": "cubic"},
    f"{SLAB_MM} mm maximum": {"thickness": SLAB_MM, "projection": "max"},
}


def rows():
    vtkSMPTools.SetBackend("STDThread")
    vtkSMPTools.Initialize(CORES)
    sitk.ProcessObject.SetGlobalDefaultNumberOfThreads(CORES)
    for side, target in ((256, 4), (512, 2.5)):
        voxels = phantom(side, np.uint16, "F")
        peers = {"vtkImageReslice": vtk_slicer(voxels), "SimpleITK": itk_slicer(voxels)}
        yield compare(f"trilinear, {side}³ uint16", voxels, {}, peers, target, rounds=60)
    for dtype, order in product((np.uint8, np.int16, np.float32), "CF"):
        voxels = phantom(256, dtype, order)
        for name, options in SETTINGS.items():
            peers = {"vtkImageReslice": vtk_slicer(voxels, **options)}
            work = f"{name}, 256³ {voxels.dtype}, {order} order"
            yield compare(work, voxels, options, peers, 2, rounds=40 if name == "nearest" else 8)


def compare(work, voxels, options, peers, target, rounds):
    side = len(voxels)
    volume = anyplane.Volume(voxels, np.eye(4))

    def ours(plane):
        return anyplane.reslice(volume, plane, (SIZE, SIZE), side / SIZE, **options).pixels

    # Away from the faces, which each library treats in its own way. VTK rounds to the voxel type.
    middle = np.s_[SIZE // 4 : -SIZE // 4, SIZE // 4 : -SIZE // 4]
    plane = nth_plane(1, side)
    for name, peer in peers.items():
        require_same(f"{work}, {name}", ours(plane)[middle], peer(plane)[middle], 0.55, 0.9999)

    slicers = [ours, *peers.values()]
    calls = [lambda n, slicer=slicer: slicer(nth_plane(n, side)) for slicer in slicers]
    our_time, *times = in_turn(*calls, rounds=rounds)
    their_time, name = min(zip(times, peers, strict=True))
    return Row(f"{SIZE}² {work}", name, our_time, their_time, faster=target)


def phantom(side, dtype, order):
    """Noise, so that a slice a fraction of a voxel away would not agree."""
    noise = np.random.default_rng(0).integers(60, 190, (side,) * 3, np.uint8).astype(dtype)
    return noise if order == "C" else noise.T


def nth_plane(n, side):
    phi, theta, offset = np.random.default_rng(n).uniform((0, -180, -0.1), (180, 180, 0.1))
    return anyplane.Plane(phi, theta, [(side - 1) / 2] * 3, offset * side)


def pixel_axes(plane, voxels):
    """Across, down, the normal and the first pixel, for a peer that has x fastest in memory."""
    u, v = plane_axes(plane)
    corner = plane.origin + (SIZE - 1) / 2 * len(voxels) / SIZE * (v - u)
    vectors = np.array([u, -v, plane.normal, corner])
    return vectors[:, ::-1] if voxels.flags.c_contiguous else vectors


def vtk_slicer(voxels, interpolation="linear", thickness=0, projection="max"):
    """VTK on the very same memory, with its output in the voxel type, which is its fastest."""
    image = vtkImageData()
    image.SetDimensions(voxels.shape)
    image.GetPointData().SetScalars(numpy_support.numpy_to_vtk(voxels.ravel("K")))
    reslice = vtkImageReslice()
    reslice.SetInputData(image)
    reslice.SetEnableSMP(True)
    getattr(
        reslice,
        "SetInterpolationModeTo" + interpolation.title().replace("Nearest", "NearestNeighbor"),
    )()
    getattr(reslice, f"SetSlabModeTo{projection.title()}")()
    reslice.SetSlabNumberOfSlices(thickness + 1)
    reslice.SetOutputExtent(0, SIZE - 1, 0, SIZE - 1, 0, 0)
    reslice.SetOutputSpacing(len(voxels) / SIZE, len(voxels) / SIZE, 1)
    reslice.SetOutputOrigin(0, 0, 0)

    def cut(plane):
        *axes, corner = pixel_axes(plane, voxels)
        reslice.SetResliceAxesDirectionCosines(*np.ravel(axes))
        reslice.SetResliceAxesOrigin(*corner)
        reslice.Modified()
        reslice.Update()
        scalars = reslice.GetOutput().GetPointData().GetScalars()
        return numpy_support.vtk_to_numpy(scalars).reshape(SIZE, SIZE)

    return cut


def itk_slicer(voxels):
    image = sitk.GetImageFromArray(voxels.ravel("K").reshape(voxels.shape))
    resample = sitk.ResampleImageFilter()
    resample.SetInterpolator(sitk.sitkLinear)
    resample.SetOutputPixelType(sitk.sitkFloat32)
    resample.SetSize((SIZE, SIZE, 1))
    resample.SetOutputSpacing((len(voxels) / SIZE, len(voxels) / SIZE, 1))
    # A view's pixels live only as long as its image.
    latest = [None]

    def cut(plane):
        *axes, corner = pixel_axes(plane, voxels)
        resample.SetOutputDirection(np.transpose(axes).ravel().tolist())
        resample.SetOutputOrigin(corner.tolist())
        latest[0] = resample.Execute(image)
        return sitk.GetArrayViewFromImage(latest[0])[0]

    return cut
