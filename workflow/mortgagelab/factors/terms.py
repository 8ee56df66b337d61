"""A factor's term in a linear predictor."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.errors import notice
from mortgagelab.factors.definitions import factor_of, parts_of, product_of
from mortgagelab.stored import Record, Stored


class Term(Record):
    """coefficient * (f(x) - centre). f runs straight between its knots and is flat outside them.

    The centre is the mean of f in the fitting sample, so an unknown value contributes nothing.
    """

    factor: str
    knots: list[float] = Field(min_length=2)
    values: list[float]
    centre: float = 0.0
    coefficient: float = 0.0
    # Of an interaction `a:b`: the values that stand in for an unknown a and an unknown b
    typical: list[float] = Field(default_factory=list, max_length=2)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if ":" in self.factor and not self.is_linear:
            raise ValueError("an interaction cannot enter through a curve")
        if len(self.knots) != len(self.values) or (np.diff(self.knots) <= 0).any():
            raise ValueError("knots must rise, and each needs one value")
        return self

    @classmethod
    def linear(cls, factor: str, coefficient: float = 0.0, centre: float = 0.0) -> Self:
        ends = [factor_of(factor).low, factor_of(factor).high]
        return cls(factor=factor, knots=ends, values=ends, coefficient=coefficient, centre=centre)

    @property
    def is_linear(self) -> bool:
        return self.knots == self.values

    def values_from(self, factor_values: Callable[[str], Numeric]) -> Numeric:
        """The factor's, given those of every factor that is no interaction."""
        if len(parts := parts_of(self.factor)) == 1:
            return factor_values(self.factor)
        typical = dict(zip(parts, self.typical or [np.nan] * 2, strict=True))

        def filled(name: str) -> FloatArray:
            values = np.asarray(factor_values(name), float)
            return np.where(np.isnan(values), typical[name], values)

        return product_of(self.factor, filled)

    def transform(self, x: Numeric) -> FloatArray:
        if self.is_linear:
            return np.clip(np.asarray(x, float), self.knots[0], self.knots[-1])
        return np.asarray(np.interp(x, self.knots, self.values))

    def contribution(self, x: Numeric) -> FloatArray:
        return self.added_to(np.zeros(np.shape(x)), x)[()]  # a number for a number

    def added_to(self, total: FloatArray, x: Numeric) -> FloatArray:
        """Add the contribution to a contiguous array in place, and return that."""
        from mortgagelab.factors.segments import add_segment  # which planning a run does not need

        start = self.values[0] - self.centre
        for (low, high), (before, after) in zip(
            pairwise(self.knots), pairwise(self.values), strict=True
        ):
            slope = (after - before) / (high - low)
            # A straight term's ends may be far too large to add and take away again.
            start = -self.centre if self.is_linear and low == self.knots[0] else start - slope * low
            add_segment(total, x, low, high, self.coefficient * slope, self.coefficient * start)
            start = 0.0
        return total


class Predictor(Stored):
    """A model with a linear predictor, of terms that were fitted and terms added by judgment."""

    terms: list[Term] = Field(default_factory=list)
    expert_terms: list[Term] = Field(default_factory=list)

    @property
    def all_terms(self) -> list[Term]:
        return [*self.terms, *self.expert_terms]

    def sum_of_terms(self, factor_values: Callable[[str], Numeric]) -> Numeric:
        values = [term.values_from(factor_values) for term in self.all_terms]
        total = np.zeros(np.broadcast_shapes(*map(np.shape, values)))
        for term, own in zip(self.all_terms, values, strict=True):
            term.added_to(total, own)
        return total[()]

    @property
    def inputs(self) -> list[str]:
        """The factors that `sum_of_terms` asks for."""
        return list(dict.fromkeys(n for term in self.all_terms for n in parts_of(term.factor)))


def usable_factors(
    table: pd.DataFrame, wanted: Sequence[str], max_missing: float, model: str
) -> list[str]:
    """Those of a specification's factors that the tape has and that vary in it."""
    lacking = [name for name in wanted if table[name].isna().mean() > max_missing]
    constant = [
        name for name in wanted if name not in lacking and np.ptp(table[name].dropna()) < 1e-6
    ]
    for names, reason in ((lacking, "the tape lacks them"), (constant, "they do not vary")):
        if names:
            notice(f"Left out of the {model} model, as {reason}: {', '.join(names)}.")
    return [name for name in wanted if name not in lacking + constant]
