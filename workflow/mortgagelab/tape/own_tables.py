"""A user's own tables: a panel, one row for each loan, or a snapshot of current loans."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.tape.agencies import agency_exits
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.rules import RANGES
from mortgagelab.tape.schema import ACTIVE, DEFAULT, LOAN_COLUMNS, PREPAID
from mortgagelab.tape.spelling import RATIOS
from mortgagelab.tape.values import Values
from mortgagelab.tape.vocabulary import STATUS_EXITS, meaning, payments_behind

_FIXED = [name for name in LOAN_COLUMNS if name != "current_value"] + ["maturity", "original_value"]
_CHANGING = ["age", "remaining_term", "current_ltv", "current_value"]
_LOSS = ["loss", "severity", "mi_recovery", "resolved"]


def read_panel(intake: Intake, part: Part, file: int) -> None:
    if part.role == "loans":
        intake.loans += (_fields(v, _FIXED) for v in intake.batches(part, file, "loans"))
        return
    for values in intake.batches(part, file, "panel"):
        month, report = values.month("period"), _report(values)
        for name, exit_code in (("payoff_date", PREPAID), ("default_date", DEFAULT)):
            report["exit"][values.month(name) <= month] = exit_code
        intake.add_reports(values, month, **report)
        intake.describe(values, month, _FIXED, _first_row)
        if values.has("loss") or values.has("severity"):
            rows = np.flatnonzero((report["exit"] == DEFAULT) | _any_amount(values))
            intake.losses.append(_fields(values.take(rows), _LOSS).assign(month=month[rows]))


def read_single_rows(intake: Intake, part: Part, file: int) -> None:
    for values in intake.batches(part, file, "loans"):
        names = [*_FIXED, *_CHANGING, *_LOSS, "entry", "end", "default_date", "payoff_date"]
        loans = _fields(values, names).assign(month=values.month("period"), **_report(values))
        # A flag for default alone does not say how the other loans left.
        loans["exit_stated"] = any(map(values.has, ("status", "prepaid", "zero_balance_code")))
        if not values.has("original_rate"):
            loans["original_rate"] = loans.rate
        intake.loans.append(loans)


def read_terms(intake: Intake, part: Part, file: int) -> None:
    """A table of fixed terms, which completes a snapshot in another file."""
    for values in intake.batches(part, file, "terms"):
        intake.add_terms(_fields(values, _FIXED).assign(month=np.nan, rows=1))
        values.page.at("reading").record("joined to the loans", "all", len(values), "kept")


def _first_row(values: Values) -> pd.DataFrame:
    return _fields(values, [*_FIXED, *_CHANGING]).assign(
        closing_balance=values.number("current_balance", counted=False),
        rate=values.number("rate", counted=False),
    )


def _any_amount(values: Values) -> np.ndarray:
    loss, severity = (values.number(name, counted=False) for name in ("loss", "severity"))
    return (abs(loss) > 0) | (abs(severity) > 0)


def _fields(values: Values, names: list[str]) -> pd.DataFrame:
    ratios = {name: _ratio(values, name) for name in names if name in RATIOS and values.has(name)}
    return values.frame([name for name in names if name not in ratios], **ratios)


def _ratio(values: Values, name: str) -> np.ndarray:
    """A column may hold 0.8 among values such as 80, or 80 among values such as 0.8."""
    ratio = values.number(name)
    if name not in RANGES:
        return ratio
    low, high = RANGES[name]
    percent = values.spelling.units.get(name) == "percent"
    other = (ratio * 100 if percent else ratio / 100).round(12)
    mistaken = ((ratio < low) if percent else (ratio > high)) & (other >= low) & (other <= high)
    mistaken &= ratio != 0
    values.page.record("in another unit than its column", name, mistaken, "changed")
    return np.where(mistaken, other, ratio)


def _report(values: Values) -> dict[str, Any]:
    status = values.word("status")
    exits = agency_exits(values)
    for word, exit_code in STATUS_EXITS.items():
        exits[status == word] = exit_code
    exits[values.word("prepaid") == "yes"] = PREPAID
    exits[(values.word("defaulted") == "yes") | (values.word("censored") == "no")] = DEFAULT
    foreclosed = values.decode("delinquency", _is_foreclosure) == 1
    return {
        "closing_balance": values.number("current_balance"),
        "rate": _ratio(values, "rate"),
        "delinquency": _delinquency(values, status),
        "foreclosed": (foreclosed | (status == "foreclosure")) & (exits == ACTIVE),
        "exit": exits,
    }


def _is_foreclosure(text: str) -> bool:
    return text.strip().upper() in ("R", "RA") or meaning("status", text, {}) == "foreclosure"


def _delinquency(values: Values, status: np.ndarray) -> np.ndarray:
    """From a column of months or of days, or else from the status."""
    unit = 1 if values.spelling.units.get("delinquency") == "days" else 30

    def read(text: str) -> float:
        return -1 if _is_foreclosure(text) else payments_behind(text, unit)

    months = values.decode("delinquency", read, "not a number")
    days = values.decode("days_delinquent", lambda text: payments_behind(text, 1), "not a number")
    late = np.fmax(values.decode("status", lambda text: payments_behind(text, 1)), 1)
    stated = np.select([status == "late", status == "active"], [late, 0], np.nan)
    return np.where(months >= 0, months, np.where(days >= 0, days, stated))
