"""Which reader a file belongs to, told by its content."""

from pathlib import Path

from anyplane.formats.raw import RawLayout
from anyplane.imaging.details import Details
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress


def recognise(path: Path) -> tuple[str, Path]:
    return ("nifti" if ".nii" in path.name else "dicom"), path


def read_any(
    path: Path, series: str | int | None, progress: Progress, layout: RawLayout | None
) -> Volume:
    if recognise(path)[0] == "dicom":
        from anyplane.formats.dicom import open_dicom

        return open_dicom(path, series, progress)
    import nibabel

    image = nibabel.load(path)
    details = Details(name=path.name, path=path, files=(path,))
    return Volume.stored(image.dataobj[...], image.affine, details)
