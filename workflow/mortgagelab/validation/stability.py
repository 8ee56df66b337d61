"""Whether the loans that a model scores still resemble earlier ones."""

import logging
from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray
from mortgagelab.months import format_month
from mortgagelab.tape.tables import Panel, period_ends
from mortgagelab.threads import in_order

_LOG = logging.getLogger(__name__)
# The customary readings of the index.
_READINGS = {"stable": 0.1, "some shift": 0.25, "large shift": np.inf}


class Populations:
    """A variable's earlier and later values, which fill one array from its two ends.

    It takes four bytes for each of `rows`, so a large panel has room for one variable a thread.
    """

    def __init__(self, rows: int) -> None:
        self._values, self._front, self._back = np.empty(rows, np.float32), 0, rows

    def add(self, values: FloatArray, is_later: BoolArray) -> None:
        earlier, later = values[~is_later], values[is_later]
        self._values[self._front : self._front + len(earlier)] = earlier
        self._values[self._back - len(later) : self._back] = later
        self._front, self._back = self._front + len(earlier), self._back - len(later)

    def stability_index(self, bins: int) -> float:
        """sum (q - p) ln(q / p), over the earlier values' quantiles. NaN if either part is empty.

        Unknown values have a bin of their own, and an empty bin counts as half a row.
        """
        earlier, later = self._values[: self._front], self._values[self._back :]
        if not len(earlier) or not len(later):
            return np.nan
        earlier.sort()
        later.sort()
        unknown = np.float32("nan")  # sorts last
        known = earlier[: np.searchsorted(earlier, unknown)]
        changes = known[1:] != known[:-1]
        if np.count_nonzero(changes) < bins:
            cuts = np.append(known[:-1][changes], known[-1:])
        else:
            cuts = np.unique(known[np.arange(1, bins) * (len(known) - 1) // bins])
        ends = [
            [0, *np.searchsorted(part, cuts, "right"), np.searchsorted(part, unknown), len(part)]
            for part in (earlier, later)
        ]
        counts = np.diff(np.array(ends, int))
        p, q = np.maximum(counts[:, counts.any(axis=0)], 0.5) / [[len(earlier)], [len(later)]]
        return float((q - p) @ np.log(q / p))


class Stability:
    """The index of the predicted default and of some factors, after a month against up to it."""

    def __init__(self, rows: int, split: int, bins: int) -> None:
        self._rows, self._split, self._bins = rows, split, bins
        self._population = Populations(rows)
        self._is_later: list[BoolArray] = []

    def add(self, predicted: pd.DataFrame) -> None:
        """The predictions for the factor panel's next batch."""
        self._is_later.append((period_ends(predicted) > self._split).to_numpy())
        self._population.add(predicted.default_probability.to_numpy(), self._is_later[-1])

    def table(self, panel: Panel, factors: Iterable[str]) -> pd.DataFrame:
        """After the last batch: a row for each variable, or none if either part has no rows."""

        def index_of(factor: str) -> float:
            _LOG.info("Measuring the stability of %s", factor)
            population = Populations(self._rows)
            for batch, is_later in zip(panel.batches([factor]), self._is_later, strict=True):
                population.add(batch[factor].to_numpy(), is_later)
            return population.stability_index(self._bins)

        names, indices = list(dict.fromkeys(factors)), {"default_probability": self._take_index()}
        indices |= dict(zip(names, in_order(index_of, names, panel.threads), strict=True))
        rows = [
            (name, psi, next(word for word, top in _READINGS.items() if psi < top))
            for name, psi in indices.items()
            if not np.isnan(psi)
        ]
        table = pd.DataFrame(rows, columns=["variable", "psi", "reading"])
        return table.assign(split=format_month(self._split))

    def _take_index(self) -> float:
        filled, self._population = self._population, Populations(self._rows)
        return filled.stability_index(self._bins)
