"""Three ways to give a Cox model the economy (Donchev 2009, sections 4.2 and 4.3)."""

from collections.abc import Sequence

import pandas as pd

from mortgagelab.errors import InputError
from mortgagelab.hazards import CoxFit, fit_cox
from mortgagelab.studies.donchev.intensity import MACRO_FACTORS

# zero_filled    the paper's: a row per loan with the economy at its end, or zeros if it survives
# last_observed  a row per loan with the economy in its last period
# time_varying   a row per loan and period
DESIGNS = ("zero_filled", "last_observed", "time_varying")


def design_rows(rows: pd.DataFrame, design: str) -> pd.DataFrame:
    """`rows` has loan, start, stop, defaulted, prepaid and the factors, by loan and period.

    In every design a loan is at risk only from when it is first seen, so that the designs differ
    in their covariates alone.
    """
    if design not in DESIGNS:
        raise InputError(f"design is {design!r}, but should be one of {', '.join(DESIGNS)}.")
    if design == "time_varying":
        return rows
    by_loan = rows.reset_index(drop=True).groupby("loan")
    last = rows.iloc[by_loan.stop.idxmax()].assign(start=by_loan.start.min().to_numpy())
    if design == "last_observed":
        return last
    ended = (last.defaulted == 1) | (last.prepaid == 1)
    return last.assign(**{n: last[n].where(ended, 0.0) for n in MACRO_FACTORS if n in last})


def fit_design(rows: pd.DataFrame, design: str, factors: Sequence[str]) -> CoxFit:
    """With Breslow's ties and baseline, as in equations 4.3 to 4.5."""
    return fit_cox(design_rows(rows, design), covariates=factors, ties="breslow")
