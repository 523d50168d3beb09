"""Anyplane's own correction."""

from anyplane.nuc.frames import Image
from anyplane.nuc.published import Published
from anyplane.nuc.settings import Settings


class Adaptive(Published):
    def __init__(self, gain: Image, offset: Image) -> None:
        super().__init__(Settings("combined"), gain, offset)
