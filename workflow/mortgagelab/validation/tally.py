"""Predictions and outcomes counted in fine bins, so that any number of rows can be summarised."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.arrays import FloatArray, IntArray, Numeric
from mortgagelab.compiling import compiled
from mortgagelab.hazards.events import EVENTS
from mortgagelab.validation.predictions import auc_of_counts, ratio

# A bin is the leading bits of a single-precision probability, so it is at most 0.1% wide.
_DROPPED_BITS = 13
_LOWEST, _HIGHEST = np.array([2.0**-40, 1], np.float32).view(np.int32) >> _DROPPED_BITS
_BINS = int(_HIGHEST - _LOWEST + 1)


class Binned:
    """Predictions that are ready for any number of tallies."""

    def __init__(self, predictions: pd.DataFrame) -> None:
        self.chances: dict[str, FloatArray] = {}
        self.cells: dict[str, IntArray] = {}  # twice the bin, plus the outcome
        for name, event in EVENTS.items():
            self.chances[name] = predictions[f"{name}_probability"].to_numpy(float, copy=True)
            self.cells[name] = 2 * _bin_of(self.chances[name]) + predictions[event].to_numpy(
                np.int8
            )


class Tally:
    """For each event and group of rows: counts by bin and outcome, and the predictions' sum.

    Counts and sums are exact. Ranks are not, as the rows in one bin count as tied.
    """

    def __init__(self, groups: int = 1) -> None:
        # A last group, numbered -1, takes the rows that are in none.
        self._counts = {name: np.zeros((groups + 1, _BINS, 2), np.int64) for name in EVENTS}
        self._sums = {name: np.zeros((groups + 1, _BINS)) for name in EVENTS}

    def add(self, predictions: pd.DataFrame | Binned, group: IntArray | int = 0) -> None:
        binned = predictions if isinstance(predictions, Binned) else Binned(predictions)
        groups = np.broadcast_to(group, len(binned.cells["default"])).astype(np.int32)
        size = len(self._sums["default"])
        if groups.min(initial=0) < -size or groups.max(initial=0) >= size:
            raise IndexError("The tally has no such group.")  # which compiled code would not see
        for name in EVENTS:
            cells, chances = binned.cells[name], binned.chances[name]
            _count(groups, cells, chances, self._counts[name], self._sums[name])

    def summary(self, group: int = 0) -> dict[str, float]:
        (others, defaults), (staying, prepaid) = (self._counts[n][group].T for n in EVENTS)
        expected, expected_prepaid = (self._sums[name][group].sum() for name in EVENTS)
        area, error = auc_of_counts(defaults, others)
        return {
            "rows": others.sum() + defaults.sum(),
            "defaults": defaults.sum(),
            "predicted_defaults": expected,
            "predicted_over_realised": ratio(expected, defaults.sum()),
            "auc": area,
            "auc_std_error": error,
            "prepay_predicted_over_realised": ratio(expected_prepaid, prepaid.sum()),
            "prepay_auc": auc_of_counts(prepaid, staying)[0],
            "prepayments": prepaid.sum(),
            "predicted_prepayments": expected_prepaid,
        }

    def calibration(self, bins: int) -> pd.DataFrame:
        """The first group by predicted default, in bins of nearly equal count. The bounds hold the
        realised rate at least 95 times in 100 if the predictions are right."""
        counts, sums = self._counts["default"][0], self._sums["default"][0]
        fine = pd.DataFrame({"rows": counts.sum(1), "defaults": counts[:, 1], "predicted": sums})
        fine = fine[fine.rows > 0]
        middle = fine.rows.cumsum() - fine.rows / 2
        table = fine.groupby(bins * middle // fine.rows.sum()).sum()
        table = table.assign(
            predicted=table.predicted / table.rows, realised=table.defaults / table.rows
        )
        low, high = (_binomial_quantile(q, table.rows, table.predicted) for q in (0.025, 0.975))
        table = table.assign(low=low / table.rows, high=high / table.rows)
        return table.set_axis(range(1, len(table) + 1)).reset_index(names="bin")


@compiled(allocates=False, meets_nan=True)
def _count(groups: Any, cells: Any, chances: Any, counts: Any, sums: Any) -> None:
    for row in range(len(cells)):
        counts[groups[row], cells[row] >> 1, cells[row] & 1] += 1
        sums[groups[row], cells[row] >> 1] += chances[row]


def _binomial_quantile(level: float, trials: pd.Series, chance: pd.Series) -> FloatArray:
    """By bisection, since scipy.stats takes longer to import than a small backtest to run."""
    below, above = np.full(len(trials), -1), trials.to_numpy()
    while (above - below > 1).any():
        middle = (below + above + 1) // 2
        reached = special.bdtr(middle, trials.to_numpy(), chance.to_numpy()) >= level
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return above


def _bin_of(chance: Numeric) -> IntArray:
    bits = np.asarray(chance, np.float32).view(np.int32) >> _DROPPED_BITS
    return np.clip(bits, _LOWEST, _HIGHEST) - _LOWEST
