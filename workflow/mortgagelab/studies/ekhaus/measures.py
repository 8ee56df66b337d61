"""The simulations' results as the cells of tables 1 to 6, in the paper's units."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config.ekhaus import EkhausSettings
from mortgagelab.studies.ekhaus.experiments import (
    SCENARIOS,
    category_name,
    scenario_rows,
    trajectories,
)
from mortgagelab.studies.papers import INFERRED_PROGRAM
from mortgagelab.studies.scorecard import Measured
from mortgagelab.studies.tables import select

# The paper's design. Results at other settings have no printed cell.
ITERATIONS = 1000
TABLE_1_THRESHOLDS = (0.95, 0.63, 0.40)
_TABLE_1_MONTHS = (30, 60)
_TABLE_2_THRESHOLD = 0.63
_CATEGORIES = (0.93, 0.96, 0.99)
_THRESHOLDS = (0.40, 0.45, 0.50, 0.55, 0.60, 0.63, 0.65, 0.70, 0.75, 0.80, 0.85, 0.90, 0.95)
_MEASURES = (*(f"infusions_{n}" for n in range(7)), "infused", "net", "active", "never_defaulted")
# The means that the implied reading's three numbers were fitted to, and those that repeat them:
# thresholds 80 and 90 print the rows of 85 and 95, and no policy changes who never defaults.
_TARGETS = re.compile(
    r"table [34], threshold (60|65|70|80|85|90|95): (infusions_\d|infused|active)"
    r"|table [2-6], .*: never_defaulted|table 1, .*: infused|section 2.2, infused .*"
)


def measure_tables(
    summary: pd.DataFrame, months: pd.DataFrame, settings: EkhausSettings
) -> Iterator[Measured]:
    yield from _table_1(trajectories(months, settings), settings)
    for number, (policy, _) in SCENARIOS.items():
        rows = scenario_rows(summary, settings, number)
        printed = rows[rows.threshold.isin(_THRESHOLDS) & rows.measure.isin(_MEASURES)]
        for row in printed.itertuples():
            label, unit = f"threshold {100 * row.threshold:.0f}", 1e7 if policy == "base" else 1e6
            yield from _mean_and_sd(f"table {number}", label, row, unit, settings.iterations)
            if row.threshold == _TABLE_2_THRESHOLD:
                yield from _mean_and_sd("table 2", row.scenario, row, 1e7, settings.iterations)


def _mean_and_sd(
    exhibit: str, label: str, row: Any, infused_unit: float, iterations: int
) -> Iterator[Measured]:
    unit, sd_unit = {"infused": (infused_unit, 1e5), "net": (1e8, 1e6)}.get(row.measure, (1, 1))
    item, both_runs = f"{label}: {row.measure}", np.sqrt(1 + iterations / ITERATIONS)
    error = row.sd / np.sqrt(iterations) * both_runs
    yield _cell(exhibit, item, row.mean / unit, row.reading, error / unit)
    sd_error = row.sd_error * both_runs
    yield _cell(exhibit, f"{item} sd", row.sd / sd_unit, row.reading, sd_error / sd_unit)


def _table_1(months: pd.DataFrame, settings: EkhausSettings) -> Iterator[Measured]:
    """The paper prints one realisation, so its sampling error is a whole standard deviation."""
    spread = np.sqrt(1 + 1 / settings.iterations)

    def cell(exhibit: str, item: str, row: Any, measure: str, unit: float) -> Measured:
        value, sd = getattr(row, measure), getattr(row, f"{measure}_sd")
        return _cell(exhibit, item, value / unit, row.reading, spread * sd / unit)

    rows = months[months.month.isin(_TABLE_1_MONTHS) & months.category.isin(_CATEGORIES)]
    for row in rows[rows.threshold.isin(TABLE_1_THRESHOLDS)].itertuples():
        label = f"{category_name(row.category)} threshold {100 * row.threshold:.0f} at {row.month}"
        yield cell("table 1", f"{label} months: infused", row, "infused", 1)
        yield cell("table 1", f"{label} months: active", row, "active", settings.loans / 100)
    for row in rows.drop_duplicates(["reading", "category", "month"]).itertuples():
        item = f"{category_name(row.category)} at {row.month} months: never_defaulted"
        yield cell("table 1", item, row, "never_defaulted", settings.loans)
    for row in select(rows, category=_CATEGORIES[0], threshold=_TABLE_2_THRESHOLD).itertuples():
        item = f"infused per loan by {row.month} months"
        yield cell("section 2.2", item, row, "infused", settings.loans)
        if row.month == _TABLE_1_MONTHS[0]:
            percent = 100 / settings.loans
            yield _cell(
                "section 2.2",
                "percent of 93+ defaulted by 30 months",
                100 - percent * row.never_defaulted,
                row.reading,
                spread * percent * row.never_defaulted_sd,
            )


def _cell(exhibit: str, item: str, value: float, reading: Any, error: float) -> Measured:
    if reading == "stated":
        return Measured(exhibit, item, value, reading, error)
    fitted = bool(_TARGETS.fullmatch(f"{exhibit}, {item}"))
    return Measured(exhibit, item, value, reading, error, fitted, convention=INFERRED_PROGRAM.name)
