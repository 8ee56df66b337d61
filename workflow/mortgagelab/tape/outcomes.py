"""Find how and when each loan left: default, prepayment and removal are competing exits."""

from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.config.tape import TapeSettings
from mortgagelab.tape.reports import Reports
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, PREPAID, STATUSES

AFTER_DEFAULT = "after default"
FORBORNE = "loans whose arrears in forbearance are no default"

_PAYMENTS_BEHIND = {"90-days": 3, "180-days": 6}


@dataclass(frozen=True)
class Outcomes:
    """By loan. Months are NaN where there is none."""

    outcome: np.ndarray
    last_month: FloatArray  # of the default, or else of the last report
    sold: FloatArray  # of the first credit event, or the tape's own word for default
    cured: FloatArray  # when a default that led to no such event was over


def find_outcomes(reports: Reports, settings: TapeSettings) -> Outcomes:
    """Also end each loan's rows at its default, or else at its exit."""
    outcomes = follow_to_exit(reports, settings)
    reports.drop("period", {AFTER_DEFAULT: after_default(reports, outcomes)})
    return outcomes


def after_default(reports: Reports, outcomes: Outcomes) -> np.ndarray:
    return reports["month"] > outcomes.last_month[reports["loan"]]


def follow_to_exit(reports: Reports, settings: TapeSettings) -> Outcomes:
    """Also end each loan's rows at its final exit, which may be long after its default."""
    _end_declared_defaults(reports)
    ended = (reports["exit"] != ACTIVE) & (reports["exit"] != DECLARED)
    after_end = reports["month"] > reports.first_month(ended)[reports["loan"]]
    reports.drop("period", {"after the loan ended": after_end})
    loan, final = reports["loan"], reports.closes_loan()
    exits = np.full(len(reports.ids), ACTIVE)
    exits[loan[final]] = reports["exit"][final]
    last = reports.last_month(final)
    default = _default_month(reports, settings)
    defaulted = ~np.isnan(default)
    sold = reports.first_month(_is_credit_event(reports))
    troubled = (reports["delinquency"] > 0) | reports.at_least("default")
    # Only a report that the loan is up to date can undo the tape's own word for default.
    troubled |= np.isnan(reports["delinquency"]) & (reports["month"] > sold[loan])
    clear = reports.last_month(troubled) + settings.cure_months
    cured = np.where(exits == PREPAID, last, np.where(clear <= last, clear, np.nan))
    return Outcomes(
        outcome=np.where(defaulted, DEFAULT, exits),
        last_month=np.fmin(default, last),
        sold=sold,
        cured=np.where(defaulted & (exits != DEFAULT), cured, np.nan),
    )


def no_outcomes(reports: Reports) -> Outcomes:
    """A snapshot shows how its loans stand, and not what happened to them in a period."""
    none = np.full(len(reports.ids), np.nan)
    last = reports.last_month(reports.closes_loan())
    return Outcomes(np.full(len(reports.ids), ACTIVE), last, none, none)


def _end_declared_defaults(reports: Reports) -> None:
    """A loan that is declared in default is outstanding for as long as it owes something."""
    declared = reports["exit"] == DECLARED
    reports["exit"][declared & (reports["closing_balance"] == 0)] = DEFAULT
    reports["status"][declared & ~reports.at_least("default")] = STATUSES.index("default")


def _is_credit_event(reports: Reports) -> np.ndarray:
    return (reports["exit"] == DEFAULT) | (reports["exit"] == DECLARED)


def _default_month(reports: Reports, settings: TapeSettings) -> FloatArray:
    definition, behind = settings.default_definition, reports["delinquency"]
    forborne = reports["status"] == STATUSES.index("forbearance")
    if forborne.any() and not settings.forbearance_is_default:
        # Payments that were excused stay excused until the loan is up to date again.
        excused = reports.latest_known(np.where(forborne | (behind == 0), behind, np.nan))
        counted = np.where(behind > 0, np.fmax(behind - np.nan_to_num(excused), 1), behind)
        limit = _PAYMENTS_BEHIND.get(definition, np.inf)
        spared = reports.first_month((behind >= limit) & (counted < limit))
        reports.page.flag(FORBORNE, "delinquency", ~np.isnan(spared))
        behind = counted
    sold, foreclosed = _is_credit_event(reports), reports.at_least("foreclosure")
    if definition == "disposition":
        return reports.first_month(sold)
    if definition in _PAYMENTS_BEHIND:
        late = behind >= _PAYMENTS_BEHIND[definition]
        return reports.first_month(late | sold | foreclosed)
    # A foreclosure dates from the 120th day of the arrears that led to it (section 2.7.1).
    foreclosure = reports.first_month(sold | foreclosed)
    before = reports["month"] < foreclosure[reports["loan"]]
    last_current = reports.last_month(before & (behind == 0))
    in_arrears = before & (behind >= 4) & ~(reports["month"] <= last_current[reports["loan"]])
    return np.fmin(foreclosure, reports.first_month(in_arrears))
