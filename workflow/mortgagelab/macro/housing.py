"""The long history's housing cycle, set to one country's regions and starting month."""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
from pydantic import NonNegativeFloat, PositiveFloat

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.cycle import SPELL_YEARS, USUAL_UNREST, Cycle, Position, later_growth
from mortgagelab.macro.estimates import CycleEstimate
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.prices import PriceEquation
from mortgagelab.months import parse_month
from mortgagelab.states import NATION
from mortgagelab.stored import Record


class Housing(Record):
    """A region's own prices are what its loading on its parent leaves unexplained."""

    estimate: CycleEstimate
    # Of own prices: last year's growth, the gap, and unrest as a multiple of the usual.
    start: dict[str, tuple[float, float, PositiveFloat]]
    sigmas: dict[str, NonNegativeFloat]  # of each region's own shocks

    @classmethod
    def fit(
        cls,
        estimate: CycleEstimate,
        history: MacroHistory,
        as_of: int,
        equations: Mapping[str, PriceEquation],
        parents: Mapping[str, str],
        fit_from: str,
    ) -> Self:
        """A region's sigma is the one that explains the errors of its forecasts since `fit_from`.
        The loadings are those of `equations`."""
        known = history.monthly("hpi").index
        months = np.arange(np.clip(as_of, known[0], known[-1]), known[0] - 1, -12)[::-1]
        cycle, regions = estimate.central, list(equations)
        own = pd.DataFrame({r: _log_prices(history, r, months) for r in regions})
        levels, trend = own.copy(), cycle.drift * np.arange(len(months))
        for region, parent in parents.items():
            own[region] -= trend + equations[region].loading * (levels[parent] - trend)
        growth, gap, unrest = Position.of(own.to_numpy())
        recent, nation = months >= parse_month(fit_from), regions.index(NATION)
        usual = pd.DataFrame(unrest[recent]).mean().to_numpy(copy=True)
        usual[nation] = USUAL_UNREST
        errors = later_growth(own.to_numpy()) - cycle.mean(growth, gap)
        squares = (errors**2 / cycle.variance(unrest / usual))[recent]
        counts = np.maximum(np.isfinite(squares).sum(axis=(0, 2)), 1)
        # A region too short for an equation of its own follows its parent.
        fitted = np.array([equations[r].sigma > 0 or r == NATION for r in regions])
        sigmas = np.sqrt(np.nansum(squares, axis=(0, 2)) / counts) * fitted
        start = np.nan_to_num([growth[-1], gap[-1]]) * fitted
        start = np.vstack([start, np.nan_to_num(unrest[-1] / usual, nan=1)])
        return cls(
            estimate=estimate,
            start=dict(zip(regions, start.T.tolist(), strict=True)),
            sigmas={r: s for r, s in zip(regions, sigmas.tolist(), strict=True) if r != NATION},
        )

    def run(
        self,
        region: str,
        equation: PriceEquation,
        cycle: Cycle,
        trend: FloatArray,
        parent: FloatArray,
        shocks: FloatArray,
        given: FloatArray,
    ) -> FloatArray:
        """Log prices [quarter, path], which are zero at quarter 0, as `trend` and `parent` are.
        Shocks begin at quarter 1, and so do any `given` log prices."""
        growth, gap, unrest = self.start[region]
        if region == NATION:
            growth, pushes, followed = growth - cycle.drift, cycle.sigma * shocks, trend
        else:
            pushes = self.sigmas[region] * shocks
            followed = trend + equation.loading * (parent - trend)
        pushes = pushes.astype(shocks.dtype, copy=False)
        pushes[:4] *= cycle.first_year_scale(unrest)
        return cycle.run((growth / 4, gap), pushes, followed, parent, equation.pull, given)


def trend_of(cycle: Cycle, shocks: FloatArray) -> FloatArray:
    """Log prices that grow at the drift, from quarter 0, in the shocks' precision."""
    years = np.arange(len(shocks) + 1)[:, None] / 4
    return (years * cycle.drift * np.ones(shocks.shape[1])).astype(shocks.dtype)


def turbulence_of(cycle: Cycle, shocks: FloatArray) -> FloatArray:
    """The scale of all shocks [quarter, path]. A spell takes the shock of its first quarter."""
    firsts = np.arange(len(shocks)) // (4 * SPELL_YEARS) * (4 * SPELL_YEARS)
    return np.exp(cycle.turbulence * shocks[firsts]).astype(shocks.dtype)


def _log_prices(history: MacroHistory, region: str, months: FloatArray) -> FloatArray:
    """Missing before the region's first value. After its last, it moves as its parent does."""
    values = history.window("hpi", region, months[0], months[-1])[::12]
    return np.where(months >= history.monthly("hpi", region).index[0], np.log(values), np.nan)
