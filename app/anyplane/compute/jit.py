"""The decorators for Numba kernels. Importing this is slow: only kernel modules do."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import cgutils, types
from numba.extending import intrinsic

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


def _stack_array(_: Any, like: Any, rows: Any, columns: Any) -> Any:
    """An empty 2-D array of a constant shape and the type of `like`, until the caller returns.

    The compiler knows that no other array overlaps it, which lets it vectorise.
    """
    if not all(isinstance(size, types.IntegerLiteral) for size in (rows, columns)):
        return None
    height, width = rows.literal_value, columns.literal_value
    array_type = types.Array(types.unliteral(like), 2, "C")

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        item = context.get_data_type(array_type.dtype)
        memory = cgutils.alloca_once(builder, item, size=height * width)
        memory.align = 64
        size = context.get_abi_sizeof(item)
        shape, strides = (
            [*map(cgutils.intp_t, each)] for each in ((height, width), (width * size, size))
        )
        array = context.make_array(array_type)(context, builder)
        context.populate_array(
            array, data=memory, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return array._getvalue()

    return array_type(like, rows, columns), generate


def _take_ticket(_: Any, tickets: Any) -> Any:
    """The next number, from 0, of the counter that `pool.on_all_cores` shares among threads."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        counter = context.make_array(tickets)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(tickets), generate


stack_array: Callable[[Any, int, int], Any] = intrinsic(prefer_literal=True)(_stack_array)
take_ticket: Callable[[Any], int] = intrinsic(_take_ticket)
