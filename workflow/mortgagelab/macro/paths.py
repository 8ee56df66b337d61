"""Run the model of the economy forward: a block of random paths, or one path with no shocks."""

import threading
from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.compiling import aligned_empty, compiled
from mortgagelab.lanes.vectors import SINGLE_LANES
from mortgagelab.macro.curve import MATURITIES
from mortgagelab.macro.cycle import Cycle
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.housing import trend_of, turbulence_of
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.shocks import Shocks
from mortgagelab.seeds import stream
from mortgagelab.states import NATION

# Paths are drawn in blocks of this many, each from its own random streams, so that path number
# n is the same whatever the number of paths, shards, threads or regions.
BLOCK_PATHS = SINGLE_LANES

# By series and region, the values of the first months after the as-of month. House prices are
# multiples of that month's.
Given = Mapping[tuple[str, str], FloatArray]
_NOTHING = np.empty(0)
# A block is thousands of short calls. Two threads that both made them would spend more time on
# handing over Python's lock than on the work.
_ONE_AT_A_TIME = threading.Lock()


def simulate_economy(
    model: EconomyModel,
    past: Economy,
    months: int,
    seed: int,
    block: int,
    shifts: Mapping[str, FloatArray] | None = None,
) -> Economy:
    """Draw a block of 64 paths of the economy.

    Args:
        model: A result of `fit_economy`, or `Run.economy`.
        past: One path that ends at the model's as-of month. Its regions are those simulated.
        months: How many months to add to it.
        seed: The random seed.
        block: Which block to draw, from 0. Each has other paths.
        shifts: Added to the national shocks of the series that they name, as [quarter, path].

    Returns:
        The past and the simulated months. `prices` are index levels and `unemployment` a fraction,
            both as [region, month, path]. `mortgage_rate`, `index_rate` and `treasury_10y` are
            fractions a year, as [month, path].

    Examples:
        >>> import mortgagelab as ml
        >>> run = ml.Run.load("results/demo")
        >>> month = int(run.pool.month.max())
        >>> past = run.history.economy(month - 11, month, ["US", "CA"], ["US"])
        >>> ml.simulate_economy(run.economy, past, months=60, seed=1, block=0).prices.shape
        (2, 72, 64)
    """
    quarters = -(-months // 3)
    random = stream(seed, "rates", block)
    factors = model.curve.simulate(model.start.factors, quarters, 0.25, BLOCK_PATHS, random)
    draw = Shocks(seed, block, (quarters, BLOCK_PATHS))

    def shocks(series: str, region: str) -> FloatArray:
        if shifts and region == NATION and series in shifts:
            return draw(series, region) + shifts[series].astype(np.float32)
        return draw(series, region)

    random = stream(seed, "cycle", block)
    cycle = model.housing.estimate.draw(BLOCK_PATHS, random) if model.housing else None
    with _ONE_AT_A_TIME:
        return _run(model, past, months, factors.astype(np.float32), cycle, shocks, {})


def complete_economy(model: EconomyModel, past: Economy, months: int, given: Given) -> Economy:
    """`past`, then what is given, with all else from the model under zero shocks (section 2.17).

    Given Treasury yields move the whole curve, by the filter that it was fitted with.
    """
    quarters = -(-months // 3)
    yields = pd.DataFrame(
        {name: pd.Series(_quarterly(given, name, NATION, quarters)) for name in MATURITIES},
        index=range(quarters),
    )
    factors = model.curve.states(yields, 0.25, model.start.factors)[..., None]
    cycle = model.housing.estimate.central if model.housing else None
    return _run(model, past, months, factors, cycle, lambda *_: np.zeros((quarters, 1)), given)


def _run(
    model: EconomyModel,
    past: Economy,
    months: int,
    factors: FloatArray,
    cycle: Cycle | None,
    shocks: Callable[[str, str], FloatArray],
    given: Given,
) -> Economy:
    """Series are worked out as [quarter, path], where quarter 0 is the as-of month. They take
    the precision of `factors`, which begin at quarter 1."""
    (_, quarters, paths), precision, start = factors.shape, factors.dtype, model.start
    if cycle:
        turbulence = turbulence_of(cycle, shocks("turbulence", NATION))
        trend = trend_of(cycle, turbulence)

    def forces(series: str, region: str = NATION) -> tuple[FloatArray, FloatArray]:
        fixed = _quarterly(given, series, region, quarters)
        fixed = np.log(fixed) if series == "hpi" else fixed
        drawn = shocks(series, region)
        if cycle and (series == "hpi" or (series, region) == ("unemployment", NATION)):
            drawn *= turbulence
        return drawn, fixed.astype(precision)

    first = np.broadcast_to(np.array(start.factors)[:, None, None], (len(factors), 1, paths))
    states = np.concatenate([first, factors], axis=1)
    short, bill, treasury = (model.curve.simulated_yield(states, t) for t in (0.25, 0.5, 10))
    known = np.append(past.treasury_10y[-1], _quarterly(given, "treasury_10y", NATION, quarters))
    treasury = _through(known, treasury, model.curve_error_lag)
    index = model.index_spread.run(past.index_rate[-1, 0], bill, *forces("index_rate"))
    mortgage = model.mortgage_rate.run(
        (past.mortgage_rate[-1, 0], *start.mortgage_changes),
        (treasury, bill, index),
        *forces("mortgage_rate"),
    )

    def log_prices(region: str) -> FloatArray:
        equation, pushed = model.prices[region], forces("hpi", region)
        if region == NATION:
            driven = np.cumsum(short, axis=0).astype(precision)
        else:
            driven = parent_prices(model.parents["hpi"][region])
        if model.housing and cycle:
            return model.housing.run(region, equation, cycle, trend, driven, *pushed)
        return equation.run(start.prices[region], driven, *pushed)

    def jobless(region: str) -> FloatArray:
        if region == NATION:
            growth = np.diff(parent_prices(NATION), axis=0)
            drivers = short[1:].astype(precision), np.minimum(growth, 0) if cycle else growth
        else:
            parent = parent_jobless(model.parents["unemployment"][region])
            drivers = parent[1:] - parent[:-1], parent[:-1]
        equation = model.unemployment[region]
        return equation.run(start.unemployment[region], drivers, *forces("unemployment", region))

    parent_prices, parent_jobless = cache(log_prices), cache(jobless)

    def monthly(
        series: str, regions: tuple[str, ...], history: FloatArray, future: Callable
    ) -> FloatArray:
        result = aligned_empty((len(regions), past.months + months, paths), precision)
        for region, before, row in zip(regions, history[..., 0], result, strict=True):
            _join_months(before.astype(precision), future(region, before[-1]), row)
            fixed = given.get((series, region), _NOTHING)[:months, None]
            row[past.months :][: len(fixed)] = fixed * (before[-1] if series == "hpi" else 1)
        return result

    # A region that the model does not know moves in proportion to the nation.
    def price_path(region: str, now: float) -> FloatArray:
        work = log_prices if _is_metro(region) else parent_prices
        return np.exp(work(region if region in model.prices else NATION)) * float(now)

    def labour_path(region: str, now: float) -> FloatArray:
        work = jobless if _is_metro(region) else parent_jobless
        rates = work(region if region in model.unemployment else NATION)
        return rates * float(now / rates[0, 0])

    def rate(series: str, path: FloatArray) -> FloatArray:
        history = getattr(past, series)[None]
        return monthly(series, (NATION,), history, lambda *_: path.astype(precision))[0]

    return Economy(
        first_month=past.first_month,
        price_regions=past.price_regions,
        labour_regions=past.labour_regions,
        prices=monthly("hpi", past.price_regions, past.prices, price_path),
        unemployment=monthly("unemployment", past.labour_regions, past.unemployment, labour_path),
        mortgage_rate=rate("mortgage_rate", mortgage),
        index_rate=rate("index_rate", index),
        treasury_10y=rate("treasury_10y", treasury),
        observed_until=past.observed_until,
        earlier_mortgage_rates=past.earlier_mortgage_rates,
    )


def _is_metro(region: str) -> bool:
    """No other region depends on a metro, so its path need not be kept."""
    return len(region) > 2


def _quarterly(given: Given, series: str, region: str, quarters: int) -> FloatArray:
    """Quarter ends. A series that stops within a quarter is held to the end of it."""
    values = given.get((series, region), _NOTHING)
    if not len(values):
        return _NOTHING
    return values[np.minimum(np.arange(2, len(values) + 2, 3), len(values) - 1)][:quarters]


def _through(known: FloatArray, fitted: FloatArray, lag: float) -> FloatArray:
    """The known values, and then the fitted ones with the last error fading."""
    last = len(known) - 1
    fading = lag ** np.maximum(np.arange(len(fitted)) - last, 0)
    result = np.maximum(fitted + fading[:, None] * (known[-1] - fitted[last]), 0)
    result[: last + 1] = known[:, None]
    return result


@compiled(allocates=False)
def _join_months(history: FloatArray, quarterly: FloatArray, result: FloatArray) -> None:
    """Write one path's history, then straight lines between the quarter ends."""
    for month in range(len(history)):
        for path in range(result.shape[1]):
            result[month, path] = history[month]
    for ahead in range(1, len(result) - len(history) + 1):
        quarter = (ahead + 2) // 3
        back = np.float32(3 * quarter - ahead) / np.float32(3)
        start, end, row = (
            quarterly[quarter - 1],
            quarterly[quarter],
            result[len(history) + ahead - 1],
        )
        for path in range(len(row)):
            row[path] = end[path] + back * (start[path] - end[path])
