"""What kernels need and Numba has no words for. Only kernel modules import this."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic


def _stack_array(_: Any, dtype: Any, rows: Any, columns: Any) -> Any:
    """An empty 2-D array of a constant shape, valid until the caller returns.

    The compiler knows that no other array overlaps it, which lets it vectorise.
    """
    if not all(isinstance(size, types.IntegerLiteral) for size in (rows, columns)):
        return None
    height, width = rows.literal_value, columns.literal_value
    array_type = types.Array(dtype.dtype, 2, "C")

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

    return array_type(dtype, rows, columns), generate


def _copy_items(_: Any, target: Any, to: Any, source: Any, at: Any, count: Any) -> Any:
    """Copy a constant `count` of items from `source[at]` to `target[to]`, in one move.

    The target is of the source's type, or float32.
    """
    if not isinstance(count, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def vector_in(which: int) -> tuple[Any, Any]:
            array = context.make_array(signature.args[which])(context, builder, arguments[which])
            first = arguments[which + 1]
            if context.enable_boundscheck:
                for index in (first, builder.add(first, first.type(count.literal_value - 1))):
                    cgutils.do_boundscheck(context, builder, index, array.nitems)
            item = context.get_data_type(signature.args[which].dtype)
            vector = ir.VectorType(item, count.literal_value)
            return vector, builder.bitcast(builder.gep(array.data, [first]), vector.as_pointer())

        (wanted, destination), (_, origin) = vector_in(0), vector_in(2)
        items = builder.load(origin, align=1)
        if source.dtype != target.dtype:
            whole = builder.sitofp if source.dtype in types.signed_domain else builder.uitofp
            items = (builder.fptrunc if source.dtype == types.float64 else whole)(items, wanted)
        builder.store(items, destination, align=1)
        return context.get_dummy_value()

    return types.none(target, types.intp, source, types.intp, count), generate


def _prefetch(_: Any, array: Any, at: Any) -> Any:
    """Ask for `array[at]` to be brought into the processor's cache. Any index is harmless."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        to_read, second_level, not_code = map(cgutils.int32_t, (0, 2, 1))
        builder.call(hint, [address, to_read, second_level, not_code])
        return context.get_dummy_value()

    return types.none(array, types.intp), generate


def _take_ticket(_: Any, tickets: Any) -> Any:
    """The next number, from 0, of the counter that `pool.on_all_cores` shares among threads."""

    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        counter = context.make_array(tickets)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, context.get_constant(types.int64, 1), "monotonic")

    return types.int64(tickets), generate


stack_array: Callable[[Any, int, int], Any] = intrinsic(prefer_literal=True)(_stack_array)
copy_items: Callable[[Any, int, Any, int, int], None] = intrinsic(prefer_literal=True)(_copy_items)
prefetch: Callable[[Any, int], None] = intrinsic(_prefetch)
take_ticket: Callable[[Any], int] = intrinsic(_take_ticket)
