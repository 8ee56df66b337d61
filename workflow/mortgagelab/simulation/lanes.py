"""A number on each path of a block, as one value in compiled code.

It is an LLVM vector of float32, which the compiler maps to the processor's widest registers.
Arithmetic works on it as on an array, so formulas written for NumPy compile unchanged. Plain
numbers are spread over the lanes, and a comparison gives 1 or 0.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from mortgagelab.compiling import inner
from mortgagelab.macro.paths import BLOCK_PATHS

_FLOATS = ir.VectorType(ir.FloatType(), BLOCK_PATHS)
_INTEGERS = ir.VectorType(ir.IntType(32), BLOCK_PATHS)
_ZEROS, _ONES = _FLOATS([0.0] * BLOCK_PATHS), _FLOATS([1.0] * BLOCK_PATHS)
_FLAGS = ("contract", "nnan", "nsz")
_LOG2_E, _LN_2 = 1.4426950408889634, 0.6931471805599453


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _operation(build: Callable[..., Any], result: Any = _LANES) -> Any:
    """A function of one or two values for compiled code, from one that builds its instructions."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        def vector(value: Any, kind: Any) -> Any:
            if kind == _LANES:
                return value
            single = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_ZEROS, single, ir.IntType(32)(0))
            return builder.shuffle_vector(first, first, _INTEGERS([0] * BLOCK_PATHS))

        return build(builder, *map(vector, arguments, signature.args))

    if build.__code__.co_argcount == 2:
        return intrinsic(lambda _, x: (result(x), generate))
    return intrinsic(lambda _, x, y: (result(x, y), generate))


def _define(build: Callable[..., Any], *functions: Any) -> None:
    """Give operators or NumPy functions of two values their meaning for lanes."""
    operation = _operation(build)
    for function in functions:

        @overload(function, jit_options={"forceinline": True})
        def _(x, y):  # type: ignore[no-untyped-def]
            return (lambda x, y: operation(x, y)) if _LANES in (x, y) else None


def _choose(builder: Any, test: str, x: Any, y: Any, yes: Any, no: Any) -> Any:
    return builder.select(builder.fcmp_ordered(test, x, y), yes, no)


_define(lambda b, x, y: b.fadd(x, y, flags=_FLAGS), operator.add, operator.iadd)
_define(lambda b, x, y: b.fsub(x, y, flags=_FLAGS), operator.sub, operator.isub)
_define(lambda b, x, y: b.fmul(x, y, flags=_FLAGS), operator.mul, operator.imul)
_define(lambda b, x, y: b.fdiv(x, y, flags=_FLAGS), operator.truediv)
_define(lambda b, x, y: _choose(b, ">", x, y, _ONES, _ZEROS), operator.gt)
_define(lambda b, x, y: _choose(b, ">=", x, y, _ONES, _ZEROS), operator.ge)
_define(lambda b, x, y: _choose(b, "<", x, y, x, y), np.minimum)
_define(lambda b, x, y: _choose(b, ">", x, y, x, y), np.maximum)


def _any_positive(builder: Any, x: Any) -> Any:
    bits = builder.bitcast(builder.fcmp_ordered(">", x, _ZEROS), ir.IntType(BLOCK_PATHS))
    return builder.icmp_unsigned("!=", bits, bits.type(0))


def _shift_to_exponent(builder: Any, x: Any) -> Any:
    shifted = builder.shl(builder.bitcast(x, _INTEGERS), _INTEGERS([23] * BLOCK_PATHS))
    return builder.bitcast(shifted, _FLOATS)


def _exponent(builder: Any, x: Any) -> Any:
    bits = builder.lshr(builder.bitcast(x, _INTEGERS), _INTEGERS([23] * BLOCK_PATHS))
    return builder.sitofp(bits, _FLOATS)


spread = _operation(lambda _, x: x)
any_positive = _operation(_any_positive, types.boolean)
sqrt = _operation(
    lambda b, x: b.call(
        b.module.declare_intrinsic(
            f"llvm.sqrt.v{BLOCK_PATHS}f32", (), ir.FunctionType(_FLOATS, [_FLOATS])
        ),
        [x],
    )
)
_as_exponent = _operation(_shift_to_exponent)
_biased_exponent = _operation(_exponent)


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


align_stack: Any = _align_stack
rarely: Any = _rarely


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """The address of array[*index], with no check of bounds."""
    kind, index_kinds = signature.args[:2]
    array = context.make_array(kind)(context, builder, arguments[0])
    index = [
        context.cast(builder, value, value_kind, types.intp)
        for value, value_kind in zip(
            cgutils.unpack_tuple(builder, arguments[1]), index_kinds, strict=True
        )
    ]
    if kind.ndim == len(index):
        return cgutils.get_item_pointer(context, builder, kind, array, index)
    index.append(context.get_constant(types.intp, 0))
    address = cgutils.get_item_pointer(context, builder, kind, array, index)
    return builder.bitcast(address, _FLOATS.as_pointer())


def _has_rows(array: Any, index: Any) -> bool:
    return (array.dtype, array.layout, array.ndim) == (types.float32, "C", len(index) + 1)


@intrinsic
def _load(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    if array.ndim == len(index):
        return array.dtype(array, index), generate
    return (_LANES(array, index), generate) if _has_rows(array, index) else None


@intrinsic
def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    if array.ndim == len(index):
        return types.void(array, index, array.dtype), generate
    return (types.void(array, index, _LANES), generate) if _has_rows(array, index) else None


# load(array, index) and store(array, index, value): lanes if the index leaves a last axis of paths,
# and else one number. So the same code runs on a block of paths or, in double precision, on one.
load: Any = _load
store: Any = _store


@inner
def _powers_of_two(x: Any) -> Any:
    """2**n and r, such that exp(x) = 2**n * 2**r, with n whole and r within a half of zero."""
    scaled = np.minimum(np.maximum(x, -80), 20) * _LOG2_E
    # At this size a float32 has no fraction, and its last bits are the biased exponent of 2**n.
    rounded = scaled + (3 * 2**22 + 127)
    return _as_exponent(rounded), scaled - (rounded - (3 * 2**22 + 127))


@inner
def exp(x: Any) -> Any:
    """The relative error is under 1e-5 for x from -80 to 20, and x is held within those."""
    whole, r = _powers_of_two(x)
    # A minimax fit of 2**r, to 2.6e-6
    return whole * (
        0.99999926 + r * (0.69312181 + r * (0.24024745 + r * (0.05591786 + r * 0.0095701018)))
    )


def like(example: Any, value: Any) -> Any:
    """In compiled code: a value as lanes if the example is, and else as one number."""
    return value


@overload(like, jit_options={"forceinline": True})
def _like(example, value):  # type: ignore[no-untyped-def]
    if example == _LANES:
        return lambda example, value: spread(value)
    return lambda example, value: float(value + 0.0)


@overload(np.exp, jit_options={"forceinline": True})
def _exp(x):  # type: ignore[no-untyped-def]
    return (lambda x: exp(x)) if x == _LANES else None


@overload(operator.neg, jit_options={"forceinline": True})
def _negative(x):  # type: ignore[no-untyped-def]
    return (lambda x: 0 - x) if x == _LANES else None


@overload(np.expm1)
def _expm1(x):  # type: ignore[no-untyped-def]
    """To single precision for x up to zero, as the annuity formula needs."""

    def series(x):  # type: ignore[no-untyped-def]
        whole, r = _powers_of_two(x)
        r *= _LN_2
        tail = 1 / 24 + r * (1 / 120 + r * (1 / 720 + r * (1 / 5040)))
        return whole * r * (1 + r * (1 / 2 + r * (1 / 6 + r * tail))) + (whole - 1)

    return series if x == _LANES else None


@overload(np.log1p)
def _log1p(x):  # type: ignore[no-untyped-def]
    """To single precision for x from zero up."""

    def series(x):  # type: ignore[no-untyped-def]
        biased = _biased_exponent(1 + x)
        whole = _as_exponent(biased + 3 * 2**22)
        s = (x - (whole - 1)) / (x + (whole + 1))
        square = s * s
        tail = 2 / 7 + square * (2 / 9 + square * (2 / 11 + square * (2 / 13)))
        return (biased - 127) * _LN_2 + s * (
            2 + square * (2 / 3 + square * (2 / 5 + square * tail))
        )

    return series if x == _LANES else None
