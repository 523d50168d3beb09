"""All that a header says, for the details panel and for exports. pydicom reads it when asked."""

from __future__ import annotations

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any

from anyplane.errors import InputError
from anyplane.formats.dicom.elements import PIXELS, Elements, encoding, walk_meta
from anyplane.formats.dicom.signature import dataset_start
from anyplane.formats.dicom.sources import printable, read_exactly
from anyplane.formats.dicom.storage import Storage
from anyplane.formats.limits import reading

if TYPE_CHECKING:
    from pydicom import DataElement, Dataset

INHERITED = (
    *("PatientName", "PatientID", "IssuerOfPatientID", "PatientBirthDate", "PatientSex"),
    *("PatientIdentityRemoved", "DeidentificationMethod", "PatientAge", "PatientWeight"),
    *("StudyInstanceUID", "StudyDate", "StudyTime", "StudyID", "StudyDescription"),
    *("AccessionNumber", "ReferringPhysicianName"),
    *("FrameOfReferenceUID", "PositionReferenceIndicator", "PatientPosition"),
    *("BodyPartExamined", "Laterality", "ScanningSequence", "SequenceVariant"),
    *("LossyImageCompression", "BurnedInAnnotation"),
)
"""What a series derived from this one takes over."""

_ITEMS_SHOWN = 2
_LONGEST_VALUE = 200
_MOST_ROWS = 5000


def header_bytes(storage: Storage) -> bytes:
    with reading(storage.source.name, "DICOM"), storage.source.open() as file:
        return read_exactly(file, 0, storage.offset)


def full_header(data: bytes) -> Dataset:
    """The data set in a file's first bytes, which are already inflated if the file is deflated."""
    from pydicom import FileMetaDataset
    from pydicom.filereader import read_dataset

    file = io.BytesIO(data)
    file.seek(dataset_start(data) or 0)
    end_of_meta = walk_meta(data, file.tell(), Elements({}))
    meta = read_dataset(file, False, True, end_of_meta - file.tell())
    file.seek(end_of_meta)
    explicit, order = encoding(data, end_of_meta)
    dataset = read_dataset(
        file, not explicit, order == "<", stop_when=lambda tag, *_: tag in PIXELS
    )
    dataset.file_meta = FileMetaDataset(meta.group_dataset(2))
    return dataset


class Description:
    """Importing pydicom takes longer than opening a series, so it waits for the first look."""

    def __init__(self, storage: Storage) -> None:
        self._name = storage.source.name
        self._data = header_bytes(storage)

    @cached_property
    def contents(self) -> tuple[list[tuple[str, str]], dict[str, str]]:
        """The rows of the details panel, and the values of the `INHERITED` keywords."""
        rows: list[tuple[str, str]] = []
        inherited = {}
        try:
            with reading(self._name, "DICOM"):
                dataset = full_header(self._data)
                for element in _readable(dataset):
                    if element.keyword in INHERITED and not element.is_empty:
                        inherited[element.keyword] = _text(element)
                rows.extend(_rows(dataset.file_meta, ""))
                rows.extend(islice(_rows(dataset, ""), _MOST_ROWS))
        except InputError as error:
            rows.append(("Error", str(error)))
        return rows, inherited


class HeaderRows(Sequence[tuple[str, str]]):
    def __init__(self, description: Description) -> None:
        self._description = description

    def __getitem__(self, index: Any) -> Any:
        return self._description.contents[0][index]

    def __len__(self) -> int:
        return len(self._description.contents[0])


class Inherited(Mapping[str, str]):
    def __init__(self, description: Description) -> None:
        self._description = description

    def __getitem__(self, keyword: str) -> str:
        return self._description.contents[1][keyword]

    def __iter__(self) -> Iterator[str]:
        return iter(self._description.contents[1])

    def __len__(self) -> int:
        return len(self._description.contents[1])


def _rows(dataset: Dataset, within: str) -> Iterator[tuple[str, str]]:
    for element in _readable(dataset):
        name = printable(f"{within}{element.name} {element.tag}")
        if element.VR != "SQ":
            text = _text(element)
            yield name, text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}…"
            continue
        count = len(element.value)
        yield name, "1 item" if count == 1 else f"{count} items"
        for number, item in enumerate(element.value[:_ITEMS_SHOWN], 1):
            which = f" {number}" if count > 1 else ""
            yield from _rows(item, f"{within}{element.name}{which} › ")


def _readable(dataset: Dataset) -> Iterator[DataElement]:
    """One element that pydicom cannot convert should not hide the others."""
    for tag in sorted(dataset.keys()):
        with suppress(Exception):
            yield dataset[tag]


def _text(element: DataElement) -> str:
    value = element.value
    if isinstance(value, bytes):
        return f"{len(value):,} bytes"
    values = value if element.VM > 1 else [] if element.is_empty else [value]
    return printable("\\".join(map(str, values)))
