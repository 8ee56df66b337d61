"""The ten-period example of figures 3 to 7."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.contracts.workout import PRODUCTS, ltv_triggered_payment, workout_schedule
from mortgagelab.studies.kabai.results import Tables, stack
from mortgagelab.studies.papers import PRINCIPAL_OVER_PRICE
from mortgagelab.studies.scorecard import Measured

# The inputs that define the example: a yearly loan of the house's whole value.
BALANCE, RATE = 1e6, 0.08
PRICES = 1e5 * np.array([10, 10, 8, 8, 5, 5, 5, 8, 8, 11])
_PERIOD = np.arange(1, len(PRICES) + 1)
_DISCOUNT = (1 + RATE) ** -_PERIOD.astype(float)
_TERMS = (BALANCE, RATE, len(PRICES), BALANCE, PRICES[:, None] / BALANCE, 1)


def example_tables() -> Tables:
    """Each product period by period, and its totals and losses against the FRM."""
    periods = {product: _periods(product) for product in PRODUCTS}
    totals = pd.DataFrame(
        {
            "product": product,
            "total_principal": table.principal.sum(),
            "total_interest": table.interest.sum(),
            "total_payment": table.payment.sum(),
            "npv_interest": table.interest @ _DISCOUNT,
            "npv_payment": table.payment @ _DISCOUNT,
        }
        for product, table in periods.items()
    )
    bases = {"principal": "total_principal", "interest": "npv_interest", "payment": "npv_payment"}
    for name, base in bases.items():
        totals[f"{name}_loss"] = totals[base][0] - totals[base]
        totals[f"{name}_loss_share"] = totals[f"{name}_loss"] / totals[base][0]
    return {"example": stack(periods, "product"), "example_totals": totals}


def _periods(product: str) -> pd.DataFrame:
    loan, fixed = workout_schedule(product, *_TERMS), workout_schedule("FRM", *_TERMS)
    owed, payment, principal = loan.owed[:, 0], loan.payment[:, 0], loan.principal[:, 0]
    unpaid = BALANCE - np.cumsum(principal)
    due = np.cumsum(fixed.payment[:, 0] * _DISCOUNT)
    return pd.DataFrame(
        {
            "period": _PERIOD,
            "price": PRICES,
            "ltv": owed / PRICES,
            "owed": owed,
            "principal": principal,
            "interest": loan.interest[:, 0],
            "payment": payment,
            "unpaid_principal": unpaid,
            # So far, as a share of the present value of the FRM's payments so far
            "npv_loss": 1 - np.cumsum(payment * _DISCOUNT) / due,
        }
    )


def measure_example(tables: Tables) -> list[Measured]:
    periods = dict(iter(tables["example"].groupby("product")))
    totals = tables["example_totals"].set_index("product")
    fixed, kept = periods["FRM"], periods["ABM-NPL"]
    slip = "The printed column is the principal payment over the price, not equation 7's LTV."
    rows = _by_period("figure 3", "LTV", fixed.ltv, note=slip)
    rows += _by_period(
        "figure 3",
        "LTV",
        fixed.principal / fixed.price,
        reading="implied",
        convention=PRINCIPAL_OVER_PRICE.name,
    )
    for exhibit, product in (("figure 3", "FRM"), ("figure 6", "ABM-NPL")):
        for name in ("principal", "interest", "payment"):
            rows += _by_period(exhibit, name, periods[product][name])
            rows.append(Measured(exhibit, f"total {name}", totals.at[product, f"total_{name}"]))
        rows += _by_period(exhibit, "balance after", periods[product].unpaid_principal)
        for name in ("interest", "payment"):
            rows.append(Measured(exhibit, f"NPV of {name}", totals.at[product, f"npv_{name}"]))
    capped = np.minimum(kept.unpaid_principal, kept.price)
    rows += _by_period("figure 6", "LTV", kept.ltv)
    rows += _by_period("figure 6", "adjusted balance before", kept.owed)
    rows += _by_period("figure 6", "adjusted balance after", capped)
    rows += _by_period("figure 6", "NPV loss %", 100 * kept.npv_loss)
    for name in ("principal", "interest", "payment"):
        rows.append(Measured("figure 6", f"{name} loss", totals.at["ABM-NPL", f"{name}_loss"]))
        share = 100 * totals[f"{name}_loss_share"]
        rows.append(Measured("figure 6", f"{name} loss %", share["ABM-NPL"]))
        if name != "payment":  # figure 4 is an image, and the text gives only these two
            rows.append(Measured("figure 4", f"{name} loss %", share["ABM"]))
    return rows + _claims(periods, totals.payment_loss_share)


def _by_period(exhibit: str, name: str, values: pd.Series, **extra: Any) -> list[Measured]:
    return [
        Measured(exhibit, f"{name}, period {period}", value, **extra)
        for period, value in zip(_PERIOD, values, strict=True)
    ]


def _claims(periods: Tables, loss: pd.Series) -> list[Measured]:
    triggered = ltv_triggered_payment(workout_schedule("FRM", *_TERMS), PRICES[:, None])
    gap = np.abs(triggered[:, 0] - periods["ABM"].payment).max()
    last = periods["ABM-NPL"].payment.iloc[-1] / periods["FRM"].payment.iloc[-1]
    highest = max(periods[product].ltv.round(9).max() for product in PRODUCTS[1:])
    claims = [
        (
            "section 4.1",
            "ABM-NPL's late payments exceed the FRM's",
            last > 1,
            f"Last: {last:.3f}x.",
        ),
        ("section 4.2", "the LTV-triggered CWM is the ABM", gap < 0.005, f"Largest gap {gap:.2f}."),
        ("figure 7", "workouts keep LTV at or below 1", highest <= 1, f"Highest {highest:.3f}."),
        (
            "figure 7",
            "the CWM loses most",
            loss.idxmax() == "CWM",
            f"NPV lost: CWM {loss['CWM']:.2%}, ABM {loss['ABM']:.2%}.",
        ),
    ]
    return [Measured(where, item, float(holds), note=note) for where, item, holds, note in claims]
