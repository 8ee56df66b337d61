"""A fitted hazard, ready to score loans."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from mortgagelab.arrays import FloatArray, IntArray, Numeric
from mortgagelab.factors.loans import NEVER
from mortgagelab.factors.terms import Predictor

STATUSES = 4  # current, and 30, 60, and 90 or more days late
STATUS_MONTHS = 12
PENALTY_KEY = NEVER + 1


def stratum_keys(fixed_months: Numeric, penalty_months: Numeric = 0) -> IntArray:
    """One number for each kind of contract that may have a baseline of its own."""
    return np.asarray(fixed_months, np.int64) + PENALTY_KEY * np.asarray(penalty_months, np.int64)


def penalty_stratum(key: int) -> str:
    penalty, reset = divmod(key, PENALTY_KEY)
    return f"{'fixed' if reset >= NEVER else f'arm-{reset}'}-penalty-{penalty}"


def stratum_name(fixed_months: int, available: Collection[str]) -> str:
    """Loans with the same first reset and penalty period, else the same first reset, else all ARMs,
    else the first stratum there is. `fixed_months` may be one of `stratum_keys`."""
    reset = fixed_months % PENALTY_KEY
    choices = ["fixed"] if reset >= NEVER else [f"arm-{reset}", "arm", "fixed"]
    choices.insert(0, penalty_stratum(fixed_months))
    return next((name for name in choices if name in available), next(iter(available)))


def stratum_places(keys: IntArray, available: Collection[str], names: list[str]) -> IntArray:
    """For each of `stratum_keys`, the place among `names` of its `stratum_name`."""
    flat = np.ravel(keys)
    # A loan's rows follow each other, so keys come in runs.
    starts = np.flatnonzero(np.append(len(flat) > 0, flat[1:] != flat[:-1]))
    distinct, inverse = np.unique(flat[starts], return_inverse=True)
    places = np.array([names.index(stratum_name(key, available)) for key in distinct], int)
    return np.repeat(places[inverse], np.diff(starts, append=len(flat))).reshape(np.shape(keys))


class HazardModel(Predictor):
    """The monthly hazard is baseline[stratum][age - 1] * exp(sum of the terms).

    The last value of a baseline stands for all older ages.
    """

    format_version: int = 2  # 1 has no covariance and no interactions
    baselines: dict[str, Annotated[list[PositiveFloat], Field(min_length=1)]] = Field(min_length=1)
    # Multiples of the baseline for STATUS_MONTHS, by payments behind at the start, if known
    status_scales: list[PositiveFloat] = Field(default_factory=list, max_length=STATUSES)
    # Of the coefficients of `terms`, and the error of the log baselines' common level, if known
    covariance: list[list[float]] = Field(default_factory=list)
    level_std_error: NonNegativeFloat = 0.0

    def log_hazard(
        self, factor_values: Callable[[str], Numeric], strata: IntArray, age: IntArray
    ) -> FloatArray:
        """In the month that brings loans to `age`."""
        return self.log_baseline(strata, age) + self.sum_of_terms(factor_values)

    def strata(self, fixed_months: IntArray, penalty_months: Numeric = 0) -> IntArray:
        """Each loan's place among the baselines."""
        names = list(self.baselines)
        return stratum_places(stratum_keys(fixed_months, penalty_months), names, names)

    def log_baseline(self, strata: IntArray, age: IntArray) -> FloatArray:
        return self._log_baselines[strata, np.clip(age, 1, self._log_baselines.shape[1]) - 1]

    @cached_property
    def _log_baselines(self) -> FloatArray:
        longest = max(map(len, self.baselines.values()))
        return np.log([np.pad(b, (0, longest - len(b)), "edge") for b in self.baselines.values()])


def exit_probabilities(default: FloatArray, prepay: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Box 1's d and p from monthly hazards. Only a loan that does not default can prepay."""
    defaults = -np.expm1(-default)
    return defaults, (1 - defaults) * -np.expm1(-prepay)
