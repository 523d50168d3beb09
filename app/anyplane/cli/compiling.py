"""Long commands wait for their kernels: one that ended first would leave the cache empty."""

from collections.abc import Iterator
from contextlib import contextmanager

from anyplane.compute.kernels import set_policy


@contextmanager
def compiling_first() -> Iterator[None]:
    """A policy that the user has chosen stays."""
    before = set_policy("patient")
    if before != "background":
        set_policy(before)
    try:
        yield
    finally:
        set_policy(before)
