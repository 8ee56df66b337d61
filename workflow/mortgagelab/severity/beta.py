"""The Beta distribution of losses or recoveries."""

from typing import Self

import numpy as np
from pydantic import PositiveFloat
from scipy import special

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.errors import InputError
from mortgagelab.stored import Record


class Beta(Record):
    """On the interval from 0 to `upper`."""

    alpha: PositiveFloat
    beta: PositiveFloat
    upper: PositiveFloat = 1.0

    @classmethod
    def from_moments(cls, mean: float, sd: float, upper: float = 1.0) -> Self:
        """Donchev (2009), equation 4.7."""
        if not 0 < sd**2 < mean * (upper - mean):
            raise InputError(
                f"No Beta distribution on 0 to {upper:g} has a mean of {mean:.3g} and a standard "
                f"deviation of {sd:.3g}."
            )
        size = mean * (upper - mean) / sd**2 - 1
        return cls(alpha=size * mean / upper, beta=size * (1 - mean / upper), upper=upper)

    @property
    def mean(self) -> float:
        return self.upper * self.alpha / (self.alpha + self.beta)

    def cdf(self, value: Numeric) -> FloatArray:
        return special.betainc(self.alpha, self.beta, np.clip(value / self.upper, 0, 1))

    def quantile(self, probability: Numeric) -> FloatArray:
        return self.upper * special.betaincinv(self.alpha, self.beta, probability)

    def draw(self, random: np.random.Generator, size: int | tuple[int, ...]) -> FloatArray:
        return self.upper * random.beta(self.alpha, self.beta, size)
