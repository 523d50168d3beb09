"""How the correctors reach their kernels.

A correction has state, so a NumPy stand-in that rounds differently would make frame n depend on
when the compiler finished. These kernels are therefore always waited for, and always used.
"""

from collections.abc import Callable, Sequence
from importlib import import_module
from itertools import starmap
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from anyplane.compute.kernels import Kernel
from anyplane.compute.pool import in_bands

T = TypeVar("T")

PLANE, STACK, STACKS = (np.zeros((2,) * axes, np.float32) for axes in (2, 3, 4))
MATRIX, SIGNS, NUMBER = np.zeros((2, 2)), np.zeros((2, 2), np.int8), np.float32(0)
ROWS = 0, 0

_PIXELS_WORTH_A_THREAD = 100_000
_declared: list[tuple[str, Kernel, tuple[object, ...]]] = []


def prepare(*modules: str) -> None:
    """Begin to build the kernels of these modules, or of all, together and in the background."""
    for module, kernel, examples in _declared:
        if module in modules or not modules:
            kernel.compiled_for(*examples)


def side_by_side(
    work: Callable[..., T], images: Sequence[NDArray[Any]], *more: Sequence[Any]
) -> list[T]:
    """`map` over images, on all cores if they are large enough to be worth it."""
    jobs = list(zip(images, *more, strict=True))
    smallest = 1 if images[0].size >= _PIXELS_WORTH_A_THREAD else len(jobs)
    bands = in_bands(lambda start, stop: list(starmap(work, jobs[start:stop])), len(jobs), smallest)
    return [result for band in bands for result in band]


class Compiled:
    """A function of one of this package's kernel modules, with examples of its arguments."""

    def __init__(self, module: str, name: str, *examples: object) -> None:
        self._module, self._name = f"anyplane.nuc.{module}", name
        self._kernel = Kernel(self._module, name)
        _declared.append((module, self._kernel, examples))

    def __call__(self, *arguments: object) -> Any:
        return self._function(*arguments)(*arguments)

    def over_rows(self, shape: tuple[int, ...], *arguments: object) -> None:
        """Call it with a first and a last row appended, on all cores."""
        function = self._function(*arguments, *ROWS)
        smallest = max(_PIXELS_WORTH_A_THREAD // shape[1], 1)
        in_bands(lambda start, stop: function(*arguments, start, stop), shape[0], smallest)

    def _function(self, *arguments: object) -> Callable[..., Any]:
        function = self._kernel.compiled_for(*arguments, wait=True)
        return function or getattr(import_module(self._module), self._name)
