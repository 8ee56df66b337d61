"""Every factor: its label, its formula, what it varies by, and the range beyond which a model
holds it constant.

A formula runs on NumPy arrays when models are fitted, and is compiled into the engine if it changes
with time. It may use arithmetic, the loan's columns and the readings of situation.py.
"""

import difflib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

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
from mortgagelab.months import parse_month, to_months

# The year in which loans under the pandemic's payment holidays came to be 180 days late.
_FORBEARANCE = parse_month("2020-08"), parse_month("2021-08")
# The agencies began to price refinancing by score and LTV in 2008, and have done so since.
_TIGHT_CREDIT = parse_month("2007-12")
# The Home Affordable Refinance Program's busiest years, for loans made by May 2009
_HARP, _HARP_ELIGIBLE = (parse_month("2011-12"), parse_month("2013-12")), parse_month("2009-06")
SIZE_GROWTH, _SIZE_MONTH = 0.04 / 12, parse_month("2010-01")  # Fannie Mae's mean loan, 1999-2023
OWN_PREFIX = "own_"  # of a tape's own column among the loans'
_WIDEST = 1e15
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


def _relative_size(now: Situation) -> FloatArray:
    made = to_months(now.loans["origination"])
    return now.loans["log_balance"] - SIZE_GROWTH * (made - _SIZE_MONTH)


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
    "scaled_cltv": Factor(
        "Combined LTV at origination, scaled by prices",
        lambda now: (now.loans["original_balance"] + now.loans["other_liens"]) * now.ltv_per_unit,
        high=2,
        varies_by=By.LOAN | _LOCAL,
    ),
    "incentive": Factor(
        "Rate less the market's",
        lambda now: now.rate - now.market_rate,
        low=-0.04,
        high=0.04,
        varies_by=_CONTRACT | By.MONTH,
    ),
    "in_the_money": Factor(
        "Incentive, from 0 to 1.25 points",
        lambda now: np.minimum(np.maximum(now.rate - now.market_rate, 0), 0.0125),
        high=0.0125,
        varies_by=_CONTRACT | By.MONTH,
    ),
    "chances_passed": Factor(
        "Years of chances to refinance",
        lambda now: now.chances_passed,
        high=8,
        varies_by=By.LOAN | By.AGE | By.MONTH | By.PATH,
        known=lambda now: ~np.isnan(now.loans["original_rate"]),
    ),
    "near_low": Factor(
        "Two-year low of rates, less today's",
        lambda now: now.recent_low_survey_rate - now.survey_rate,
        low=-0.01,
        high=0,
        varies_by=By.MONTH | By.PATH,
    ),
    "term_spread": Factor(
        "Mortgage rate less the short rate",
        lambda now: now.survey_rate - now.index_rate,
        high=0.05,
        varies_by=By.MONTH | By.PATH,
    ),
    "season": Factor(
        "Month of the year", lambda now: (now.month + 1) % 12 + 1, 1, 12, varies_by=By.MONTH
    ),
    "tight_credit": Factor(
        "Since 2008",
        lambda now: now.last_known_month >= _TIGHT_CREDIT,
        indicator=True,
        varies_by=By.MONTH,
    ),
    "harp": Factor(
        "Eligible in HARP's peak",
        lambda now: (
            now.observed
            & (now.month >= _HARP[0])
            & (now.month < _HARP[1])
            & (now.month - now.age <= _HARP_ELIGIBLE)
        ),
        indicator=True,
        varies_by=By.MONTH | By.AGE,
    ),
    "relative_size": Factor("Log balance, less the trend", _relative_size, 9, 15),
    "origin_unemployment": _fixed("Unemployment at origination", "origin_unemployment", 0.02, 0.12),
    "short_term": Factor(
        "Term of 20 years or less", lambda now: now.loans["term_months"] <= 240, indicator=True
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
# Left out of a run's factor panel unless a model uses them: they serve the prime reference model.
ON_REQUEST = (
    *("in_the_money", "chances_passed", "near_low", "season", "tight_credit", "harp"),
    *("relative_size", "origin_unemployment", "short_term"),
)
# Those that are compiled into the engine. A program may add others to FACTORS, if they are fixed.
CHANGING_FACTORS = {name: f for name, f in FACTORS.items() if f.varies_by != By.LOAN}


def factor_of(name: str) -> Factor:
    """A built-in factor, an interaction `a:b`, a tape's column of numbers, or `column=value`."""
    if name in FACTORS:
        return FACTORS[name]
    if len(names := parts_of(name)) > 1:
        first, second = map(factor_of, names)
        ends = np.outer([first.low, first.high], [second.low, second.high])
        return Factor(
            f"{first.label} times {second.label[0].lower()}{second.label[1:]}",
            lambda now: product_of(name, partial(compute_factor, now=now)),
            ends.min(),
            ends.max(),
            first.indicator and second.indicator,
            first.varies_by | second.varies_by,
        )
    column, is_level, level = name.partition("=")

    def own(now: Situation) -> FloatArray:
        if OWN_PREFIX + column not in now.loans:
            raise InputError(f"A model uses the column {column}, which the loans lack.")
        values = pd.Series(now.loans[OWN_PREFIX + column])
        if is_level:
            wanted = level if values.dtype == object else pd.to_numeric(level, errors="coerce")
            return np.where(values.isna(), np.nan, values == wanted)
        if values.dtype == object and values.notna().any():
            raise InputError(f"A model takes the column {column} as numbers, but it holds text.")
        return values.to_numpy(float)

    return Factor(name, own, indicator=True) if is_level else Factor(name, own, -_WIDEST, _WIDEST)


def parts_of(name: str) -> list[str]:
    """The two factors of an interaction, or else the one."""
    return [name] if name in FACTORS else name.split(":", 1)


def own_columns_in(factors: Iterable[str]) -> list[str]:
    """The columns behind those of some factors that are not built in."""
    parts = (part for name in factors for part in parts_of(name))
    return list(dict.fromkeys(part.partition("=")[0] for part in parts if part not in FACTORS))


def product_of(name: str, values: Callable[[str], Numeric]) -> FloatArray:
    """An interaction's value: the product of its factors, each held within its range."""
    first, second = (
        np.clip(values(n), factor_of(n).low, factor_of(n).high) for n in parts_of(name)
    )
    return first * second


def compute_factor(name: str, now: Situation) -> FloatArray:
    """NaN where the tape lacks what the factor needs."""
    factor = factor_of(name)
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
