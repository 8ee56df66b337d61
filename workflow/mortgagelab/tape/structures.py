"""Balloons and junior liens, which a tape shows only in how its columns relate."""

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.tape.ledger import Page

_WELL_BEFORE = 12  # months; maturities are often a month or two off
_LONGEST_BALLOON = 240
_USUAL_TERMS = np.array([120, 180, 240, 300, 360, 480])
_SLACK = 2  # payments by which a balance may trail its schedule


def find_balloons(loans: pd.DataFrame, page: Page, term_stated: pd.Series) -> None:
    """Leave `term_months` as the term of amortisation, and find when all falls due."""
    flagged, start = loans.balloon == 1, loans.first_payment - 1
    due = loans.balloon_months.fillna(loans.balloon_date - start)
    due = due.fillna((loans.maturity - start).mask(loans.modified))
    due = due.fillna((loans.month - start + loans.remaining_term).where(flagged & ~loans.modified))
    due = due.fillna(loans.term_months).where(lambda months: months >= 1)
    longer = loans.amortisation_months >= loans.term_months + _WELL_BEFORE
    page.change(loans, "the term of amortisation", "term_months", longer, loans.amortisation_months)
    shown = _term_shown(loans, due).where((flagged | ~term_stated) & ~longer)
    slower = shown.notna() & (due > loans.term_months - _WELL_BEFORE)
    if count := page.change(loans, "shown by the balance", "term_months", slower, shown):
        notice(
            "Loans whose balance falls too slowly to be repaid by their maturity are taken as "
            f"balloons: {count:,}."
        )
    due = due.where(due <= loans.term_months - _WELL_BEFORE)
    page.record("due before it is repaid", "balloon_months", due.notna(), "changed")
    loans["balloon_months"] = due
    if count := page.flag("a balloon with no date", "balloon_months", flagged & due.isna()):
        owed = loans.closing_balance.fillna(loans.original_balance)[flagged & due.isna()].sum()
        notice(
            f"Balloons with no date before the end of their term are run as ordinary loans: "
            f"{count:,}, with a balance of {owed:,.0f}. Name a column as balloon_date or "
            "balloon_months in tape.columns."
        )


def _term_shown(loans: pd.DataFrame, due: pd.Series) -> pd.Series:
    """The term over which the balance is being repaid, where that is clearly longer than `due`."""
    growth = np.log1p(loans.original_rate.fillna(loans.rate) / 12)
    share = (loans.closing_balance / loans.original_balance).where(lambda s: (s > 0) & (s < 1))
    paid = loans.month - loans.first_payment + 1 - loans.delinquency.fillna(0)

    def term(payments: pd.Series) -> pd.Series:
        return (
            np.log((np.exp(growth * payments.where(payments > 0)) - share) / (1 - share)) / growth
        )

    shown = term(paid)
    clear = (term(paid - _SLACK) > 1.25 * due + _WELL_BEFORE) & (due <= _LONGEST_BALLOON)
    clear &= (shown < 1.1 * _USUAL_TERMS[-1]) & ~loans.modified & ~(loans.interest_only_months > 0)
    usual = _USUAL_TERMS[np.searchsorted((_USUAL_TERMS[1:] + _USUAL_TERMS[:-1]) / 2, shown)]
    return shown.round().mask(abs(shown / usual - 1) < 0.1, usual).where(clear)


def separate_junior_liens(loans: pd.DataFrame, page: Page) -> None:
    """Tapes often give a junior lien's combined LTV as its LTV."""
    own = (loans.original_balance / loans.original_value).where(loans.lien == 2)
    combined = loans.original_ltv > own + 0.01
    page.fill(loans, "a junior lien's LTV", "original_cltv", loans.original_ltv.where(combined))
    page.change(loans, "of the junior lien alone", "original_ltv", combined, own)


def value_from_ltv(loans: pd.DataFrame) -> pd.Series:
    """The house's value by the current LTV, which for a junior lien may count the senior one."""
    owed = loans.closing_balance.where(loans.closing_balance > 0)
    own, combined = loans.original_ltv, loans.original_cltv
    senior = (loans.original_balance * (combined / own - 1)).where(combined > own)
    counted = senior.mask(loans.current_ltv < np.sqrt(own * combined), 0).where(senior.notna())
    return (owed + counted.where(loans.lien == 2, 0)) / loans.current_ltv
