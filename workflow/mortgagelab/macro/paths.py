"""Simulate the economy, one block of paths at a time."""

from collections.abc import Mapping, Sequence

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.autoregression import Autoregression, simulate_autoregressions
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.model import EconomyModel
from mortgagelab.seeds import stream
from mortgagelab.states import NATION

# Paths are drawn in blocks of this many, each from its own random streams, so that path number
# n is the same whatever the number of paths, shards, threads or regions.
BLOCK_PATHS = 64


def simulate_economy(
    model: EconomyModel, past: Economy, months: int, seed: int, block: int
) -> Economy:
    """`past`, a single path that ends at the model's as-of month, followed by simulated months."""
    quarters = -(-months // 3)

    def simulate(
        series: str, fits: Mapping[str, Autoregression], regions: Sequence[str], driver: FloatArray
    ) -> FloatArray:
        shape = (quarters, BLOCK_PATHS)
        shocks = np.stack([stream(seed, series, r, block).standard_normal(shape) for r in regions])
        return simulate_autoregressions([fits[region] for region in regions], driver, shocks)

    def regional(
        series: str, fits: Mapping[str, Autoregression], regions: Sequence[str], nation: FloatArray
    ) -> FloatArray:
        own = [region for region in regions if region in fits and region != NATION]
        paths = dict(zip(own, simulate(series, fits, own, nation), strict=True)) if own else {}
        return np.stack([paths.get(region, nation) for region in regions])

    random = stream(seed, "rates", block)
    yields = [np.full(BLOCK_PATHS, max(past.treasury_10y[-1, 0], 0))]
    for _ in range(quarters):
        yields.append(model.treasury_10y.advance(yields[-1], 0.25, random))
    moves = np.diff(yields, axis=0)
    (growth,) = simulate("prices", model.prices, [NATION], moves)
    (jobless,) = simulate("unemployment", model.unemployment, [NATION], growth)
    prices = regional("prices", model.prices, past.price_regions, growth).cumsum(axis=1)
    jobs = regional("unemployment", model.unemployment, past.labour_regions, jobless)
    fallback = model.unemployment[NATION]
    start = np.array([model.unemployment.get(r, fallback).last for r in past.labour_regions])

    def extend(history: FloatArray, quarterly: FloatArray) -> FloatArray:
        return _continue_monthly(history, quarterly, months)

    def shifted(rate: FloatArray) -> FloatArray:
        return extend(rate, np.maximum(rate[-1] + moves.cumsum(axis=0), 0))

    return Economy(
        first_month=past.first_month,
        price_regions=past.price_regions,
        labour_regions=past.labour_regions,
        prices=extend(past.prices, past.prices[:, -1:] * np.exp(prices)),
        unemployment=extend(
            past.unemployment, past.unemployment[:, -1:] * np.exp(jobs - start[:, None, None])
        ),
        mortgage_rate=shifted(past.mortgage_rate),
        index_rate=shifted(past.index_rate),
        treasury_10y=shifted(past.treasury_10y),
    )


def _continue_monthly(history: FloatArray, quarterly: FloatArray, months: int) -> FloatArray:
    """Append quarter-end values to a one-path history, with straight lines between them."""
    known, shape = history.shape[-2], quarterly.shape
    result = np.empty((*shape[:-2], known + 3 * shape[-2], shape[-1]), np.float32)
    result[..., :known, :] = history
    result[..., known + 2 :: 3, :] = quarterly
    before, after = result[..., known - 1 : -1 : 3, :], result[..., known + 2 :: 3, :]
    third = (after - before) / 3
    result[..., known::3, :] = before + third
    result[..., known + 1 :: 3, :] = after - third
    return np.ascontiguousarray(result[..., : known + months, :])
