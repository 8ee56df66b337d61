"""From a clean tape to the pool that is run forward."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import history_for
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.factors.regions import notice_levels
from mortgagelab.macro.history import MacroHistory
from mortgagelab.severity.defaults import default_rows
from mortgagelab.simulation import seasoning
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.overrides import apply_multipliers
from mortgagelab.simulation.pool import (
    defaulted_but_held,
    origination_pool,
    outstanding_pool,
    reports_of,
    scheduled_pool,
)
from mortgagelab.simulation.review import notice_hindsight, review_pool
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import Panel, read_batches, read_table


class Book(NamedTuple):
    """A clean tape, with the economy and the models that it is scored on."""

    summary: TapeSummary
    loans: pd.DataFrame  # of describe_loans
    panels: Sequence[str | Path]  # the panel, and its rows after default
    history: MacroHistory
    models: LoanModels

    @classmethod
    def load(cls, files: Mapping[str, Any], models: LoanModels) -> Self:
        """From the files named tape, loans, panel, after_default and history."""
        summary, loans = TapeSummary.load(files["tape"]), read_table(files["loans"])
        panels = files["panel"], files["after_default"]
        return cls(summary, loans, panels, MacroHistory.load(files["history"]), models)


class Record(NamedTuple):
    """What the loans have done so far, beside what the models expected."""

    to_date: pd.DataFrame
    scales: pd.DataFrame
    by_status: pd.DataFrame


def compare_record(book: Book, factors: str | Path, config: Config) -> Record:
    """Up to the simulation's start. `factors` is the file of the factor panel."""
    month, loans, models = book.summary.as_of_month(config.as_of), book.loans, book.models
    economy = history_for(loans, book.history.until(month), month + JUDICIAL_LIQUIDATION_MONTHS)
    defaults = seasoning.judge_defaults(default_rows(book.panels[0]), loans, economy, models, month)
    held = defaulted_but_held(reports_of(book.panels, month), loans, month)
    defaults["held"] = defaults.loan_id.isin(held)
    first, resolved = month - config.seasoning.window_months + 1, defaults.dropna(subset="severity")
    scales = seasoning.mid_course_scales(read_batches(factors), resolved, models, first, month)
    by_status = pd.DataFrame(columns=["payments_behind", "default", "prepay"])
    if config.seasoning.mid_course == "by_status":
        by_status = seasoning.scales_by_status(Panel(factors), models, scales, first, month)
    return Record(seasoning.record_to_date(loans, defaults, models, month), scales, by_status)


def select_pool(
    book: Book, changing: ChangingColumns, record: Record | None, config: Config
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The loans that are outstanding at `as_of`, and the report of their multipliers. The record
    is used only for mid-course scaling."""
    month = book.summary.as_of_month(config.as_of)
    if book.summary.kind == "originations":
        pool = scheduled_pool(book.loans, month)
    else:
        pool = outstanding_pool(reports_of(book.panels, month), book.loans, month)
    if config.model == "fit":
        notice_hindsight(month, config.fit.until, book.summary)
    pool = changing.added_to(pool)
    pool = pool.assign(
        by_status=config.seasoning.by_status,
        rolls=config.seasoning.late_loans == "roll",
        payment_state=book.models.arrears.state_names(pool),
    )
    notice_levels(pool)
    review_pool(pool, history_for(pool, book.history, month, month), book.models)
    scales = {}
    if record and config.seasoning.mid_course:
        seasoning.report_scales(record.scales)
        scales = dict(zip(record.scales.quantity, record.scales.scale, strict=True))
        pool = seasoning.with_status_scales(pool, record.by_status)
    return apply_multipliers(pool, config.multipliers, scales)


def select_originations(
    loans: pd.DataFrame, changing: ChangingColumns, config: Config
) -> pd.DataFrame:
    """Every loan as it was when new, for `as_of: origination`."""
    pool = changing.added_to(origination_pool(loans))
    return apply_multipliers(pool, config.multipliers, mid_course={})[0]
