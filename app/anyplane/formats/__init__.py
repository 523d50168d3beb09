"""Reading and writing files: one format a module, behind one `load`."""

import os
from pathlib import Path

from anyplane.imaging.details import Details
from anyplane.imaging.volume import Volume
from anyplane.progress import Progress, silent


def load(path: str | os.PathLike[str], series: str | int | None = None) -> Volume:
    """The volume in a file or folder. `series` is a DICOM series' UID or number."""
    return open_volume(Path(path), series)


def open_volume(path: Path, series: str | int | None = None, progress: Progress = silent) -> Volume:
    import nibabel

    image = nibabel.load(path)
    details = Details(name=path.name, path=path, files=(path,))
    return Volume.stored(image.dataobj[...], image.affine, details)
