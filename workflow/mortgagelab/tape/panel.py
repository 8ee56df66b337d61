"""From the spooled reports to the clean panel, and to each loan's outcome."""

import logging
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.tape.intake import Intake
from mortgagelab.tape.outcomes import (
    AFTER_DEFAULT,
    Outcomes,
    after_default,
    follow_to_exit,
    no_outcomes,
)
from mortgagelab.tape.panel_rows import PanelWriter, assemble_rows
from mortgagelab.tape.reports import Reports, clean_reports
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, OUTCOMES, PREPAID
from mortgagelab.tape.schema import PANEL_COLUMNS as PANEL_COLUMNS
from mortgagelab.tape.spool import REPORT
from mortgagelab.threads import ahead

_LOG = logging.getLogger(__name__)
_BY_LOAN = ["first_period", "last_period", "first_rate", "default_balance", "sold", "cured"]
_TERMS = ["origination", "first_payment", "term_months", "original_balance", "original_rate"]
_TERMS += ["mi_ended"]


@dataclass(frozen=True)
class Calendar:
    step: int = 1  # months in a period
    shift: int = 0  # from the month that dates a report back to its period's first month


@dataclass
class Totals:
    rows: int = 0
    defaults: int = 0
    prepayments: int = 0
    gaps: int = 0
    seriously_late: int = 0


def write_panel(
    intake: Intake,
    loans: pd.DataFrame,
    calendar: Calendar,
    zero_is_payoff: bool,
    path: Path,
    *,
    later_path: Path | None = None,
    snapshot: bool = False,
) -> Totals:
    """Write the panel, and add their histories to the loans, which are sorted by id. The rows
    that follow a default go to `later_path`."""
    history = {name: np.full(len(loans), np.nan) for name in _BY_LOAN}
    history["outcome"] = np.full(len(loans), ACTIVE)
    terms = {name: loans[name].to_numpy() for name in _TERMS}
    totals, end = Totals(), max(intake.spool.months, default=0) - calendar.shift

    def cleaned(afterwards: PanelWriter) -> Iterator[tuple[dict[str, np.ndarray], np.ndarray]]:
        for span, reports in _groups(intake, loans, calendar):
            _LOG.info("Writing the panel: %s of %s loans", f"{span.start:,}", f"{len(loans):,}")
            own = {name: values[span] for name, values in terms.items()}
            clean_reports(reports, own["origination"], calendar.step)
            if not len(reports):
                continue
            if zero_is_payoff:
                _end_at_zero_balances(reports)
            outcomes = (
                no_outcomes(reports) if snapshot else follow_to_exit(reports, intake.settings)
            )
            # A repaid loan is in no arrears, whatever its row says.
            if intake.spool.has_delinquency:
                reports["delinquency"][reports["exit"] == PREPAID] = 0
            rows = assemble_rows(reports, own, outcomes, calendar.step, end)
            if zero_is_payoff:  # tables often leave the last balance in the row of a sale
                for name in ("closing_balance", "deferred_balance"):
                    rows[name] = np.where(reports["exit"] == DEFAULT, 0, rows[name])
            if (later := after_default(reports, outcomes)).any():
                afterwards.write({name: v[later] for name, v in rows.items()}, reports.ids)
                rows = {name: values[~later] for name, values in rows.items()}
                reports.drop("period", {AFTER_DEFAULT: later})
            _count(reports, rows, calendar.step, totals)
            for name, values in _histories(reports, rows, outcomes).items():
                history[name][span] = values
            yield rows, reports.ids

    with (
        PanelWriter(path) as at_risk,
        PanelWriter(later_path) as afterwards,
        closing(ahead(cleaned(afterwards), intake.threads)) as groups,
    ):
        for rows, ids in groups:
            at_risk.write(rows, ids)
    for name, values in history.items():
        loans[name] = values
    loans["outcome"] = np.array(OUTCOMES, object)[history["outcome"]]
    _add_losses(intake, loans, calendar)
    return totals


def _groups(
    intake: Intake, loans: pd.DataFrame, calendar: Calendar
) -> Iterator[tuple[slice, Reports]]:
    page = intake.ledger.page("panel", "business")
    ids, reported = loans.loan_id.to_numpy(), np.array(list(intake.spool.numbers), object)
    ranks = _positions(loans, reported)
    for rows in intake.spool.groups(ranks):
        rank = ranks[rows["loan"]]
        if (orphan := rank < 0).any():
            lost = rows[orphan]
            place = {"file": lost["file"], "line": lost["line"], "loan_id": reported[lost["loan"]]}
            page.reject("loan not in the loan table", "loan_id", place)
            rows, rank = rows[~orphan], rank[~orphan]
        if len(rows):
            span = slice(rank.min(), rank.max() + 1)
            columns = {name: rows[name].copy() for name in REPORT.names or ()}
            columns |= {"loan": rank - span.start, "month": columns["month"] - calendar.shift}
            yield span, Reports(columns, ids[span], page)


def _positions(loans: pd.DataFrame, ids: np.ndarray) -> np.ndarray:
    """Each id's row, or -1. One of two files may have lost the ids' leading zeros."""
    positions = pd.Index(loans.loan_id).get_indexer(ids)
    if (lost := positions < 0).any():
        bare = loans.loan_id.str.lstrip("0").drop_duplicates(keep=False)
        rows = pd.Series(bare.index, bare.to_numpy())
        positions[lost] = rows.reindex([name.lstrip("0") for name in ids[lost]], fill_value=-1)
    return positions


def _end_at_zero_balances(reports: Reports) -> None:
    """Where a table names no exit, a balance that falls to zero for good is a payoff, unless the
    loan was in default just before."""
    loan, month, exits = reports["loan"], reports["month"], reports["exit"]
    owing = reports.last_month(reports["closing_balance"] > 0)
    nothing_owed = (reports["closing_balance"] == 0) & (month > owing[loan])
    exited = ~np.isnan(reports.first_month((exits != ACTIVE) & (exits != DECLARED)))
    first = (month == reports.first_month(nothing_owed)[loan]) & ~exited[loan] & (exits == ACTIVE)
    in_default = reports.from_first(exits == DECLARED) & (reports["delinquency"] != 0)
    in_default |= (exits == DECLARED) | reports.at_least("foreclosure")
    lost = first & np.roll(in_default, 1)
    reports.page.record("the balance fell to zero, so prepaid", "exit", first & ~lost, "changed")
    reports.page.record("the balance fell to zero in default, so sold", "exit", lost, "changed")
    exits[first], exits[lost] = PREPAID, DEFAULT


def _count(reports: Reports, rows: dict[str, np.ndarray], step: int, totals: Totals) -> None:
    page, gap = reports.page, ~reports.opens_loan()[1:] & (np.diff(reports["month"]) > step)
    repaired = np.isnan(reports["rate"]) & ~np.isnan(rows["rate"])
    page.record("unknown, so the previous one stands", "rate", repaired, "changed")
    matured = (reports["exit"] == PREPAID) & ~rows["prepaid"] & ~rows["defaulted"]
    page.flag("repaid at maturity, which is no prepayment", "prepaid", matured)
    totals.gaps += page.flag("follows a gap", "period", gap)
    totals.rows += page.at("reading").record("rows in the clean table", "all", len(reports), "kept")
    totals.defaults += int(rows["defaulted"].sum())
    totals.prepayments += int(rows["prepaid"].sum())
    totals.seriously_late += int((reports["delinquency"] >= 3).sum())


def _histories(
    reports: Reports, rows: dict[str, np.ndarray], outcomes: Outcomes
) -> dict[str, np.ndarray]:
    def by_loan(values: np.ndarray, where: np.ndarray) -> np.ndarray:
        result = np.full(len(reports.ids), np.nan)
        result[reports["loan"][where]] = values[where]
        return result

    first = reports.opens_loan()
    owed = np.where(reports["closing_balance"] > 0, reports["closing_balance"], rows["balance"])
    return {
        "outcome": outcomes.outcome,
        "first_period": by_loan(rows["period"], first),
        "last_period": outcomes.last_month,
        "first_rate": by_loan(rows["rate"], first),
        "default_balance": by_loan(owed, rows["defaulted"]),
        "sold": outcomes.sold,
        "cured": outcomes.cured,
    }


def _add_losses(intake: Intake, loans: pd.DataFrame, calendar: Calendar) -> None:
    """A sold loan takes the last loss reported since its sale. A cured one lost nothing."""
    names = ["loss", "severity", "mi_recovery", "resolved", "month"]
    found = pd.DataFrame(np.nan, loans.index, names)
    if reported := [frame for frame in intake.losses if len(frame)]:
        losses = pd.concat(reported, ignore_index=True)
        row = _positions(loans, losses.loan_id.to_numpy())
        losses = losses.reindex(columns=names).assign(row=row)[row >= 0]
        losses = losses[losses.month - calendar.shift >= loans.sold.to_numpy()[losses.row]]
        found = (
            losses.sort_values("month", kind="stable").groupby("row").last().reindex(loans.index)
        )
    loss = found.loss.fillna(found.severity * loans.default_balance)
    loans["loss"] = loss.mask(loans.cured.notna() & loss.isna(), 0.0)
    loans["mi_recovery"] = found.mi_recovery
    resolved = found.resolved.fillna(found.month.where(loss.notna()))
    loans["resolved"] = resolved.fillna(loans.cured)
