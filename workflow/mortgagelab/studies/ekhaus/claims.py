"""Tests of what the paper says in words: above all, that 37% of a pool should default first."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config.ekhaus import EkhausSettings
from mortgagelab.studies.ekhaus.experiments import (
    SCENARIOS,
    budget_of,
    by_measure,
    scenario_rows,
)
from mortgagelab.studies.papers import INFERRED_PROGRAM
from mortgagelab.studies.scorecard import Measured
from mortgagelab.studies.tables import select

# A best threshold this near the claimed one supports the claim: the paper's grid is no finer.
NEAR = 0.05
# A pool with a smaller share left has collapsed.
_COLLAPSED = 0.05


def value_for_money(summary: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Loans saved, in all and per million infused, for each group and threshold."""
    keys = [*keys, "threshold"]
    table = by_measure(summary, keys)[[*keys, "infused", "active", "saved"]]
    return table.assign(saved_per_million=1e6 * table.saved / table.infused.replace(0, np.nan))


def by_budget(summary: pd.DataFrame, settings: EkhausSettings) -> pd.DataFrame:
    runs = select(summary, category=settings.categories[0], truncated=False, policy="base")
    return value_for_money(runs, ["reading", "budget"])


def by_scenario(summary: pd.DataFrame, settings: EkhausSettings) -> pd.DataFrame:
    """With the changes per point of threshold since the next lower one, for figures 5 and 6."""
    runs = pd.concat(scenario_rows(summary, settings, number) for number in SCENARIOS)
    table = value_for_money(runs, ["reading", "scenario"])
    steps = table.groupby(["reading", "scenario"])[["threshold", "active", "infused"]].diff()
    points = 100 * steps.threshold
    return table.assign(active_change=steps.active / points, infused_change=steps.infused / points)


def best_threshold(table: pd.DataFrame, measure: str) -> float:
    """The lowest of the thresholds at which a measure peaks; NaN if none gives any assistance."""
    helping = table[table.infused > 0].dropna(subset=measure).sort_values("threshold")
    return float(helping.threshold.iloc[helping[measure].argmax()]) if len(helping) else np.nan


def best_thresholds(table: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    rows = [
        (*key, best_threshold(group, "saved"), best_threshold(group, "saved_per_million"))
        for key, group in table.groupby(keys)
    ]
    return pd.DataFrame(rows, columns=[*keys, "most_saved_at", "most_saved_per_dollar_at"])


def measure_claims(summary: pd.DataFrame, settings: EkhausSettings) -> Iterator[Measured]:
    for reading, runs in summary.groupby("reading", sort=False):
        for row in _claims(runs, settings, reading):
            yield replace(row, convention=INFERRED_PROGRAM.name * (reading == "implied"))


def _claims(summary: pd.DataFrame, settings: EkhausSettings, reading: Any) -> Iterator[Measured]:
    def peak(exhibit: str, item: str, measure: str, *tables: pd.DataFrame) -> Measured:
        best = np.array([best_threshold(table, measure) for table in tables])
        holds = (np.abs(best - settings.claimed_threshold) <= NEAR + 1e-9).all()
        found = ", ".join("none" if np.isnan(value) else f"{value:.0%}" for value in best)
        note = f"The threshold with the highest {measure.replace('_', ' ')}: {found}."
        return Measured(exhibit, item, float(holds), reading, note=note)

    budgets, scenarios = by_budget(summary, settings), by_scenario(summary, settings)
    free, limited = select(budgets, budget=np.inf), select(budgets, budget=budget_of(settings))
    claim, per_dollar, ratio = "37% claim", "saves most loans per dollar", "saved_per_million"
    yield peak(claim, f"{per_dollar} without a budget", ratio, free)
    yield peak(claim, f"{per_dollar} within the budget", ratio, limited)
    yield peak(claim, "saves most loans within the budget", "saved", limited)
    each = (table for _, table in scenarios.groupby("scenario"))
    yield peak(claim, f"{per_dollar} in all four scenarios", ratio, *each)
    item = "infusion falls most steeply at the 37% threshold"
    yield peak("section 2.1", item, "infused_change", select(scenarios, scenario="base"))

    earliest, best = limited[ratio].iloc[-1], limited[ratio].max()
    note = f"Loans saved per million: {earliest:.0f} with the earliest start, {best:.0f} at best."
    item = "first come first served is not the best use of money"
    yield Measured(claim, item, float(best > earliest), reading, note=note)

    worst = select(summary, category=max(settings.categories), measure="active")
    left = worst["mean"].max() / settings.loans
    note = f"At best {left:.1%} of its loans stay active; under {_COLLAPSED:.0%} is a collapse."
    item = "assistance does not keep the 99+ pool from collapse"
    yield Measured("section 2.1", item, float(left < _COLLAPSED), reading, note=note)
