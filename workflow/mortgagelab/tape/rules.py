"""Typing errors and business rules, for every layout (Stein et al. 2011, section 3.1)."""

import re

import pandas as pd

from mortgagelab.states import STATE_NAMES
from mortgagelab.tape.ledger import Page

# Zero is outside the first ranges, since tapes write it for unknown.
RANGES: dict[str, tuple[float, float]] = {
    "fico": (300, 850),
    "dti": (0.009, 1),
    "term_months": (1, 720),
    **dict.fromkeys(("reset_months", "balloon_months", "amortisation_months"), (1, 720)),
    "lien": (1, 2),
    "current_ltv": (0.0001, 10),
    **dict.fromkeys(("original_ltv", "original_cltv"), (0.01, 3)),
    **dict.fromkeys(("original_rate", "rate"), (0.001, 0.4)),
    **dict.fromkeys(("original_balance", "original_value", "current_value"), (1, 1e12)),
    "closing_balance": (0, 1e12),
    "mi_coverage": (0, 1),
    "margin": (-0.05, 0.2),
    "age": (-2, 720),
    "severity": (-1, 5),
    **dict.fromkeys(("initial_cap", "periodic_cap", "lifetime_cap"), (0, 1)),
    **dict.fromkeys(("fixed_months", "interest_only_months", "penalty_months"), (0, 720)),
    **dict.fromkeys(("remaining_term", "worst_delinquency", "delinquency"), (0, 720)),
    **dict.fromkeys(("default_multiplier", "prepay_multiplier", "severity_multiplier"), (0, 1000)),
}
_STATES = {name.upper().replace(" ", ""): code for code, name in STATE_NAMES.items()}
_STATES |= {code: code for code in STATE_NAMES} | {"WASHINGTONDC": "DC", "USVIRGINISLANDS": "VI"}


def drop_repeats(loans: pd.DataFrame, page: Page) -> pd.DataFrame:
    """Of rows that share an id, the last stands: a later row corrects an earlier one."""
    repeated = loans[loans.loan_id.duplicated(keep=False)].drop(columns=["file", "line"])
    exact = loans.index.isin(repeated.index[repeated.duplicated(keep="last")])
    loans = page.drop(loans, "exact duplicate", "all", exact)
    superseded = loans.loan_id.duplicated(keep="last")
    return page.drop(loans, "superseded by a later row", "all", superseded)


def correct_typing(loans: pd.DataFrame, page: Page) -> None:
    """A FICO of 7200 is plainly 720. One of 23 or 2300 is not plainly anything."""
    slipped = loans.fico.between(3000, 8500) & (loans.fico % 10 == 0)
    page.change(loans, "a zero too many", "fico", slipped, loans.fico / 10)
    for field, (low, high) in RANGES.items():
        page.erase(loans, "impossible value", field, (loans[field] < low) | (loans[field] > high))
    for field in ("mi_coverage", "interest_only_months", "penalty_months"):
        if set(loans[field][loans[field] > 0].unique()) == {1}:
            page.erase(loans, "not an amount, but a flag", field, loans[field] == 1)
    for field in ("state", "metro"):
        _unify_regions(loans, page, field)


def apply_business_rules(loans: pd.DataFrame, page: Page) -> None:
    below = loans.original_cltv < loans.original_ltv
    page.change(loans, "combined LTV below LTV", "original_cltv", below, loans.original_ltv)
    early = loans.first_payment < loans.origination
    page.change(loans, "after the first payment", "origination", early, loans.first_payment - 2)
    page.erase(
        loans,
        "longer than the term",
        "remaining_term",
        (loans.remaining_term > loans.term_months + 2) & ~loans.modified,
    )
    for field in ("interest_only_months", "fixed_months", "penalty_months"):
        longer = loans[field] > loans.term_months
        page.change(loans, "longer than the term", field, longer, loans.term_months)
    # Some tapes give the highest rate itself, and not its distance from the original rate.
    ceiling = (loans.lifetime_cap > loans.original_rate) & (
        loans.lifetime_cap[loans.lifetime_cap > 0].median() > 0.08
    )
    above = (loans.lifetime_cap - loans.original_rate).round(12)
    page.change(loans, "a highest rate, not a rise", "lifetime_cap", ceiling, above)
    grown = loans.closing_balance > 1.25 * loans.original_balance
    page.flag("a quarter above the original balance", "closing_balance", grown)


def _unify_regions(loans: pd.DataFrame, page: Page, field: str) -> None:
    """US states become their two letters. Other regions take their most common letter case."""
    counts = loans[field].value_counts().sort_index().sort_values(ascending=False, kind="stable")
    usual: dict[str, str] = {}
    names = {name: usual.setdefault(name.casefold(), name) for name in counts.index}
    if field == "state":
        codes = {name: _STATES.get(re.sub(r"^US-|[ .,]", "", name.upper())) for name in names}
        known = [name for name, code in codes.items() if code]
        if 2 * counts[known].sum() >= counts.sum():
            names |= {name: str(codes[name]) for name in known}
            page.flag("not a US state", field, counts.sum() - counts[known].sum())
    if respelt := [name for name in names if names[name] != name]:
        page.change(loans, "spelling", field, loans[field].isin(respelt), loans[field].map(names))
