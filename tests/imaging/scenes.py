"""Volumes and grids for the tests of the slicing engine."""

from itertools import permutations, product

import numpy as np
from scipy.spatial.transform import Rotation

from anyplane import Plane, Volume, reslice
from anyplane.compute.kernels import set_policy
from anyplane.imaging.bounds import middle

INTERPOLATIONS = ["nearest", "linear", "cubic"]


def noise(shape=(20, 23, 17), dtype=np.uint8, seed=0):
    return np.random.default_rng(seed).integers(0, 256, shape).astype(dtype)


def placed(spacing=(1, 1, 1), turn=(0, 0, 0), shear=0.0, shift=(0, 0, 0)):
    """An affine; `turn` is a rotation vector in degrees, and `shear` slides y with each slice."""
    slide = np.array([[1, 0, 0], [0, 1, shear], [0, 0, 1]])
    affine = np.eye(4)
    affine[:3, :3] = Rotation.from_rotvec(turn, degrees=True).as_matrix() @ slide @ np.diag(spacing)
    affine[:3, 3] = shift
    return affine


def crooked():
    return placed((0.9, 1.2, 2.1), (20, -35, 50), 0.3, (-40, 7, 120))


def central_grid(volume, phi=35, theta=75, shape=(60, 70), spacing=0.7):
    return reslice(volume, Plane(phi, theta, middle(volume)), shape, spacing).grid


def voxel_indices(volume, grid):
    """The (3, rows, columns) voxel indices of a grid's pixels."""
    points = grid.point(*np.indices(grid.shape)) - volume.affine[:3, 3]
    return np.einsum("ij,rcj->irc", np.linalg.inv(volume.affine[:3, :3]), points)


def all_storage_orders(voxels, affine):
    """The same anatomy in each of the 48 orders and directions of its axes."""
    for order, signs in product(permutations(range(3)), product((1, -1), repeat=3)):
        stored = voxels[:: signs[0], :: signs[1], :: signs[2]].transpose(order)
        flip = np.diag([*signs, 1.0])
        flip[:3, 3] = np.where(np.less(signs, 0), np.subtract(voxels.shape, 1), 0)
        yield Volume(stored.copy(), (affine @ flip)[:, [*order, 3]])


def on_both_paths(compute):
    """What the kernels give, and what NumPy gives."""
    old = set_policy("wait")
    try:
        compiled = compute()
        set_policy("off")
        return compiled, compute()
    finally:
        set_policy(old)
