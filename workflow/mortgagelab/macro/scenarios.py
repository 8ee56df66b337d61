"""One whole path of the economy from a partial one (Stein et al. 2011, section 2.17)."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError, notice
from mortgagelab.macro.curve import MATURITIES
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import complete_economy
from mortgagelab.macro.scenario_files import QUANTITIES, Point
from mortgagelab.macro.unemployment import LOWEST_UNEMPLOYMENT
from mortgagelab.months import format_month, parse_month, to_dates
from mortgagelab.states import NATION


def continue_history(
    model: EconomyModel, history: MacroHistory, past: Economy, last: int
) -> Economy:
    """`past`, then each series for as long as it was observed, then zero shocks until `last`.

    The model may have been fitted to any month.
    """
    now = past.last_month
    if last <= now:
        return past

    regions_of = cache(history.regions)

    @cache
    def end(series: str, region: str = NATION) -> int:
        known = region in regions_of(series)
        return int(history.monthly(series, region).index[-1]) if known else now

    given = {}
    for series, regions in (
        ("hpi", {*past.price_regions, NATION, *model.parents["hpi"].values()}),
        ("unemployment", {*past.labour_regions, NATION, *model.parents["unemployment"].values()}),
        *((series, {NATION}) for series in ("mortgage_rate", *MATURITIES)),
    ):
        for region in regions & set(history.regions(series)):
            until = max(end(series), end(series, region), now)
            values = history.window(series, region, now, until)
            given[series, region] = values[1:] / (values[0] if series == "hpi" else 1)
    until = max(end(series) for series in ("libor_6m", *MATURITIES))
    given["index_rate", NATION] = history.index_rate(now + 1, until)
    return complete_economy(model.restarted(history, now), past, last - now, given)


def follow_points(
    model: EconomyModel, history: MacroHistory, past: Economy, last: int, points: Sequence[Point]
) -> Economy:
    """`past`, which ends at the model's as-of month, then the points joined by straight lines
    (prices in logs), with all else from zero shocks until `last`."""
    groups = defaultdict(list)
    for point in points:
        groups[point.quantity, point.region].append(point)
    given = {
        (QUANTITIES[quantity][0], region): _join(model, history, group)
        for (quantity, region), group in groups.items()
    }
    return complete_economy(model, past, last - past.last_month, given)


def national_path(economy: Economy, first: int, last: int) -> pd.DataFrame:
    """In the form of a scenario file, so that it can be edited into another."""
    rows = slice(first - economy.first_month, last - economy.first_month + 1)
    prices = economy.prices[economy.price_regions.index(NATION), rows, 0]
    return pd.DataFrame(
        {
            "month": to_dates(np.arange(first, last + 1)),
            "price_change": prices / prices[0] - 1,
            "unemployment": economy.unemployment[economy.labour_regions.index(NATION), rows, 0],
            "mortgage_rate": economy.mortgage_rate[rows, 0],
            "index_rate": economy.index_rate[rows, 0],
            "treasury_10y": economy.treasury_10y[rows, 0],
        }
    )


def _join(model: EconomyModel, history: MacroHistory, points: list[Point]) -> FloatArray:
    """One series from the month after the as-of month to its last point."""
    place, quantity, region, *_ = points[0]
    series, as_of = QUANTITIES[quantity][0], parse_month(model.as_of)
    if region != NATION and region not in model.parents[series]:
        raise InputError(
            f"{place}: macro.dir has no series of {series} for {region} by {model.as_of}, so no "
            "loan follows it. Check the code, or add the file."
        )
    values = _by_month(points, as_of)
    base = values.pop(0, None)
    ahead = np.array(list(values.values()))

    def line(start: float, ends: FloatArray) -> FloatArray:
        return np.interp(np.arange(1, max(values, default=0) + 1), [0, *values], [start, *ends])

    if quantity == "price_index":
        if base is None:
            raise InputError(f"{place}: price_index needs a value for month 0, {model.as_of}.")
        return np.exp(line(0, np.log(ahead / base)))
    if base and quantity.endswith("_change"):
        raise InputError(f"{place}: {quantity} counts from month 0, {model.as_of}, so is 0 there.")
    if quantity == "price_change":
        return np.exp(line(0, np.log1p(ahead)))

    if series == "treasury_3m":
        now = float(model.curve.simulated_yield(np.array(model.start.factors), 0.25))
    elif series == "index_rate":
        now = history.index_rate(as_of, as_of)[0]
    else:
        now = history.window(series, region, as_of, as_of)[0]
    if quantity == series:
        return line(now, ahead)
    floors = {
        "unemployment": LOWEST_UNEMPLOYMENT,
        "mortgage_rate": model.mortgage_rate.lowest_spread,
    }
    floor = max(floors.get(series, 0.0), 0.0)
    if (now + ahead < floor).any():
        notice(f"{place}: {quantity} would take the rate below {floor:.2%}, where it is held.")
    return np.maximum(line(now, now + ahead), floor)


def _by_month(points: list[Point], as_of: int) -> dict[int, float]:
    """By months after the as-of month, in order."""
    values: dict[int, float] = {}
    for place, quantity, region, month, dated, value in points:
        ahead = month - as_of * dated
        if ahead < 0:
            raise InputError(
                f"{place}: {format_month(month)} is before the pool's month, "
                f"{format_month(as_of)}. Remove the line, or set an earlier as_of."
            )
        if values.setdefault(ahead, value) != value:
            raise InputError(f"{place}: {region} already has a {quantity} for that month.")
    return dict(sorted(values.items()))
