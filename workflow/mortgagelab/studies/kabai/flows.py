"""Expected cash flows and costs of a product, per unit lent (sections 5.2 and 6.4).

Default is not drawn: each path carries its probability of survival. Nothing prepays.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import optimize

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.contracts.workout import Schedule, workout_schedule
from mortgagelab.studies.kabai.behaviour import Behaviour
from mortgagelab.studies.kabai.prices import Houses

LOSSES = ["loss_low_ltv", "loss_high_ltv"]
REDUCTIONS = ["reduced_principal", "reduced_interest", "written_down"]
_LOWEST_IRR, _HIGHEST_IRR = -6.0, 12.0


@dataclass(frozen=True)
class Book:
    """A loan of 1 on each path. Each of the terms is one number, or one for each path."""

    ltv: Numeric
    rate: Numeric
    term_months: Numeric
    houses: Houses

    def schedule(self, product: str) -> Schedule:
        terms = (self.rate, self.term_months, 1 / self.ltv)
        return workout_schedule(product, 1.0, *terms, self.houses.index)

    @cached_property
    def fixed(self) -> Schedule:
        return self.schedule("FRM")

    @cached_property
    def true_value(self) -> FloatArray:
        return self.houses.index * self.houses.own / self.ltv

    def select(self, paths: slice) -> Self:
        terms = {name: getattr(self, name) for name in ("ltv", "rate", "term_months")}
        terms = {n: v[paths] for n, v in terms.items() if isinstance(v, np.ndarray)}
        houses = Houses(*(values[:, paths] for values in vars(self.houses).values()))
        return replace(self, houses=houses, **terms)


def survival_before(hazard: FloatArray) -> FloatArray:
    """The probability of reaching each month, along the first axis."""
    return np.concatenate([np.ones_like(hazard[:1]), np.cumprod(1 - hazard[:-1], axis=0)])


def expected_flows(
    product: str, book: Book, behaviour: Behaviour, foreclosure_cost: float
) -> pd.DataFrame:
    """Means over the paths, by month.

    A borrower defaults just before a payment. The house is sold at once at its true value, and
    the lender takes the debt, or what is left after the costs of foreclosure if that is less.
    """
    fixed, value = book.fixed, book.true_value
    loan = fixed if product == "FRM" else book.schedule(product)
    ltv = loan.owed / value
    hazard = behaviour(ltv, book.houses.trend) * (loan.owed > 0)
    reached = survival_before(hazard)
    default = reached * hazard
    paying, default_high = reached - default, default * (ltv > 1)
    recovery = np.clip(value - foreclosure_cost * loan.owed, 0, loan.owed)
    loss = loan.owed - recovery

    def mean(weight: FloatArray, amount: FloatArray) -> FloatArray:
        return np.einsum("tp,tp->t", weight, amount) / weight.shape[1]

    return pd.DataFrame(
        {
            "default": default.mean(axis=1),
            "default_high_ltv": default_high.mean(axis=1),
            "loss_low_ltv": mean(default - default_high, loss),
            "loss_high_ltv": mean(default_high, loss),
            "missed_interest": mean(1 - paying, fixed.interest),
            "reduced_principal": mean(paying, fixed.principal - loan.principal),
            "reduced_interest": mean(paying, fixed.interest - loan.interest),
            # A cut in the balance would have been undone as prices recovered; default fixes it.
            "written_down": mean(default, fixed.owed - loan.owed),
            "exercised_payoff": mean(default_high, loan.owed - value),
            "scheduled": fixed.payment.mean(axis=1),
            "cash": mean(paying, loan.payment) + mean(default, recovery),
        },
        index=pd.RangeIndex(1, len(value) + 1, name="month"),
    )


def total_cost(flows: pd.DataFrame) -> pd.Series:
    """The total cost of realised risks (equation 20). Over the term it is scheduled less cash."""
    return flows[[*LOSSES, "missed_interest", *REDUCTIONS]].sum(axis=1)


def cumulative_curves(flows: pd.DataFrame) -> pd.DataFrame:
    """What figures 18 to 20 and 25 to 27 plot. Each takes in its part of the payment reductions."""
    curves = {
        "default_rate": flows.default,
        "principal_loss": flows[[*LOSSES, "reduced_principal", "written_down"]].sum(axis=1),
        "interest_shortfall": flows.missed_interest + flows.reduced_interest,
        "total_cost": total_cost(flows),
    }
    return pd.DataFrame(curves).cumsum().reset_index()


def internal_rate(cash: Numeric) -> float:
    """The annual rate, compounded monthly, at which cash from month 1 on is worth 1. NaN if the
    lender gets so little back that there is none."""
    months = np.arange(1, len(cash) + 1)
    amounts = np.asarray(cash)

    def surplus(rate: float) -> float:
        return float(amounts @ (1 + rate / 12) ** -months.astype(float)) - 1

    # Equation 21's flows can change sign, so take the root that is nearest from above.
    high = _HIGHEST_IRR
    for low in (0.0, -0.1, -1.0, _LOWEST_IRR):
        if surplus(low) > 0 > surplus(high):
            return float(optimize.brentq(surplus, low, high, xtol=1e-13))
        high = low
    return np.nan
