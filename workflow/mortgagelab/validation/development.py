"""A profile of the loans that a set of models was fitted to, in aggregate bins."""

from collections.abc import Iterable
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, model_validator

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.factors.definitions import By, factor_of
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.simulation.models import LoanModels
from mortgagelab.states import STATE_NAMES
from mortgagelab.stored import Record, Stored
from mortgagelab.tape.tables import Panel

PROFILE_FILE = "development.json"
# What marks out a kind of borrower. Unlike the other factors, these do not move with the economy.
UNDERWRITING = ("fico", "original_ltv", "dti")
_BINS = 10
_TAIL = 0.001  # of the sample lies beyond each end of a factor's range
_DECIMALS = 5  # so that a value stored in single precision falls on the same side of a cut
_EMPTY_BIN = 1e-4  # the share that stands in for none
_MOST_ROWS = 500_000


class FactorProfile(Record):
    """Of the known values. A bin includes its upper cut, and the last has none."""

    mean: float
    sd: NonNegativeFloat
    low: float
    high: float
    cuts: list[float]
    shares: list[NonNegativeFloat]

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.shares) != len(self.cuts) + 1 or (np.diff(self.cuts) <= 0).any():
            raise ValueError("cuts must rise, and there must be one more share than cuts")
        return self

    @classmethod
    def of(cls, values: FloatArray, weights: FloatArray) -> Self:
        levels = [_TAIL, 1 - _TAIL, *np.arange(1, _BINS) / _BINS]
        points = np.quantile(_rounded(values), levels, weights=weights, method="inverted_cdf")
        cuts, mean = np.unique(points[2:]), np.average(values, weights=weights)
        # An indicator that is nearly always on still needs a bin for off.
        cuts = np.unique([0, *cuts]) if set(cuts) == {1} else cuts
        return cls(
            mean=round(mean, _DECIMALS),
            sd=round(np.average((values - mean) ** 2, weights=weights) ** 0.5, _DECIMALS),
            low=points[0],
            high=points[1],
            cuts=list(cuts),
            shares=list(_shares(values, cuts, weights).round(_DECIMALS)),
        )

    def stability_index(self, values: FloatArray) -> float:
        """The population stability index, sum (q - p) ln(q / p), of some known values."""
        p, q = np.maximum([np.array(self.shares), _shares(values, self.cuts)], _EMPTY_BIN)
        return float((q - p) @ np.log(q / p))

    def outside(self, values: FloatArray) -> np.ndarray:
        return (_rounded(values) < self.low) | (_rounded(values) > self.high)


class DevelopmentProfile(Stored):
    """Empty for models that were stored without one."""

    sample: str = ""  # in plain words
    regions: list[str] = Field(default_factory=list)  # states, or their like abroad
    factors: dict[str, FactorProfile] = Field(default_factory=dict)

    @classmethod
    def in_folder(cls, folder: str | Path) -> Self:
        path = Path(folder, PROFILE_FILE)
        return cls.load(path) if path.is_file() else cls()

    @classmethod
    def of(cls, rows: pd.DataFrame, states: pd.Series, sample: str, weights: Numeric = 1.0) -> Self:
        """From a column for each factor, and the states of the loans."""
        weight, factors = np.broadcast_to(weights, len(rows)), {}
        for name, column in rows.items():
            if (known := np.isfinite(column.to_numpy(float))).any():
                factors[name] = FactorProfile.of(column.to_numpy(float)[known], weight[known])
        return cls(sample=sample, regions=sorted(states.dropna().unique()), factors=factors)


def profiled_factors(inputs: Iterable[str]) -> list[str]:
    """A factor that is the same for all loans in a place and month says nothing of a pool."""
    names = dict.fromkeys([*UNDERWRITING, *inputs])
    return [name for name in names if By.LOAN in factor_of(name).varies_by]


def profile_panel(
    factors: pd.DataFrame | Panel, states: pd.Series, models: LoanModels
) -> DevelopmentProfile:
    """Of the rows of a factor panel, evenly thinned if they are many. `states` is by `loan`."""
    panel = FactorPanel.of(factors)
    wanted = profiled_factors([*models.default.inputs, *models.prepay.inputs])
    names = [name for name in wanted if name in panel.stored]
    by_loan = panel.rows_by_loan().rows
    every = -(-int(by_loan.sum()) // _MOST_ROWS)
    rows = pd.concat(batch.iloc[::every].copy() for batch in panel.batches([*names, "period"]))
    sample = (
        f"{len(by_loan):,} loans in each period that they were at risk, from "
        f"{rows.period.min():%Y-%m} to {rows.period.max():%Y-%m}"
    )
    return DevelopmentProfile.of(rows[names], states.iloc[by_loan.index], sample)


def is_american(regions: Iterable[str]) -> bool:
    return bool(pd.Series(list(regions)).isin(STATE_NAMES).mean() >= 0.5)


def _rounded(values: FloatArray) -> FloatArray:
    return np.round(values, _DECIMALS)


def _shares(
    values: FloatArray, cuts: Iterable[float], weights: FloatArray | None = None
) -> FloatArray:
    edges = np.array(list(cuts))
    counts = np.bincount(edges.searchsorted(_rounded(values)), weights, len(edges) + 1)
    return counts / counts.sum()
