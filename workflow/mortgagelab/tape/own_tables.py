"""A user's own tables: a panel, one row for each loan, or a snapshot of current loans."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.tape.conditions import read_condition
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.products import PRODUCT_FIELDS, read_products
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.rules import RANGES
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, LOAN_COLUMNS, PREPAID
from mortgagelab.tape.spelling import RATIOS
from mortgagelab.tape.values import Values

_FIXED = [name for name in LOAN_COLUMNS if name != "current_value"] + ["maturity", "original_value"]
_FIXED += ["amortisation_months", "balloon_date", "first_amortising"]
_CHANGING = ["age", "remaining_term", "current_ltv", "current_value", "paid_through"]
_LOSS = ["loss", "severity", "mi_recovery", "resolved"]


def read_panel(intake: Intake, part: Part, file: int) -> None:
    if part.role == "loans":
        intake.loans += (_terms(v, _FIXED) for v in intake.batches(part, file, "loans"))
        return
    for values in intake.batches(part, file, "panel"):
        month, report = values.month("period"), _report(values)
        exits = report["exit"]
        exits[values.month("payoff_date") <= month] = PREPAID
        exits[(values.month("default_date") <= month) & (exits == ACTIVE)] = DECLARED
        # A balance that goes with a loss was not repaid.
        exits[(report["closing_balance"] == 0) & (exits == ACTIVE) & _any_amount(values)] = DEFAULT
        intake.add_reports(values, month, remaining_term=_months_left(values, month), **report)
        intake.describe(values, month, [*_FIXED, *PRODUCT_FIELDS], _first_row)
        if values.has("loss") or values.has("severity"):
            rows = np.flatnonzero(np.isin(exits, [DEFAULT, DECLARED]) | _any_amount(values))
            intake.losses.append(_fields(values.take(rows), _LOSS).assign(month=month[rows]))


def read_single_rows(intake: Intake, part: Part, file: int) -> None:
    for values in intake.batches(part, file, "loans"):
        names = [*_FIXED, *_CHANGING, *_LOSS, "entry", "end", "default_date", "payoff_date"]
        loans = _terms(values, names).assign(month=values.month("period"), **_report(values))
        # A flag for default alone does not say how the other loans left.
        loans["exit_stated"] = any(map(values.has, ("status", "prepaid", "zero_balance_code")))
        if not values.has("original_rate"):
            loans["original_rate"] = loans.rate
        intake.loans.append(loans)


def read_terms(intake: Intake, part: Part, file: int) -> None:
    """A table of fixed terms, which completes a snapshot in another file."""
    for values in intake.batches(part, file, "terms"):
        intake.add_terms(_terms(values, _FIXED).assign(month=np.nan, rows=1))
        values.page.at("reading").record("joined to the loans", "all", len(values), "kept")


def _first_row(values: Values) -> pd.DataFrame:
    return _terms(values, [*_FIXED, *_CHANGING]).assign(
        modified=read_condition(values.uncounted())["modified"],
        closing_balance=values.number("current_balance", counted=False),
        rate=values.number("rate", counted=False),
    )


def _months_left(values: Values, month: np.ndarray) -> np.ndarray:
    stated = values.number("remaining_term", counted=False)
    return np.where(np.isnan(stated), values.uncounted().month("maturity") - month, stated)


def _terms(values: Values, names: list[str]) -> pd.DataFrame:
    loans = _fields(values, [name for name in names if name != "product"])
    if values.has("co_borrower_fico"):
        loans["fico"] = np.fmin(loans.get("fico", np.nan), values.number("co_borrower_fico"))
    return read_products(values, loans)


def _any_amount(values: Values) -> np.ndarray:
    loss, severity = (values.number(name, counted=False) for name in ("loss", "severity"))
    return (abs(loss) > 0) | (abs(severity) > 0)


def _fields(values: Values, names: list[str]) -> pd.DataFrame:
    ratios = {name: _ratio(values, name) for name in names if name in RATIOS and values.has(name)}
    frame = values.frame([name for name in names if name not in ratios], **ratios)
    dialect = values.part.dialect
    if dialect and dialect.losses_are_net and {"loss", "mi_recovery"} <= set(frame):
        frame["loss"] += frame.mi_recovery.fillna(0)
    return frame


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
    amounts = {"closing_balance": values.number("current_balance"), "rate": _ratio(values, "rate")}
    return amounts | read_condition(values)
