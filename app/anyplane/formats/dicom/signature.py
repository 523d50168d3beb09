"""Telling a DICOM file by its first bytes."""

import struct

SNIFFED_BYTES = 512

LONG_VRS = frozenset(b"OB OD OF OL OV OW SQ SV UC UN UR UT UV".split())
"""The value representations whose length takes four bytes (PS3.5 7.1.2)."""
SHORT_VRS = frozenset(b"AE AS AT CS DA DS DT FD FL IS LO LT PN SH SL SS ST TM UI UL US".split())

_PREAMBLE = 128
_FIRST_GROUPS = (0x0000, 0x0002, 0x0008)


def dataset_start(head: bytes) -> int | None:
    """Where the first element lies in a file that begins with `head`; None if it is not DICOM.

    >>> dataset_start(bytes(128) + b"DICM"), dataset_start(bytes(512))
    (132, None)
    """
    if head[_PREAMBLE : _PREAMBLE + 4] == b"DICM":
        return _PREAMBLE + 4
    if head.startswith(b"DICM") and _opens_with_elements(head[4:], "<"):
        return 4
    return 0 if _opens_with_elements(head, "<") or _opens_with_elements(head, ">") else None


def _opens_with_elements(head: bytes, order: str) -> bool:
    """Three short elements in rising order, which other formats do not produce by chance."""
    position, previous = 0, (-1, -1)
    for _ in range(3):
        if position + 12 > len(head):
            return False
        group, element, vr, length = struct.unpack_from(f"{order}HH2sH", head, position)
        if vr in LONG_VRS:
            position += 4
        if vr not in SHORT_VRS:
            (length,) = struct.unpack_from(f"{order}I", head, position + 4)
        if group not in _FIRST_GROUPS or (group, element) <= previous:
            return False
        position, previous = position + 8 + length, (group, element)
    return True
