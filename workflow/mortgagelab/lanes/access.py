"""Move lanes to and from arrays, with no check of bounds, and give the compiler hints."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from mortgagelab.lanes.vectors import I32, OF_NUMBER, pick

SQUARE = 16  # the side of what `transpose_square` moves


def _item(context: Any, builder: Any, kind: Any, array: Any, index: list[Any], lanes: int) -> Any:
    """The address of so many numbers from array[*index] on. If the index leaves out the last axis,
    that is taken to be as long as the lanes, which spares a multiplication."""
    parts = context.make_array(kind)(context, builder, array)
    shape, strides = (cgutils.unpack_tuple(builder, p) for p in (parts.shape, parts.strides))
    if len(index) < kind.ndim:
        shape[-1], index = shape[-1].type(lanes), [*index, shape[-1].type(0)]
    address = cgutils.get_item_pointer2(
        context, builder, parts.data, shape, strides, kind.layout, index
    )
    return builder.bitcast(address, ir.VectorType(address.type.pointee, lanes).as_pointer())


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, index_kinds = signature.args[:2]
    index = zip(cgutils.unpack_tuple(builder, arguments[1]), index_kinds, strict=True)
    whole = [context.cast(builder, value, own, types.intp) for value, own in index]
    return _item(context, builder, kind, arguments[0], whole, OF_NUMBER[kind.dtype].count)


@intrinsic
def _load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return OF_NUMBER[array.dtype](array, index), generate


@intrinsic
def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, index, OF_NUMBER[array.dtype]), generate


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [start.type, I32, I32, I32])
        ask = builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind)
        for offset in (0, 64):  # to read, into the nearest cache, as data
            builder.call(ask, [builder.gep(start, [I32(offset)]), I32(0), I32(3), I32(1)])

    return types.void(array, index), generate


@intrinsic
def _gather(_: Any, table: Any, places: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        found, whole = arguments[1], builder.fptosi(arguments[1], ir.VectorType(I32, places.count))
        for lane in map(I32, range(places.count)):
            number = builder.load(builder.gep(data, [builder.extract_element(whole, lane)]))
            found = builder.insert_element(found, number, lane)
        return found

    return places(table, places), generate


@intrinsic
def _transpose_square(_: Any, source: Any, rows: Any, target: Any, row: Any, column: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        def at(argument: int, start: Any, offset: int, *rest: Any, lanes: int = SQUARE) -> Any:
            index = [builder.add(start, start.type(offset)), *rest]
            return _item(
                context, builder, signature.args[argument], arguments[argument], index, lanes
            )

        row, column, lines = arguments[3], arguments[4], []
        for offset in range(SQUARE):
            picked = builder.extract_element(builder.load(at(1, column, offset, lanes=1)), I32(0))
            lines.append(builder.load(at(0, picked, 0, row), align=4))
        half, riffle = SQUARE // 2, [n // 2 + n % 2 * SQUARE for n in range(SQUARE)]
        for _ in range(half.bit_length()):
            pairs = zip(lines[:half], lines[half:], strict=True)
            lines = [
                pick(builder, *p, np.add(riffle, n).tolist()) for p in pairs for n in (0, half)
            ]
        for offset, line in enumerate(lines):
            builder.store(line, at(2, row, offset, column), align=4)

    return types.void(source, rows, target, types.intp, types.intp), generate


@intrinsic
def _align_stack(_: Any) -> Any:
    """Call first in a loop's function. Lanes that do not fit the registers are kept on the stack,
    where each would otherwise lie across two cache lines."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.function.attributes.add("nounwind")  # llvmlite writes no alignment without another
        builder.function.attributes.alignstack = 64

    return types.void(), generate


@intrinsic
def _rarely(_: Any, condition: Any) -> Any:
    """The condition itself. The compiler then keeps its registers for when it does not hold."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bit = context.cast(builder, arguments[0], condition, types.boolean)
        kind = ir.FunctionType(bit.type, [bit.type] * 2)
        expect = builder.module.declare_intrinsic("llvm.expect.i1", (), kind)
        return builder.call(expect, [bit, bit.type(0)])

    return types.boolean(condition), generate


# load(array, index) and store(array, index, lanes): along the last axis, in the array's precision
load: Any = _load
store: Any = _store
prefetch: Any = _prefetch  # (array, index): 128 bytes, which may lie beyond the array
gather: Any = _gather  # (table, lanes of whole numbers)
# (source, rows, target, row, column): target[i, j] = source[rows[j], i], from that corner on
transpose_square: Any = _transpose_square
align_stack: Any = _align_stack
rarely: Any = _rarely
