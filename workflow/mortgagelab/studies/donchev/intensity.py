"""The proportional hazard of a loan's lifetime, and its probability of default when seasoned."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.errors import InputError
from mortgagelab.hazards import CoxFit
from mortgagelab.studies.donchev.scenarios import Scenario

MACRO_FACTORS = ("unemployment", "rate")
# "end" applies the economy of the horizon's last month to all its months, as the paper does.
# "path" gives each month its own.
Timing = Literal["end", "path"]


@dataclass(frozen=True)
class Intensity:
    """h(age) exp(coefficients . factors) (Donchev 2009, equation 3.3).

    The cumulative baseline runs straight from zero through its points, and beyond the last at its
    mean slope. Factors other than unemployment and the rate are columns of the loans.
    """

    coefficients: Mapping[str, float]
    ages: FloatArray
    cumulative: FloatArray

    @classmethod
    def constant(cls, coefficients: Mapping[str, float], yearly: float) -> Self:
        return cls(coefficients, np.array([12.0]), np.array([yearly]))

    @classmethod
    def from_fit(cls, fit: CoxFit) -> Self:
        """From an unstratified fit on loan age in months."""
        points = fit.baseline[["time", "cumulative_hazard"]].to_numpy(float).T
        return cls(fit.coefficients.to_dict(), *points)

    @classmethod
    def through(
        cls,
        coefficients: Mapping[str, float],
        factors: Mapping[str, float],
        distribution: Mapping[int, float],
    ) -> Self:
        """The baseline that gives one loan a known lifetime distribution at some ages."""
        ages, defaulted = np.array(sorted(distribution.items())).T
        unit = cls(coefficients, ages, -np.log1p(-defaulted))
        return unit.scaled(1 / unit.relative_risk(factors))

    @property
    def loan_factors(self) -> list[str]:
        return [name for name in self.coefficients if name not in MACRO_FACTORS]

    def scaled(self, multiple: float) -> Self:
        return replace(self, cumulative=multiple * self.cumulative)

    def baseline(self, age: Numeric) -> FloatArray:
        """Cumulative, for factors that are all zero."""
        inside = np.interp(age, [0, *self.ages], [0, *self.cumulative])
        return np.where(age > self.ages[-1], age * self.cumulative[-1] / self.ages[-1], inside)

    def relative_risk(self, factors: Mapping[str, Numeric]) -> Numeric:
        """Of the factors given. Any other counts as zero."""
        known = [name for name in self.coefficients if name in factors]
        return np.exp(sum(self.coefficients[name] * np.asarray(factors[name]) for name in known))

    def distribution(self, age: Numeric, factors: Mapping[str, Numeric]) -> FloatArray:
        """The probability of default by an age, with the factors held still (equation 3.4)."""
        return -np.expm1(-self.relative_risk(factors) * self.baseline(age))

    def default_probability(
        self, loans: pd.DataFrame, scenario: Scenario, timing: Timing = "end"
    ) -> FloatArray:
        """[path, loan]: default within the scenario's months, given survival to `age`."""
        if timing not in ("end", "path"):
            raise InputError(f"timing is {timing!r}, but should be 'end' or 'path'.")
        require_numbers(loans, ["age", *self.loan_factors])
        ages = loans.age.to_numpy(float) + np.arange(scenario.months + 1)[:, None]
        increments = np.diff(self.baseline(ages), axis=0)
        months = slice(1, None) if timing == "path" else slice(-1, None)
        economy = {name: getattr(scenario, name)[:, months] for name in MACRO_FACTORS}
        risk = np.broadcast_to(self.relative_risk(economy), (scenario.paths, scenario.months))
        own_risk = self.relative_risk({name: loans[name] for name in self.loan_factors})
        return -np.expm1(-own_risk * (risk @ increments))


def require_numbers(loans: pd.DataFrame, columns: list[str]) -> None:
    for name in columns:
        if name not in loans:
            raise InputError(f"The loans have no column {name!r}.")
        if not pd.api.types.is_numeric_dtype(loans[name]) or not np.isfinite(loans[name]).all():
            raise InputError(f"The loans' {name} should be a number in every row.")
        if name in ("age", "balance") and (loans[name] < 0).any():
            raise InputError(f"The loans' {name} should not be negative.")
