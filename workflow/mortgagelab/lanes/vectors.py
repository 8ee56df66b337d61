"""Many numbers as one value in compiled code: a stretch of a loan's months, or a block's paths.

It is an LLVM vector, which the compiler maps to the processor's widest registers. Arithmetic works
on it as on an array, so formulas written for NumPy compile unchanged. Plain numbers are spread over
the lanes, and a comparison gives 1 or 0. Nothing here checks an array's bounds.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

SINGLE_LANES, DOUBLE_LANES = 64, 16
SQUARE = 16  # the side of what `transpose_square` moves
_FLAGS = ("contract", "nnan", "nsz")
_I32 = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self, number: Any, count: int) -> None:
        super().__init__(f"Lanes({number})")
        self.number, self.count = number, count


SINGLE, DOUBLE = Lanes(types.float32, SINGLE_LANES), Lanes(types.float64, DOUBLE_LANES)
_OF_NUMBER = {kind.number: kind for kind in (SINGLE, DOUBLE)}


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        number = manager.lookup(kind.number).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, kind.count))


def _all(vector: Any, value: float) -> Any:
    return vector.type([value] * vector.type.count)


def _pick(builder: Any, x: Any, y: Any, places: Any) -> Any:
    """Lanes of x, and after them of y, by their places."""
    places = list(places)
    return builder.shuffle_vector(x, y, ir.VectorType(_I32, len(places))(places))


def _call(builder: Any, name: str, x: Any) -> Any:
    suffix = f"v{x.type.count}{x.type.element.intrinsic_name}"
    kind = ir.FunctionType(x.type, [x.type])
    return builder.call(builder.module.declare_intrinsic(f"llvm.{name}.{suffix}", (), kind), [x])


def _lanes_among(kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, Lanes)), None)


def _generator(build: Callable[..., Any], default: Any = None) -> Callable[..., Any]:
    """Numba's form of a function that builds instructions from vectors."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        lanes = _lanes_among(signature.args) or default

        def vector(value: Any, kind: Any) -> Any:
            if kind == lanes:
                return value
            number = context.cast(builder, value, kind, lanes.number)
            first = builder.insert_element(context.get_value_type(lanes)(None), number, _I32(0))
            return _pick(builder, first, first, [0] * lanes.count)

        return build(builder, *map(vector, arguments, signature.args))

    return generate


def operation(
    build: Callable[..., Any], result: Callable[[Lanes], Any] = lambda lanes: lanes
) -> Any:
    """A function for compiled code, of up to three values. Numbers alone become single lanes."""

    def typed(*kinds: Any) -> Any:
        return result(_lanes_among(kinds) or SINGLE)(*kinds), _generator(build, SINGLE)

    by_count = (
        lambda _, x: typed(x),
        lambda _, x, y: typed(x, y),
        lambda _, x, y, z: typed(x, y, z),
    )
    return intrinsic(by_count[build.__code__.co_argcount - 2])


def _define(build: Callable[..., Any], *functions: Any) -> None:
    """Give operators or NumPy functions their meaning for lanes."""
    unary = build.__code__.co_argcount == 2
    typer = (lambda x: _lanes_among([x])) if unary else (lambda x, y: _lanes_among([x, y]))
    mixed = [(Lanes, Lanes), (Lanes, types.Any), (types.Any, Lanes)]
    for function in functions:
        type_callable(function)(lambda _: typer)
        for kinds in [(Lanes,)] if unary else mixed:
            lower_builtin(function, *kinds)(_generator(build))


def _choose(builder: Any, test: str, x: Any, y: Any, yes: Any, no: Any) -> Any:
    return builder.select(builder.fcmp_ordered(test, x, y), yes, no)


def _compare(test: str) -> Callable[..., Any]:
    return lambda b, x, y: _choose(b, test, x, y, _all(x, 1.0), _all(x, 0.0))


def _add(builder: Any, x: Any, y: Any) -> Any:
    return builder.fadd(x, y, flags=_FLAGS)


def _multiply(builder: Any, x: Any, y: Any) -> Any:
    return builder.fmul(x, y, flags=_FLAGS)


_define(_add, operator.add, operator.iadd)
_define(_multiply, operator.mul, operator.imul, operator.and_)
_define(lambda b, x, y: b.fsub(x, y, flags=_FLAGS), operator.sub, operator.isub)
_define(lambda b, x, y: b.fdiv(x, y, flags=_FLAGS), operator.truediv, operator.itruediv)
_define(lambda b, x, y: b.fsub(x, b.fmul(y, _call(b, "floor", b.fdiv(x, y)))), operator.mod)
_define(lambda b, x: b.fneg(x, flags=_FLAGS), operator.neg)
_define(lambda b, x, y: _choose(b, "<", x, y, x, y), np.minimum)
_define(lambda b, x, y: _choose(b, ">", x, y, x, y), np.maximum)
_define(lambda b, x: _call(b, "floor", x), np.floor)
_define(lambda b, x: _call(b, "sqrt", x), np.sqrt)
_define(lambda b, x: _call(b, "fabs", x), np.abs)
_define(_compare(">"), operator.gt)
_define(_compare(">="), operator.ge)
_define(_compare("<"), operator.lt)
_define(_compare("<="), operator.le)


def _positive_bits(builder: Any, x: Any) -> Any:
    return builder.bitcast(builder.fcmp_ordered(">", x, _all(x, 0.0)), ir.IntType(x.type.count))


def _any_positive(builder: Any, x: Any) -> Any:
    bits = _positive_bits(builder, x)
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _total(builder: Any, x: Any) -> Any:
    while (half := x.type.count // 2) > 0:
        x = _add(builder, *(_pick(builder, x, x, range(n, n + half)) for n in (0, half)))
    return builder.extract_element(x, _I32(0))


def _delayed(builder: Any, x: Any, before: Any, by: int = 1) -> Any:
    return _pick(builder, before, x, range(x.type.count - by, 2 * x.type.count - by))


def _running(combine: Callable[..., Any], neutral: float) -> Any:
    def build(builder: Any, x: Any) -> Any:
        for power in range(x.type.count.bit_length() - 1):
            x = combine(builder, x, _delayed(builder, x, _all(x, neutral), 2**power))
        return x

    return operation(build)


_number = partial(operation, result=lambda lanes: lanes.number)
spread = operation(lambda _, x: x)
spread_like = operation(lambda _, example, value: value)
places = operation(lambda _, example: example.type([float(n) for n in range(example.type.count)]))
choose = operation(lambda b, test, yes, no: _choose(b, ">", test, _all(test, 0.0), yes, no))
any_positive = operation(_any_positive, lambda _: types.boolean)
count_positive = operation(
    lambda b, x: b.zext(b.ctpop(_positive_bits(b, x)), ir.IntType(64)), lambda _: types.int64
)
total = _number(_total)
first_lane = _number(lambda b, x: b.extract_element(x, _I32(0)))
last_lane = _number(lambda b, x: b.extract_element(x, _I32(x.type.count - 1)))
delayed = operation(lambda b, x, before: _delayed(b, x, before))  # by one lane
running_sum, running_product = _running(_add, 0.0), _running(_multiply, 1.0)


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
    return _item(context, builder, kind, arguments[0], whole, _OF_NUMBER[kind.dtype].count)


@intrinsic
def _load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return _OF_NUMBER[array.dtype](array, index), generate


@intrinsic
def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, index, _OF_NUMBER[array.dtype]), generate


@intrinsic
def _prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = builder.bitcast(_address(context, builder, signature, arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [start.type, _I32, _I32, _I32])
        ask = builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind)
        for offset in (0, 64):  # to read, into the nearest cache, as data
            builder.call(ask, [builder.gep(start, [_I32(offset)]), _I32(0), _I32(3), _I32(1)])

    return types.void(array, index), generate


@intrinsic
def _gather(_: Any, table: Any, places: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        found, whole = arguments[1], builder.fptosi(arguments[1], ir.VectorType(_I32, places.count))
        for lane in map(_I32, range(places.count)):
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

        row, column, lines = *arguments[3:], []
        for offset in range(SQUARE):
            picked = builder.extract_element(builder.load(at(1, column, offset, lanes=1)), _I32(0))
            lines.append(builder.load(at(0, picked, 0, row), align=4))
        half, riffle = SQUARE // 2, [n // 2 + n % 2 * SQUARE for n in range(SQUARE)]
        for _ in range(half.bit_length()):
            pairs = zip(lines[:half], lines[half:], strict=True)
            lines = [
                _pick(builder, *p, np.add(riffle, n).tolist()) for p in pairs for n in (0, half)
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
