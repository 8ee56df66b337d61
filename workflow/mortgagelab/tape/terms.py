"""Work out the terms that a tape lacks from those that it has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.errors import InputError, notice
from mortgagelab.files.dates import parse_date
from mortgagelab.files.numbers import parse_number
from mortgagelab.tape.headers import require_field
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.rules import RANGES
from mortgagelab.tape.schema import LOAN_COLUMNS
from mortgagelab.tape.structures import find_balloons, separate_junior_liens, value_from_ltv
from mortgagelab.tape.vocabulary import MEANINGS, meaning

USUAL_TERM = 360
_USUAL_MONTHS = {"interest_only": ("interest_only_months", 120), "penalty": ("penalty_months", 36)}
_EQUAL_BALANCE = 100_000.0


def complete_terms(loans: pd.DataFrame, page: Page, assumed: Mapping[str, str]) -> None:
    """What follows from other columns comes first, then the user's assumptions, then ours.

    `month` is that of the row which gave the loan's age, balance and current LTV.
    """
    page.fill(loans, "from the term of amortisation", "term_months", loans.amortisation_months)
    term_stated = loans.term_months.notna() | ("term_months" in assumed)
    _derive(loans, page)
    for flag, (field, _) in _USUAL_MONTHS.items():
        page.erase(loans, "none, though flagged", field, (loans[flag] == 1) & (loans[field] == 0))
        page.fill(loans, "from its flag", field, (loans[flag] * 0).where(loans[flag] == 0))
    for field, text in assumed.items():
        page.fill(loans, "from tape.assume", field, _assumed_value(field, text))
    _derive(loans, page)
    _guess_age(loans, page)
    _derive(loans, page)
    _guess_periods(loans, page)
    find_balloons(loans, page, term_stated)
    _guess_amounts(loans, page)
    for field, kind in LOAN_COLUMNS.items():
        if field in RANGES and kind != "VARCHAR":
            low, high = RANGES[field]
            page.erase(
                loans, "impossible value", field, (loans[field] < low) | (loans[field] > high)
            )


def share_owed(loans: pd.DataFrame, paid: pd.Series | np.ndarray) -> pd.Series:
    """The share of the original balance that the schedule leaves after some payments. A loan with
    no rate is taken not to amortise."""
    term = loans.term_months.fillna(USUAL_TERM)
    free = np.minimum(loans.interest_only_months.fillna(0), term - 1)
    rate = loans.original_rate.fillna(loans.rate)
    return scheduled_balance(1.0, rate, term - free, paid - free).fillna(1.0)


def payments_made(loans: pd.DataFrame) -> pd.Series:
    """The age at which the schedule reaches the current balance. Extra payments overstate it."""
    growth = np.log1p(loans.original_rate.fillna(loans.rate) / 12)
    term = loans.term_months.fillna(USUAL_TERM)
    share = (loans.closing_balance / loans.original_balance).clip(0, 1)
    return (term + np.log1p(share * np.expm1(-term * growth)) / growth).round()


def _derive(loans: pd.DataFrame, page: Page) -> None:
    def fill(field: str, source: str, value: pd.Series) -> None:
        page.fill(loans, f"from {source}", field, value)

    fill("first_payment", "the origination", loans.origination + 1)
    # A modification may restart the age and move the maturity.
    term = loans.term_months.mask(loans.modified)
    fill("first_payment", "the age", loans.month - loans.age.round().mask(loans.modified) + 1)
    fill("first_payment", "the maturity", loans.maturity - term + 1)
    paid = (term - loans.remaining_term).where(lambda months: months >= -2)
    fill("first_payment", "the remaining term", loans.month - paid.round() + 1)
    fill("origination", "the first payment", loans.first_payment - 2)
    fill("term_months", "the maturity", loans.maturity - loans.first_payment + 1)
    age = loans.month - loans.first_payment + 1
    fill("term_months", "the remaining term", age + loans.remaining_term)
    fill("original_balance", "the value and LTV", loans.original_value * loans.original_ltv)
    fill("original_ltv", "the value", loans.original_balance / loans.original_value)
    fill(
        "interest_only_months", "the first repayment", loans.first_amortising - loans.first_payment
    )
    separate_junior_liens(loans, page)
    fill("current_value", "the current LTV", value_from_ltv(loans))
    adjustable = loans["product"].isna() & (loans.margin > 0) & loans.fixed_months.notna()
    page.change(loans, "from the reset terms", "product", adjustable, "arm")


def _guess_age(loans: pd.DataFrame, page: Page) -> None:
    earliest = np.fmin(loans.month - loans.age.round(), loans.maturity - loans.term_months) + 1
    rule = "from the age or maturity of a modified loan"
    if count := page.fill(loans, rule, "first_payment", earliest.where(loans.modified)):
        notice(
            "Modified loans with no date of origination are dated by their age or maturity, which "
            f"the modification may have moved: {count:,}."
        )
    left = loans.remaining_term.fillna(loans.maturity - loans.month)
    guesses = {
        f"a term of {USUAL_TERM} months less what remains": (USUAL_TERM - left).clip(lower=0),
        "the age at which the schedule reaches their balance": payments_made(loans),
        "an age of 0 when first reported": 0,
    }
    # In a tape that dates most of its loans, one without a date is a faulty row.
    if loans.first_payment.notna().mean() < 0.5:
        for rule, age in guesses.items():
            if count := page.fill(loans, f"given {rule}", "first_payment", loans.month - age + 1):
                notice(f"Loans with no date or age are given {rule}: {count:,}.")


def _guess_periods(loans: pd.DataFrame, page: Page) -> None:
    whole_term = loans.term_months.fillna(USUAL_TERM).where(loans.bullet == 1)
    page.fill(loans, "a bullet loan", "interest_only_months", whole_term)
    for flag, (field, months) in _USUAL_MONTHS.items():
        usual = (loans[flag] * months).where(loans[flag] == 1)
        if count := page.fill(loans, f"flagged, and taken as {months} months", field, usual):
            notice(
                f"Loans that are flagged, but have no {field}, are assumed to have {months}: "
                f"{count:,}. tape.assume.{field} sets another."
            )


def _guess_amounts(loans: pd.DataFrame, page: Page) -> None:
    if loans.closing_balance.notna().any():
        share = share_owed(loans, loans.month - loans.first_payment + 1)
        original = (loans.closing_balance / share).where((share > 0) & (loans.closing_balance > 0))
        page.fill(loans, "from the balance and the schedule", "original_balance", original.round(2))
        page.fill(
            loans, "from the balance", "original_balance", loans.closing_balance.replace(0, np.nan)
        )
        _derive(loans, page)
    elif loans.original_balance.isna().all():
        page.fill(loans, "none on the tape, so all are equal", "original_balance", _EQUAL_BALANCE)
        notice(f"The tape has no balances, so every loan is given {_EQUAL_BALANCE:,.0f}.")
    if loans.original_ltv.isna().all():
        page.fill(loans, "from the combined LTV", "original_ltv", loans.original_cltv)
    against_current = loans.original_balance / loans.current_value
    if count := page.fill(loans, "from the current value", "original_ltv", against_current):
        notice(
            "Loans with no original LTV are given their original balance over the house's "
            f"current value: {count:,}."
        )


def _assumed_value(field: str, text: str) -> float | str:
    require_field(field, [name for name in LOAN_COLUMNS if name != "loan_id"], "tape.assume")
    if field in MEANINGS and field != "lien":
        if word := meaning(field, text, {}):
            return word
        wanted = f"one of {', '.join(filter(None, MEANINGS[field]))}"
    elif LOAN_COLUMNS[field] == "VARCHAR":
        return text
    elif LOAN_COLUMNS[field] == "DATE":
        if not np.isnan(month := parse_date(text)):
            return month
        wanted = "a month such as 2007-12"
    else:
        low, high = RANGES[field]
        if low <= (number := parse_number(text) / (100 if "%" in text else 1)) <= high:
            return number
        wanted = f"a number from {low:g} to {high:g}"
    raise InputError(f"tape.assume.{field} is {text}, but should be {wanted}.")
