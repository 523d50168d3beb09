"""Infrared recordings and calibration tables."""

from anyplane.formats.sequences.opening import SEQUENCE_PATTERNS, open_sequence
from anyplane.formats.sequences.table_file import read_table, write_table

__all__ = ["SEQUENCE_PATTERNS", "open_sequence", "read_table", "write_table"]
