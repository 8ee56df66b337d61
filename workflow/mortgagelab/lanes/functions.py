"""Exponentials, logarithms and the like on lanes, and helpers that take a plain number as well.

This module was released as simulation.lanes, and so also offers `load`, `store` and `spread`.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.extending import overload
from numpy.polynomial import chebyshev
from scipy import special

from mortgagelab.compiling import INNER, inner
from mortgagelab.lanes.access import gather
from mortgagelab.lanes.access import load as load
from mortgagelab.lanes.access import store as store
from mortgagelab.lanes.vectors import (
    DOUBLE,
    SINGLE,
    Lanes,
    any_positive,
    choose,
    operation,
    spread_like,
)
from mortgagelab.lanes.vectors import spread as spread

_LN_2 = math.log(2)
_TAIL_SCALE = 4.0  # the normal tail's series runs in (4 - z) / (4 + z)
# A minimax fit of 2**r to 2.6e-6, for r within a half of zero
_QUICK_POWER = (0.99999926, 0.69312181, 0.24024745, 0.05591786, 0.0095701018)


def _tail_series(degree: int) -> tuple[float, ...]:
    def smooth(u: Any) -> Any:
        z = _TAIL_SCALE * (1 - u) / (1 + u)
        return special.erfcx(z / 2**0.5) / 2 * (_TAIL_SCALE + z)

    return tuple(chebyshev.cheb2poly(chebyshev.chebinterpolate(smooth, degree)))


def _polynomial(terms: tuple[float, ...]) -> Any:
    def build(builder: Any, x: Any) -> Any:
        value, *lower = (x.type([float(term)] * x.type.count) for term in reversed(terms))
        for term in lower:
            value = builder.fadd(
                builder.fmul(value, x, flags=["contract"]), term, flags=["contract"]
            )
        return value

    return operation(build)


def _functions(lanes: Lanes, lowest: float, highest: float, terms: int) -> dict[str, Any]:
    """For one precision. Exponents are held between `lowest` and `highest`."""
    about = np.finfo(str(lanes.number))
    whole_numbers = ir.VectorType(ir.IntType(about.bits), lanes.count)
    shift, bias = whole_numbers([about.nmant] * lanes.count), about.maxexp - 1
    # At this size a number has no fraction, so what is added to it shows in its last bits.
    rounder = 1.5 * 2.0**about.nmant
    as_exponent = operation(
        lambda b, x: b.bitcast(b.shl(b.bitcast(x, whole_numbers), shift), x.type)
    )
    exponent = operation(lambda b, x: b.sitofp(b.lshr(b.bitcast(x, whole_numbers), shift), x.type))
    growth = _polynomial(tuple(1 / math.factorial(n + 1) for n in range(terms)))
    quick = _polynomial(tuple(term / _LN_2**n for n, term in enumerate(_QUICK_POWER)))
    arctanh = _polynomial(tuple(2 / (2 * n + 1) for n in range(terms if lanes == SINGLE else 16)))
    tail = _polynomial(_tail_series(2 * terms - 3))

    @inner
    def reduced(x: Any) -> Any:
        """2**n and r, such that exp(x) = 2**n * exp(r), with r as near to zero as it can be."""
        x = np.minimum(np.maximum(x, lowest), highest)
        rounded = x * (1 / _LN_2) + (rounder + bias)
        return as_exponent(rounded), x - (rounded - (rounder + bias)) * _LN_2

    @inner
    def log_of_sum(one: float, x: Any) -> Any:
        biased = exponent(one + x)
        whole = as_exponent(biased + rounder)
        s = (x - (whole - one)) / (x + (whole + one))
        return (biased - bias) * _LN_2 + s * arctanh(s * s)

    def quick_exp(x):  # type: ignore[no-untyped-def]
        whole, r = reduced(x)
        return whole * quick(r)

    def exp(x):  # type: ignore[no-untyped-def]
        whole, r = reduced(x)
        return whole * (1 + r * growth(r))

    def expm1(x):  # type: ignore[no-untyped-def]
        whole, r = reduced(x)
        return whole * r * growth(r) + (whole - 1)

    def normal_cdf(x):  # type: ignore[no-untyped-def]
        inverse = 1 / (_TAIL_SCALE + np.abs(x))
        beyond = np.exp(-0.5 * x * x) * inverse * tail((_TAIL_SCALE - np.abs(x)) * inverse)
        return choose(x, 1 - beyond, beyond)

    return {
        "exp": quick_exp if lanes == SINGLE else exp,
        "expm1": expm1,
        "log": lambda x: log_of_sum(0.0, x),
        "log1p": lambda x: log_of_sum(1.0, x),
        "normal_cdf": normal_cdf,
    }


# Single precision stays clear of its slow, subnormal numbers. In double, exp(-709) gives zero.
_BY_PRECISION = {SINGLE: _functions(SINGLE, -80, 20, 7), DOUBLE: _functions(DOUBLE, -709, 700, 13)}


def normal_cdf(x: Any) -> Any:
    return special.ndtr(x)


def like(example: Any, value: Any) -> Any:
    """In compiled code: a value as lanes if the example is, and else as one number."""
    return value


def where(test: Any, yes: Any, no: Any) -> Any:
    return yes if test else no


def anywhere(x: Any) -> Any:
    return x > 0


def look_up(table: Any, place: Any) -> Any:
    return table[int(place)]


def _offer(function: Callable[..., Any], plain: Any = None) -> None:
    @overload(function, jit_options=INNER)
    def _(x):  # type: ignore[no-untyped-def]
        return _BY_PRECISION[x][function.__name__] if isinstance(x, Lanes) else plain


for _function in (np.exp, np.expm1, np.log, np.log1p):
    _offer(_function)
_offer(normal_cdf, lambda x: 0.5 * math.erfc(-x * 0.5**0.5))


@overload(like, jit_options=INNER)
def _like(example, value):  # type: ignore[no-untyped-def]
    if isinstance(example, Lanes):
        return lambda example, value: spread_like(example, value)
    return lambda example, value: float(value + 0.0)


@overload(where, jit_options=INNER, strict=False)
def _where(test, yes, no):  # type: ignore[no-untyped-def]
    return (lambda test, yes, no: choose(test, yes, no)) if isinstance(test, Lanes) else where


@overload(anywhere, jit_options=INNER, strict=False)
def _anywhere(x):  # type: ignore[no-untyped-def]
    return (lambda x: any_positive(x)) if isinstance(x, Lanes) else anywhere


@overload(look_up, jit_options=INNER, strict=False)
def _look_up(table, place):  # type: ignore[no-untyped-def]
    return (lambda table, place: gather(table, place)) if isinstance(place, Lanes) else look_up


@inner
def exp(x: Any) -> Any:
    """In single precision the relative error is under 1e-5, and x is held between -80 and 20."""
    return np.exp(x)
