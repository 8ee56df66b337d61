"""Many numbers as one value in compiled code: a stretch of a loan's months, or a block's paths.

It is an LLVM vector, which the compiler maps to the processor's widest registers. Arithmetic works
on it as on an array, so formulas written for NumPy compile unchanged. Plain numbers are spread over
the lanes, and a comparison gives 1 or 0.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

SINGLE_LANES, DOUBLE_LANES = 64, 16
_FLAGS = ("contract", "nnan", "nsz")
I32 = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self, number: Any, count: int) -> None:
        super().__init__(f"Lanes({number})")
        self.number, self.count = number, count


SINGLE, DOUBLE = Lanes(types.float32, SINGLE_LANES), Lanes(types.float64, DOUBLE_LANES)
OF_NUMBER = {kind.number: kind for kind in (SINGLE, DOUBLE)}


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Lanes) -> None:
        number = manager.lookup(kind.number).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, kind.count))


def _all(vector: Any, value: float) -> Any:
    return vector.type([value] * vector.type.count)


def pick(builder: Any, x: Any, y: Any, places: Any) -> Any:
    """Lanes of x, and after them of y, by their places."""
    places = list(places)
    return builder.shuffle_vector(x, y, ir.VectorType(I32, len(places))(places))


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
            first = builder.insert_element(context.get_value_type(lanes)(None), number, I32(0))
            return pick(builder, first, first, [0] * lanes.count)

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
_define(lambda b, x, y: _call(b, "floor", b.fdiv(x, y)), operator.floordiv)
_define(lambda b, x: b.fneg(x, flags=_FLAGS), operator.neg)
_define(lambda b, x, y: _choose(b, "<", x, y, x, y), np.minimum)
_define(lambda b, x, y: _choose(b, ">", x, y, x, y), np.maximum, operator.or_)
_define(lambda b, x: _call(b, "floor", x), np.floor)
_define(lambda b, x: _call(b, "sqrt", x), np.sqrt)
_define(lambda b, x: _call(b, "fabs", x), np.abs)
_define(_compare(">"), operator.gt)
_define(_compare(">="), operator.ge)
_define(_compare("<"), operator.lt)
_define(_compare("<="), operator.le)
_define(_compare("=="), operator.eq)
_define(_compare("!="), operator.ne)


def _positive_bits(builder: Any, x: Any) -> Any:
    return builder.bitcast(builder.fcmp_ordered(">", x, _all(x, 0.0)), ir.IntType(x.type.count))


def _any_positive(builder: Any, x: Any) -> Any:
    bits = _positive_bits(builder, x)
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _total(builder: Any, x: Any) -> Any:
    while (half := x.type.count // 2) > 0:
        x = _add(builder, *(pick(builder, x, x, range(n, n + half)) for n in (0, half)))
    return builder.extract_element(x, I32(0))


def _delayed(builder: Any, x: Any, before: Any, by: int = 1) -> Any:
    return pick(builder, before, x, range(x.type.count - by, 2 * x.type.count - by))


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
first_lane = _number(lambda b, x: b.extract_element(x, I32(0)))
last_lane = _number(lambda b, x: b.extract_element(x, I32(x.type.count - 1)))
delayed = operation(lambda b, x, before: _delayed(b, x, before))  # by one lane
running_sum, running_product = _running(_add, 0.0), _running(_multiply, 1.0)
