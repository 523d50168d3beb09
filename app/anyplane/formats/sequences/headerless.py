"""Headerless recordings."""

import bz2
import gzip
import math
import re
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from anyplane.errors import InputError
from anyplane.formats.packed import packing_of
from anyplane.formats.raw import NeedsLayout, RawLayout, guess_layout, raw_size
from anyplane.formats.sequences.block import block_recording, fetch_from
from anyplane.formats.sequences.recording import Recording


def read(path: Path, layout: RawLayout) -> Recording:
    """A layout without a number of frames takes all that the file holds."""
    size, (width, height, *counts) = raw_size(path), layout.shape
    frame_bytes = width * height * layout.stored_type.itemsize
    held, rest = divmod(max(size - layout.offset, 0), frame_bytes)
    count = math.prod(counts) if counts else held + bool(rest or not held)
    if count > held:
        raise InputError(
            f"{path}: the file is cut off in frame {held + 1:,}, if its frames are "
            f"{width}×{height} {layout.dtype}. Check the size and type, or copy it again."
        )
    packing = packing_of(path) if size != path.stat().st_size else None
    with ExitStack() as opened:
        opener: Any = {None: open, "gzip": gzip.open, "bzip2": bz2.open}[packing]
        fetch = fetch_from(opened.enter_context(opener(path, "rb")), layout.offset)
        frames = block_recording(path, fetch, layout.stored_type, (count, height, width), "tyx")
        if spare := size - layout.offset - count * frame_bytes:
            frames.warnings.append(
                f"The layout leaves {spare:,} bytes of the file unread; check the size and type."
            )
        return frames.holding(opened)


def read_as_named(path: Path) -> Recording:
    """For a name that states the size, such as flat_w69_h64_u16le.raw or run_640x512.raw."""
    layout = guess_layout(path)
    stated = set(map(int, re.findall(r"\d+", path.name)))
    if layout is None or not stated.issuperset(layout.shape[:2]) or layout.spacing:
        raise NeedsLayout(path)
    frames = read(path, layout)
    frames.warnings.append(
        f"Going by its name, the file is read as {layout.shape[0]}×{layout.shape[1]} "
        f"{layout.dtype}, {layout.byte_order}-endian."
    )
    return frames
