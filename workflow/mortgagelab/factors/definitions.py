"""Every factor: its label, its formula, what it varies by, and the range beyond which a model
holds it constant.

A formula runs on NumPy arrays when models are fitted, and is compiled into the engine if it changes
with time. It may use arithmetic, the loan's columns and the readings of situation.py.
"""

import difflib
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, Numeric
from mortgagelab.contracts.amortisation import payment_per_unit
from mortgagelab.errors import InputError
from mortgagelab.factors import formulas
from mortgagelab.factors.loans import INDICATORS
from mortgagelab.factors.situation import JUDICIAL_LIQUIDATION_MONTHS as JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.situation import LIQUIDATION_MONTHS as LIQUIDATION_MONTHS
from mortgagelab.factors.situation import By
from mortgagelab.factors.situation import Situation as Situation
from mortgagelab.factors.situation import liquidation_months as liquidation_months
from mortgagelab.months import parse_month

# The year in which loans under the pandemic's payment holidays came to be 180 days late.
_FORBEARANCE = parse_month("2020-08"), parse_month("2021-08")
_LOCAL = By.MONTH | By.REGION | By.PATH
_EQUITY = By.LOAN | By.AGE | _LOCAL
_CONTRACT = By.LOAN | By.RESET | By.PATH


@dataclass(frozen=True)
class Factor:
    label: str
    compute: Callable[[Situation], Numeric]
    low: float = 0.0
    high: float = 1.0
    indicator: bool = False
    varies_by: By = By.LOAN
    # For a formula that does not turn an unknown input into NaN by itself, such as a comparison
    known: Callable[[Situation], BoolArray] | None = None


def _payment_shock(now: Situation) -> FloatArray:
    interest_only = now.loans["interest_only_months"]
    amortising = np.maximum(now.loans["term_months"] - interest_only, 1)
    first = payment_per_unit(now.loans["original_rate"], amortising, interest_only > 0)
    current = payment_per_unit(now.rate, amortising, now.interest_only)
    return formulas.relative_change(current, first)


def _fixed(label: str, column: str, low: float, high: float) -> Factor:
    return Factor(label, lambda now: now.loans[column], low, high)


def _indicator(label: str, column: str) -> Factor:
    return Factor(label, lambda now: now.loans[column], indicator=True)


FACTORS = {
    "updated_ltv": Factor(
        "Updated LTV",
        lambda now: (now.balance + now.loans["senior_balance"]) * now.ltv_per_unit,
        high=2,
        varies_by=_EQUITY,
    ),
    "junior_ltv": Factor(
        "Junior LTV",
        lambda now: now.loans["junior_balance"] * now.ltv_per_unit,
        high=0.5,
        varies_by=By.LOAN | _LOCAL,
    ),
    "combined_ltv": Factor(
        "Combined LTV",
        lambda now: (now.balance + now.loans["other_liens"]) * now.ltv_per_unit,
        high=2,
        varies_by=_EQUITY,
    ),
    "forward_ltv": Factor(
        "LTV at liquidation",
        lambda now: (now.balance + now.loans["senior_balance"]) * now.ltv_per_unit_at_sale,
        high=2.5,
        varies_by=_EQUITY | By.SALE,
    ),
    "price_change": Factor(
        "Price change since origination",
        lambda now: now.price_index * (1 / now.loans["origin_price"]) - 1,
        low=-0.6,
        varies_by=By.LOAN | _LOCAL,
    ),
    "price_trend": Factor(
        "Price change over a year",
        lambda now: formulas.relative_change(now.price_index, now.price_index_a_year_ago),
        low=-0.3,
        high=0.3,
        varies_by=_LOCAL,
    ),
    "unemployment": Factor(
        "Unemployment rate", lambda now: now.unemployment_rate, high=0.2, varies_by=_LOCAL
    ),
    "unemployment_change": Factor(
        "Unemployment change",
        lambda now: now.unemployment_rate - now.loans["origin_unemployment"],
        low=-0.08,
        high=0.12,
        varies_by=By.LOAN | _LOCAL,
    ),
    "premium_change": Factor(
        "Premium change",
        lambda now: formulas.premium_change(
            now.rate, now.market_rate, now.loans["premium_at_origination"]
        ),
        low=-0.05,
        high=0.06,
        varies_by=_CONTRACT | By.MONTH,
    ),
    "current_rate": Factor("Current rate", lambda now: now.rate, high=0.2, varies_by=_CONTRACT),
    "payment_shock": Factor("Payment shock", _payment_shock, low=-0.5, varies_by=_CONTRACT),
    "burnout": Factor(
        "Burnout",
        lambda now: formulas.burnt_out(
            now.rate, now.second_lowest_market_rate, formulas.REFINANCING_GAP
        ),
        indicator=True,
        varies_by=_CONTRACT | By.AGE | By.MONTH,
        known=lambda now: ~np.isnan(now.rate),
    ),
    "in_penalty": Factor(
        "In the penalty period",
        lambda now: now.age < now.loans["penalty_months"],
        indicator=True,
        varies_by=By.LOAN | By.AGE,
        known=lambda now: now.loans["penalty_known"],
    ),
    "after_reset": Factor(
        "Past the first reset",
        lambda now: now.age >= now.loans["fixed_months"],
        indicator=True,
        varies_by=By.LOAN | By.AGE,
    ),
    "forbearance": Factor(
        "Pandemic forbearance",
        lambda now: now.observed & (now.month >= _FORBEARANCE[0]) & (now.month < _FORBEARANCE[1]),
        indicator=True,
        varies_by=By.MONTH,
    ),
    "term": _fixed("Term in months", "term_months", 120, 360),
    "fico": _fixed("FICO score", "fico", 300, 850),
    "original_ltv": _fixed("Original LTV", "original_ltv", 0, 1.5),
    "dti": _fixed("Debt to income", "dti", 0, 0.7),
    "premium_at_origination": _fixed(
        "Premium at origination", "premium_at_origination", -0.05, 0.08
    ),
    "log_balance": _fixed("Log original balance", "log_balance", 9, 15),
    "lending_standard": _fixed("Lending standard at origination", "lending_standard", -1e3, 1e3),
    "judicial": _indicator("Judicial state", "judicial"),
    **{name: _indicator(name.replace("_", " ").capitalize(), name) for name in INDICATORS},
    "pud": _indicator("Planned unit", "pud"),
}
# Only severity may use a factor that looks ahead to the sale.
HAZARD_FACTORS = tuple(name for name, factor in FACTORS.items() if By.SALE not in factor.varies_by)
# Those that are compiled into the engine. A program may add others to FACTORS, if they are fixed.
CHANGING_FACTORS = {name: f for name, f in FACTORS.items() if f.varies_by != By.LOAN}


def compute_factor(name: str, now: Situation) -> FloatArray:
    """NaN where the tape lacks what the factor needs."""
    factor = FACTORS[name]
    values = np.asarray(factor.compute(now), dtype=np.float64)
    return values if factor.known is None else np.where(factor.known(now), values, np.nan)


def require_factors(
    names: Iterable[str], setting: str, known: Iterable[str] = HAZARD_FACTORS
) -> None:
    known = list(known)
    for name in names:
        if name not in known:
            similar = difflib.get_close_matches(name, known, n=1)
            remedy = f"Did you mean {similar[0]}?" if similar else f"Use {', '.join(known)}."
            raise InputError(f"{setting}: {name} is not a factor here. {remedy}")
