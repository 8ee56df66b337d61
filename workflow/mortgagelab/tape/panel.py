"""From the spooled reports to the clean panel, and to each loan's outcome."""

import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortgagelab.tape.arrow import TYPES, as_arrow
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.outcomes import Outcomes, find_outcomes
from mortgagelab.tape.reports import Reports, clean_reports
from mortgagelab.tape.schema import ACTIVE, DEFAULT, OUTCOMES, PREPAID
from mortgagelab.tape.spool import REPORT

PANEL_COLUMNS = {
    "loan_id": "VARCHAR",
    "period": "DATE",  # the period's first month
    "months": "SMALLINT",
    "age": "SMALLINT",
    "balance": "DOUBLE",
    "closing_balance": "DOUBLE",
    "rate": "DOUBLE",
    "delinquency": "SMALLINT",
    "defaulted": "TINYINT",
    "prepaid": "TINYINT",
}
_LOG = logging.getLogger(__name__)
_BY_LOAN = ["first_period", "last_period", "first_rate", "default_balance", "sold", "cured"]
_TERMS = ["origination", "first_payment", "term_months", "original_balance", "original_rate"]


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
    intake: Intake, loans: pd.DataFrame, calendar: Calendar, zero_is_payoff: bool, path: Path
) -> Totals:
    """Write the panel, and add their histories to the loans, which are sorted by id."""
    history = {name: np.full(len(loans), np.nan) for name in _BY_LOAN}
    history["outcome"] = np.full(len(loans), ACTIVE)
    terms = {name: loans[name].to_numpy() for name in _TERMS}
    schema = pa.schema({name: TYPES[kind] for name, kind in PANEL_COLUMNS.items()})
    repetitive = [name for name in PANEL_COLUMNS if not name.endswith("balance")]
    totals = Totals()
    with pq.ParquetWriter(
        path,
        schema,
        use_dictionary=repetitive,
        write_batch_size=1 << 16,
        write_statistics=["period"],
    ) as writer:
        for span, reports in _groups(intake, loans, calendar):
            _LOG.info("Writing the panel: %s of %s loans", f"{span.start:,}", f"{len(loans):,}")
            own = {name: values[span] for name, values in terms.items()}
            clean_reports(reports, own["origination"], calendar.step)
            if not len(reports):
                continue
            if zero_is_payoff:
                _pay_off_zero_balances(reports)
            outcomes = find_outcomes(reports, intake.settings)
            # A repaid loan is in no arrears, whatever its row says.
            if intake.spool.has_delinquency:
                repaid = outcomes.outcome[reports["loan"]] == PREPAID
                reports["delinquency"][repaid & reports.closes_loan()] = 0
            rows = _assemble(reports, own, outcomes, calendar.step, totals)
            for name, values in _histories(reports, rows, outcomes).items():
                history[name][span] = values
            columns = [as_arrow(rows[name], PANEL_COLUMNS[name]) for name in schema.names[1:]]
            ids = pa.array(reports.ids, pa.string()).take(reports["loan"])
            writer.write_table(pa.table([ids, *columns], schema=schema))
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


def _pay_off_zero_balances(reports: Reports) -> None:
    """Where a table names no payoffs, a balance that falls to zero for good is one."""
    owing = reports.last_month(reports["closing_balance"] > 0)
    repaid = (reports["closing_balance"] == 0) & (reports["month"] > owing[reports["loan"]])
    exited = ~np.isnan(reports.first_month(reports["exit"] != ACTIVE))
    first = (reports["month"] == reports.first_month(repaid)[reports["loan"]]) & ~exited[
        reports["loan"]
    ]
    reports.page.record("the balance fell to zero, so prepaid", "exit", first, "changed")
    reports["exit"][first] = PREPAID


def _assemble(
    reports: Reports, terms: dict[str, np.ndarray], outcomes: Outcomes, step: int, totals: Totals
) -> dict[str, np.ndarray]:
    loan, month, closing = reports["loan"], reports["month"], reports["closing_balance"]
    first, final, page = reports.opens_loan(), reports.closes_loan(), reports.page
    age = month - terms["first_payment"][loan] + step
    owed = np.where(closing == 0, np.nan, closing)
    balance = np.where(first, np.nan, np.roll(reports.latest_known(owed), 1))
    balance = _or_else(_or_else(balance, owed), terms["original_balance"][loan])
    rate = _or_else(reports.latest_known(reports["rate"]), terms["original_rate"][loan])
    repaired = np.isnan(reports["rate"]) & ~np.isnan(rate)
    page.record("unknown, so the previous one stands", "rate", repaired, "changed")
    outcome = np.where(final, outcomes.outcome[loan], ACTIVE)
    matured = (outcome == PREPAID) & (age >= terms["term_months"][loan])
    page.flag("repaid at maturity, which is no prepayment", "prepaid", matured)
    defaulted, prepaid = outcome == DEFAULT, (outcome == PREPAID) & ~matured
    totals.gaps += page.flag("follows a gap", "period", ~first[1:] & (np.diff(month) > step))
    totals.rows += page.at("reading").record("rows in the clean table", "all", len(loan), "kept")
    totals.defaults += int(defaulted.sum())
    totals.prepayments += int(prepaid.sum())
    totals.seriously_late += int((reports["delinquency"] >= 3).sum())
    return {
        "period": month,
        "months": np.full(len(loan), step),
        "age": age,
        "balance": balance,
        "closing_balance": closing,
        "rate": rate,
        "delinquency": reports["delinquency"],
        "defaulted": defaulted,
        "prepaid": prepaid,
    }


def _or_else(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), others, values)


def _histories(
    reports: Reports, rows: dict[str, np.ndarray], outcomes: Outcomes
) -> dict[str, np.ndarray]:
    def by_loan(values: np.ndarray, where: np.ndarray) -> np.ndarray:
        result = np.full(len(reports.ids), np.nan)
        result[reports["loan"][where]] = values[where]
        return result

    first = reports.opens_loan()
    owed = np.where(rows["closing_balance"] > 0, rows["closing_balance"], rows["balance"])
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
    loans["loss"] = loss.mask(loans.cured.notna(), 0.0)
    loans["mi_recovery"] = found.mi_recovery
    resolved = found.resolved.fillna(found.month.where(loss.notna()))
    loans["resolved"] = resolved.fillna(loans.cured)
