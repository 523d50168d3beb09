"""The decorators for Numba kernels. Importing this is slow: only kernel modules do."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_EXACT: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
# Full fastmath would assume that there is no NaN.
_FUSED: dict[str, Any] = {**_EXACT, "fastmath": {"contract", "nsz"}}
_LEAN: dict[str, Any] = {**_EXACT, "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function that runs without the GIL. `Kernel` compiles it and keeps its machine code."""
    return cast(Function, numba.njit(**_FUSED)(function))


def inline(function: Function) -> Function:
    """A helper that only kernels call."""
    return cast(Function, numba.njit(inline="always", **_FUSED)(function))


def lean_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, so counts no references, and rounds just as NumPy does."""
    return cast(Function, numba.njit(**_LEAN)(function))


def lean_inline(function: Function) -> Function:
    """A helper of lean kernels. LLVM inlines it, which compiles faster than Numba's doing so."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_LEAN)(function))
