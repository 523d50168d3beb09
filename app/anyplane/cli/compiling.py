"""Long commands wait for their kernels: one that ended first would leave the cache empty."""

from collections.abc import Iterator
from contextlib import contextmanager

from anyplane.compute.kernels import set_policy


@contextmanager
def compiling_first() -> Iterator[None]:
    """Kernels that the user has switched off stay off."""
    before = set_policy("wait")
    if before == "off":
        set_policy(before)
    try:
        yield
    finally:
        set_policy(before)
