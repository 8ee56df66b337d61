"""The Cox-Ingersoll-Ross process, dx = speed (mean - x) dt + volatility sqrt(x) dW."""

import numpy as np
from pydantic import NonNegativeFloat, PositiveFloat

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.stored import Record


class CIR(Record):
    """Time is in whatever unit the parameters are: years, unless a caller says otherwise."""

    speed: PositiveFloat
    mean: NonNegativeFloat
    volatility: PositiveFloat

    def advance(self, rate: FloatArray, step: float, random: np.random.Generator) -> FloatArray:
        """Draw from the exact transition, a scaled non-central chi-square."""
        decay = np.exp(-self.speed * step)
        scale = self.volatility**2 * (1 - decay) / (4 * self.speed)
        freedom = 4 * self.speed * self.mean / self.volatility**2
        return scale * random.noncentral_chisquare(freedom, rate * decay / scale)

    def advance_euler(self, rate: Numeric, step: float, shock: Numeric) -> Numeric:
        """One Euler step on standard normal shocks, held at zero from below."""
        drift = self.speed * (self.mean - rate) * step
        return np.maximum(rate + drift + self.volatility * np.sqrt(rate * step) * shock, 0.0)

    def bond_terms(self, maturity: Numeric, risk_price: float = 0.0) -> tuple[Numeric, Numeric]:
        """log A and B of the zero-coupon bond price A exp(-B x)."""
        speed = self.speed + risk_price
        gamma = np.sqrt(speed**2 + 2 * self.volatility**2)
        growth = np.expm1(gamma * maturity)
        divisor = (gamma + speed) * growth + 2 * gamma
        power = 2 * self.speed * self.mean / self.volatility**2
        log_a = power * (np.log(2 * gamma / divisor) + (speed + gamma) * maturity / 2)
        return log_a, 2 * growth / divisor

    def zero_yield(self, rate: Numeric, maturity: Numeric, risk_price: float = 0.0) -> Numeric:
        """Continuously compounded."""
        log_a, b = self.bond_terms(maturity, risk_price)
        return (b * rate - log_a) / maturity
