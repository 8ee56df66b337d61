"""Find how and when each loan left: default, prepayment and removal are competing exits."""

from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.config.tape import DefaultDefinition, TapeSettings
from mortgagelab.tape.reports import Reports
from mortgagelab.tape.schema import ACTIVE, DEFAULT, PREPAID

AFTER_DEFAULT = "after default"

_PAYMENTS_BEHIND = {"90-days": 3, "180-days": 6}


@dataclass(frozen=True)
class Outcomes:
    """By loan. Months are NaN where there is none."""

    outcome: np.ndarray
    last_month: FloatArray  # of the default, or else of the last report
    sold: FloatArray  # when a credit event ended the loan
    cured: FloatArray  # when a default that led to no such event was over


def find_outcomes(reports: Reports, settings: TapeSettings) -> Outcomes:
    """Also end each loan's rows at its exit."""
    loan, month = reports["loan"], reports["month"]
    after_end = month > reports.first_month(reports["exit"] != ACTIVE)[loan]
    reports.drop("period", {"after the loan ended": after_end})
    loan, month, final = reports["loan"], reports["month"], reports.closes_loan()
    exits = np.full(len(reports.ids), ACTIVE)
    exits[loan[final]] = reports["exit"][final]
    last = reports.last_month(final)
    default = _default_month(reports, settings.default_definition)
    defaulted = ~np.isnan(default)
    clear = reports.last_month((reports["delinquency"] > 0) | reports["foreclosed"])
    clear += settings.cure_months
    cured = np.where(exits == PREPAID, last, np.where(clear <= last, clear, np.nan))
    reports.drop("period", {AFTER_DEFAULT: month > default[loan]})
    return Outcomes(
        outcome=np.where(defaulted, DEFAULT, exits),
        last_month=np.fmin(default, last),
        sold=np.where(exits == DEFAULT, last, np.nan),
        cured=np.where(defaulted & (exits != DEFAULT), cured, np.nan),
    )


def _default_month(reports: Reports, definition: DefaultDefinition) -> FloatArray:
    sold, behind = reports["exit"] == DEFAULT, reports["delinquency"]
    if definition == "disposition":
        return reports.first_month(sold)
    if definition in _PAYMENTS_BEHIND:
        late = behind >= _PAYMENTS_BEHIND[definition]
        return reports.first_month(late | sold | reports["foreclosed"])
    # A foreclosure dates from the 120th day of the arrears that led to it (section 2.7.1).
    foreclosure = reports.first_month(sold | reports["foreclosed"])
    before = reports["month"] < foreclosure[reports["loan"]]
    last_current = reports.last_month(before & (behind == 0))
    in_arrears = before & (behind >= 4) & ~(reports["month"] <= last_current[reports["loan"]])
    return np.fmin(foreclosure, reports.first_month(in_arrears))
