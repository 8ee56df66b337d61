"""Pools that the assistance policies can run on. Times are in months and hazards per month."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.ekhaus import EkhausSettings, Reading
from mortgagelab.contracts.amortisation import level_payment
from mortgagelab.errors import InputError
from mortgagelab.studies.ekhaus.formulas import default_time, ltv_hazard


class Waits(NamedTuple):
    """How long each of some loans runs until it next defaults or is paid off."""

    months: FloatArray
    relative: FloatArray  # the default hazard accumulated meanwhile: the wait over its mean
    paid_off: BoolArray


class Pool(Protocol):
    @property
    def balance(self) -> FloatArray: ...

    @property
    def payment(self) -> FloatArray: ...

    def wait(
        self, loans: IntArray, since: FloatArray, infusions: int, rng: np.random.Generator
    ) -> Waits:
        """For loans that are running at the times `since`, after a number of infusions."""


@dataclass(frozen=True)
class ConstantHazards:
    """Loans whose hazard never changes. With a `cutoff`, every wait ends within that time."""

    balance: FloatArray
    payment: FloatArray
    hazard: FloatArray
    cutoff: float = np.inf

    @classmethod
    def from_table(
        cls, loans: pd.DataFrame, beta: float | None = None, cutoff: float = np.inf
    ) -> Self:
        """From the columns balance, rate, term_months (what is left) and either monthly_hazard
        or, given the paper's yearly `beta`, ltv."""
        if loans.empty:
            raise InputError("The pool has no loans.")
        balance, rate = _column(loans, "balance"), _column(loans, "rate", 1, zero=True)
        payment = level_payment(balance, rate, _column(loans, "term_months"))
        if beta is None:
            return cls(balance, payment, _column(loans, "monthly_hazard"), cutoff)
        if not beta > 0:
            raise InputError(f"beta is {beta}, but should be above 0.")
        return cls(balance, payment, ltv_hazard(_column(loans, "ltv", 1), beta) / 12, cutoff)

    def wait(
        self, loans: IntArray, since: FloatArray, infusions: int, rng: np.random.Generator
    ) -> Waits:
        hazard = self.hazard[loans]
        months = default_time(rng.random(len(loans)), hazard, self.cutoff)
        return Waits(months, months * hazard, np.zeros(len(loans), bool))


def paper_pool(
    quantiles: FloatArray,
    lowest_ltv: float,
    settings: EkhausSettings,
    reading: Reading,
    truncated: bool = False,
) -> ConstantHazards:
    """The loans at the given quantiles of a category's LTV distribution (section 2)."""
    highest, line = settings.highest_ltv, settings.rate_line
    ltv = np.minimum(lowest_ltv + quantiles * (reading.ltv_width or highest - lowest_ltv), highest)
    rate = np.interp(ltv, [line.low_ltv, highest], [line.low_rate, line.high_rate])
    balance = np.full_like(ltv, reading.balance) if reading.balance else ltv * reading.house_value
    return ConstantHazards(
        balance,
        level_payment(balance, rate, settings.term_months),
        ltv_hazard(ltv, settings.beta) / 12,
        settings.truncation_months if truncated else np.inf,
    )


def _column(
    loans: pd.DataFrame, name: str, below: float = np.inf, zero: bool = False
) -> FloatArray:
    if name not in loans:
        raise InputError(f'The pool has no column "{name}". It has {", ".join(map(str, loans))}.')
    values = pd.to_numeric(loans[name], errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = ~((values >= 0 if zero else values > 0) & (values < below))
    if wrong.any():
        first = wrong.argmax()
        allowed = "a positive number" if np.isinf(below) else f"a fraction from 0 to below {below}"
        raise InputError(
            f'Pool, row {loans.index[first]}, column "{name}": {loans[name].iloc[first]} '
            f"should be {allowed}."
        )
    return values
