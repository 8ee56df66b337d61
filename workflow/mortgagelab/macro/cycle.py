"""Booms and busts of house prices: momentum, then reversion to the trend of the last 20 years.

    excess[t] = momentum excess[t-1] - reversion gap[t-1] + sigma turbulence shock[t]
    gap[t] = (1 - ABSORPTION) (gap[t-1] + excess[t])

Steps are quarters, and prices are nominal and in logs. The nation grows by the drift plus its
excess. A region follows its parent, plus an excess of its own from the same equation.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import expit

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.compiling import compiled

TREND_YEARS = 20
# The end of a line through n points takes up about 4 / n of a move in the last one.
ABSORPTION = 4 / (4 * TREND_YEARS)
SPELL_YEARS = 5  # forecasts are fitted this far ahead, and one draw of turbulence lasts as long
_UNREST_YEARS = 10
USUAL_UNREST = 0.04  # of a nation; it only sets the unit of sigma
_LEAST_UNREST = 0.005
_FEWEST_YEARS = 3
_FASTEST_REVERSION = 0.025  # a cycle of ten years; the early samples alone cannot bound it


class Position(NamedTuple):
    """Where prices stand in the cycle. Each is NaN where too few years are known."""

    growth: Numeric  # over the last year
    gap: Numeric  # above the straight line through the last TREND_YEARS
    unrest: Numeric  # root mean square of the recent changes in yearly growth

    @classmethod
    def of(cls, log_prices: FloatArray) -> Self:
        """At every year of [year, place], from the unbroken run of years that ends there."""
        padded = np.pad(log_prices, ((TREND_YEARS - 1, 0), (0, 0)), constant_values=np.nan)
        back = sliding_window_view(padded, TREND_YEARS, axis=0)[..., ::-1]
        run = np.logical_and.accumulate(np.isfinite(back), axis=-1)
        back = np.where(run, back - back[..., :1], np.nan)
        years = np.where(run.sum(axis=-1) >= _FEWEST_YEARS, run.sum(axis=-1), np.nan)
        # The weights that give a least-squares line's value at its latest point.
        n = years[..., None]
        weights = (4 * n - 2 - 6 * np.arange(TREND_YEARS)) / (n * (n + 1))
        turns = np.diff(back, 2)[..., :_UNREST_YEARS]
        unrest = np.sqrt(np.nansum(turns**2, axis=-1) / np.minimum(years - 2, _UNREST_YEARS))
        gap = -np.nansum(weights * back, axis=-1) + 0 * years
        return cls(-back[..., 1], gap, np.maximum(unrest, _LEAST_UNREST))


class Cycle(NamedTuple):
    """The parameters, each a number or one for every path."""

    momentum: Numeric
    reversion: Numeric
    drift: Numeric  # a year
    sigma: Numeric  # of the nation's shocks
    memory: Numeric  # the power of recent unrest that scales the first year's shocks
    turbulence: Numeric  # standard deviation of the log of the scale that all shocks share

    @classmethod
    def at(cls, point: FloatArray) -> Self:
        """From six unbounded numbers, any of which give a stable cycle."""
        momentum, reversion, drift, sigma, memory, turbulence = point
        pulled = _FASTEST_REVERSION * expit(reversion)
        return cls(expit(momentum), pulled, drift / 100, np.exp(sigma), memory, np.exp(turbulence))

    def first_year_scale(self, unrest: Numeric) -> Numeric:
        """Of the shocks, from recent unrest as a multiple of the usual."""
        return unrest**self.memory

    def variance(self, unrest: FloatArray) -> FloatArray:
        """Of excess growth over 1 to SPELL_YEARS years, on a last axis, for a sigma of 1."""
        since = np.arange(4, 4 * SPELL_YEARS + 1, 4) - np.arange(4 * SPELL_YEARS)[:, None]
        squares = self._responses()[np.maximum(since, 0), 2] ** 2
        scale = self.first_year_scale(unrest)[..., None]
        return scale**2 * squares[:4].sum(axis=0) + squares[4:].sum(axis=0)

    def mean(self, growth: FloatArray, gap: FloatArray) -> FloatArray:
        """The same's mean, from the last year's excess growth and the gap."""
        level = self._responses()[4::4]
        return growth[..., None] / 4 * level[:, 0] + gap[..., None] * level[:, 1]

    def run(
        self,
        start: tuple[Numeric, Numeric],
        pushes: FloatArray,
        followed: FloatArray,
        parent: FloatArray,
        pull: float,
        given: FloatArray,
    ) -> FloatArray:
        """Log prices [quarter, path], which are zero at quarter 0. `start` is excess and gap.

        They move with `followed`, and by `pull` of the way to `parent`. The scaled shocks,
        `pushes`, begin at quarter 1, and so do any `given` log prices.
        """
        terms = np.empty((4, pushes.shape[1]), pushes.dtype)
        terms[0], terms[1], terms[2], terms[3] = self.momentum, self.reversion, *start
        result = np.zeros_like(followed)
        _run(terms, pushes, followed, parent, pushes.dtype.type(pull), given, result)
        return result

    def _responses(self) -> FloatArray:
        """The equation is linear, so three paths tell all: a unit of excess, gap and shock."""
        units, still = np.eye(3), np.zeros((4 * SPELL_YEARS + 1, 3))
        pushes = np.vstack([units[2], still[2:]])
        return self.run((units[0], units[1]), pushes, still, still, 0, np.empty(0))


def later_growth(log_prices: FloatArray) -> FloatArray:
    """From [year, place], the growth over the next 1 to SPELL_YEARS years, on a last axis."""
    padded = np.pad(log_prices, ((0, SPELL_YEARS), (0, 0)), constant_values=np.nan)
    return sliding_window_view(padded, SPELL_YEARS + 1, axis=0)[..., 1:] - log_prices[..., None]


@compiled()
def _run(
    terms: FloatArray,
    pushes: FloatArray,
    followed: FloatArray,
    parent: FloatArray,
    pull: float,
    given: FloatArray,
    level: FloatArray,
) -> None:
    momentum, reversion, excess, gap = terms[0], terms[1], terms[2].copy(), terms[3].copy()
    # The compiler would not vectorise a loop that reads the array which it writes.
    kept, latest = np.float32(1 - ABSORPTION), level[0].copy()
    for t in range(len(pushes)):
        is_given = t < len(given)
        wanted = given[t] if is_given else kept
        for p in range(len(gap)):
            step = followed[t + 1, p] - followed[t, p] - pull * (latest[p] - parent[t, p])
            free = momentum[p] * excess[p] - reversion[p] * gap[p] + pushes[t, p]
            excess[p] = own = wanted - latest[p] - step if is_given else free
            gap[p] = kept * (gap[p] + own)
            level[t + 1, p] = latest[p] = latest[p] + step + own
