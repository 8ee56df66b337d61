"""The Treasury curve as a sum of CIR factors (Stein et al. 2011, section 2.10.1)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import scipy  # which loads its slow `optimize` only if a model is fitted
from pydantic import PositiveFloat

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.cir import CIR
from mortgagelab.macro.kalman import unscented_filter
from mortgagelab.stored import Record

# The series that the curve is fitted to, and their maturities in years.
MATURITIES = {"treasury_3m": 0.25, "treasury_6m": 0.5} | {
    f"treasury_{years}y": float(years) for years in (1, 2, 3, 5, 7, 10)
}
_PAYMENT_YEARS = np.array([0.25, *np.arange(1, 21) / 2])


class RateFactor(CIR):
    """Bonds are priced as if the speed were `speed + risk_price`."""

    risk_price: float


class YieldCurve(Record):
    """The short rate is the factors' sum less `shift`. Yields are at par, paid twice a year."""

    factors: list[RateFactor]
    shift: float
    noise: PositiveFloat  # standard deviation of a published yield about the curve

    @classmethod
    def fit(cls, yields: pd.DataFrame, slowest: float, shift: float) -> "YieldCurve":
        """Maximum likelihood on monthly yields, whose columns are among MATURITIES.

        No factor reverts at a speed under `slowest` a year. A single maturity identifies only
        one factor, and not its price of risk.
        """
        single = yields.shape[1] == 1
        level = max(float(np.nanmean(yields)), 0.005) + shift

        # The search is over speed, speed * mean, volatility and the speed that prices bonds,
        # since the shape of the curve pins down the last three whatever the first is.
        def curve_at(point: FloatArray) -> YieldCurve:
            factors = []
            for *logs, pricing_speed in point[:-1].reshape(-1, 4):
                speed, drift, volatility = np.exp(logs)
                risk_price = 0.0 if single else pricing_speed / 10 - speed
                factors.append(
                    RateFactor(
                        speed=speed,
                        mean=drift / speed,
                        volatility=volatility,
                        risk_price=risk_price,
                    )
                )
            return cls(factors=factors, shift=shift, noise=np.exp(point[-1]))

        def point_of(factors: list[tuple[float, ...]], noise: float) -> FloatArray:
            rows = [[*np.log(factor[:3]), 10 * factor[3]] for factor in factors]
            return np.append(rows, np.log(noise))

        fast, slow = (0.4, 0.2 * level, 0.08, 0.5), (1.5 * slowest, 0.05 * level, 0.05, 0.02)
        start = point_of([slow] if single else [fast, slow], 0.002)
        count = 1 if single else 2
        low = point_of([(slowest, 1e-5, 0.005, -0.3)] * count, 1e-4)
        high = point_of([(5.0, 0.5, 0.5, 5.0)] * count, 0.02)
        observed = _Observed(yields)
        best = scipy.optimize.minimize(
            lambda point: -curve_at(point)._filter(observed, 1 / 12)[0] / len(yields),
            np.clip(start, low, high),
            method="SLSQP",
            bounds=list(zip(low, high, strict=True)),
            options={"maxiter": 200, "ftol": 1e-8},
        )
        return curve_at(best.x)

    def states(
        self, yields: pd.DataFrame, step: float, start: Sequence[float] | None = None
    ) -> FloatArray:
        """The filtered factors [factor, date], for dates `step` years apart that follow `start`.

        Where no yield is given, the factors move as expected.
        """
        return self._filter(_Observed(yields), step, start)[1].T

    def par_yield(self, states: FloatArray, years: float) -> FloatArray:
        """From factors on the first axis. Up to six months, a bill's simple interest."""
        times = np.arange(1, 2 * years + 1) / 2 if years >= 0.5 else np.array([years])
        log_a, b = self._bond_terms(times)
        discounts = np.exp(log_a - np.moveaxis(states, 0, -1) @ b)
        return (1 - discounts[..., -1]) / (discounts.sum(axis=-1) * min(years, 0.5))

    def simulated_yield(self, states: FloatArray, years: float) -> FloatArray:
        """The par yield, held at zero from below, where a shifted curve can go."""
        return np.maximum(self.par_yield(states, years), 0)

    def errors(self, yields: pd.DataFrame) -> pd.DataFrame:
        """Monthly yields less the curve at the filtered factors."""
        states = self.states(yields, 1 / 12)
        fitted = {name: self.par_yield(states, MATURITIES[name]) for name in yields}
        return yields - pd.DataFrame(fitted, yields.index)

    def simulate(
        self,
        start: Sequence[float],
        steps: int,
        step: float,
        paths: int,
        random: np.random.Generator,
    ) -> FloatArray:
        """Factors [factor, step, path] after `start`, from the exact transition."""
        states = np.empty((len(start), steps + 1, paths))
        states[:, 0] = np.array(start)[:, None]
        for number in range(steps):
            for row, factor in zip(states, self.factors, strict=True):
                row[number + 1] = factor.advance(row[number], step, random)
        return states[:, 1:]

    def _bond_terms(self, times: FloatArray) -> tuple[FloatArray, FloatArray]:
        terms = np.array([factor.bond_terms(times, factor.risk_price) for factor in self.factors])
        return terms[:, 0].sum(axis=0) + self.shift * times, np.ascontiguousarray(terms[:, 1])

    def _filter(
        self, observed: "_Observed", step: float, start: Sequence[float] | None = None
    ) -> tuple[float, FloatArray]:
        """Without a start, from the factors' long-run distribution."""
        speed, mean, volatility = np.array(
            [(f.speed, f.mean, f.volatility) for f in self.factors]
        ).T
        decay = np.exp(-speed * step)
        scale = volatility**2 * (1 - decay) / speed
        transition = [mean * (1 - decay), decay, scale * mean * (1 - decay) / 2, scale * decay]
        states = np.empty((len(observed.values) + 1, len(speed)))
        states[0] = mean if start is None else start
        likelihood = unscented_filter(
            observed.values,
            observed.seen,
            np.column_stack(transition),
            *self._bond_terms(_PAYMENT_YEARS),
            observed.bonds,
            self.noise,
            states,
            np.diag(mean * volatility**2 / (2 * speed) * (start is None)),
        )
        return likelihood, states[1:]


class _Observed:
    """A table of yields as the filter takes it."""

    def __init__(self, yields: pd.DataFrame) -> None:
        names = [name for name in MATURITIES if name in yields]
        values = np.ascontiguousarray(yields[names], dtype=float)
        self.values, self.seen = np.nan_to_num(values), ~np.isnan(values)
        self.bonds = np.searchsorted(_PAYMENT_YEARS, [MATURITIES[name] for name in names])
