"""Compile the factors' formulas into the engine, each at the place that its declaration calls for.

A factor's terms are a sum of segments, slope * clip(factor, low, high), with a slope for each of
two predictors. All run up to the same high, so each slope is the change from the one before. A
factor with no segments costs one comparison.
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from mortgagelab.compiling import inner, share
from mortgagelab.contracts import adjustable, amortisation
from mortgagelab.errors import InputError
from mortgagelab.factors import definitions, formulas, situation
from mortgagelab.factors.definitions import CHANGING_FACTORS, FACTORS
from mortgagelab.factors.situation import READINGS, By, reads
from mortgagelab.lanes.vectors import spread_like
from mortgagelab.macro import economy

SOURCES = [m.__file__ or "" for m in (adjustable, amortisation, definitions, formulas, situation)]
STEPPED = tuple(CHANGING_FACTORS)
# The loans' columns that the compiled formulas read
COLUMNS = sorted({name for f in CHANGING_FACTORS.values() for name in reads(f.compute)[1]})

share(
    adjustable.resets_after,
    adjustable.reset_rate,
    amortisation.level_payment,
    amortisation.payment_per_unit,
    formulas.loan_to_value,
    formulas.relative_change,
    formulas.premium_change,
    formulas.burnt_out,
    economy.refinancing_chance,
)


_FORMULAS = {name: inner(factor.compute) for name, factor in CHANGING_FACTORS.items()}


def require_steppable(names: Iterable[str], model: str, at_sale: bool = False) -> None:
    """Refuse a factor that the engine would get wrong: it never holds a changing one still."""
    for name in filter(FACTORS.__contains__, names):  # a tape's own columns are held, with a notice
        factor = FACTORS[name]
        readings, columns = reads(factor.compute)
        needed = reduce(
            or_, (READINGS.get(r, ~By(0)) for r in readings), By.LOAN if columns else By(0)
        )
        declared = factor.varies_by | (By.RESET if By.AGE in factor.varies_by else By(0))
        if needed & ~declared:
            problem = f"it reads {', '.join(sorted(readings))}, which its varies_by does not allow"
        elif factor.varies_by != By.LOAN and CHANGING_FACTORS.get(name) is not factor:
            problem = "it changes with time, and is not among those compiled into the engine"
        elif By.SALE in declared and not at_sale:
            problem = "it looks ahead to the sale of the house"
        else:
            continue
        raise InputError(
            f"The {model} model's factor {name} cannot be run forward: {problem}. Leave it out, "
            "or declare it in factors/definitions.py."
        )


def _place(varies_by: By) -> str:
    if By.SALE in varies_by:
        return "sale"
    if not varies_by & (By.LOAN | By.RESET | By.AGE):
        return "region"
    if not varies_by & (By.AGE | By.MONTH):
        return "reset"
    return "month" if varies_by & (By.PATH | By.REGION) else "calendar"


@inner
def _add_segments(logs: Any, segments: Any, span: Any, value: Any) -> Any:
    first, second = logs
    # Unsigned, so that a place is not tested for a sign
    value = np.minimum(value, segments[np.uint64(span[0])].high)
    for number in range(span[0], span[1]):
        segment = segments[np.uint64(number)]
        held = np.maximum(value, segment.low)
        if segment.moves_default:
            first += segment.default * held
        if segment.moves_prepay:
            second += segment.prepay * held
    return first, second


def _written(head: str, line: str, names: Sequence[str], last: str) -> Any:
    """A function with a line for each factor, since Numba cannot loop over functions."""
    lines = [line.format(number=STEPPED.index(name), formula=name) for name in names]
    known: dict[str, Any] = _FORMULAS | {
        "__name__": __name__,
        "add": _add_segments,
        "lanes": spread_like,
    }
    exec("\n    ".join([f"def function({head}):", *lines, last]), known)
    return inner(known["function"])


def _adder(place: str) -> Any:
    """add(logs, segments, spans, now), for the factors that are worked out at one place."""
    line = (
        "if spans[{number}, 0] < spans[{number}, 1]: "
        "logs = add(logs, segments, spans[{number}], lanes(logs[0], {formula}(now)))"
    )
    names = [name for name, f in CHANGING_FACTORS.items() if _place(f.varies_by) == place]
    return _written("logs, segments, spans, now", line, names, "return logs")


# The factor at a place in STEPPED
_value_of = _written(
    "number, now",
    "if number == {number}: return lanes(now.elapsed, {formula}(now))",
    [name for name in STEPPED if By.SALE not in FACTORS[name].varies_by],
    "return now.elapsed",
)


@inner
def add_products(logs: Any, products: Any, weights: Any, now: Any) -> Any:
    """Interactions. Each is of one or two `factors`, held between their `lows` and `highs`, times
    the loan's own weights, which take in a partner that does not change."""
    first, second = logs
    for number in range(len(products)):
        if weights[number, 0] or weights[number, 1]:
            product, value = products[number], spread_like(now.elapsed, 1.0)
            for part in range(product.count):
                factor = _value_of(product.factors[part], now)
                value *= np.minimum(np.maximum(factor, product.lows[part]), product.highs[part])
            first, second = first + weights[number, 0] * value, second + weights[number, 1] * value
    return first, second


add_regional = _adder("region")  # once for all loans of a region
add_at_reset = _adder("reset")  # when the payment is set
add_by_calendar = _adder("calendar")  # once for all paths
add_monthly = _adder("month")
add_at_sale = _adder("sale")  # for severity alone
