"""The paper's simulations, and their layout as its tables."""

import logging
from functools import partial

import numpy as np
import pandas as pd

from mortgagelab.config.ekhaus import EkhausSettings
from mortgagelab.studies.ekhaus.engine import Outcomes, Policy, simulate_assistance
from mortgagelab.studies.ekhaus.pools import ConstantHazards, paper_pool
from mortgagelab.studies.tables import select

_LOG = logging.getLogger(__name__)
# The paper's table number: its policy, and whether default times are truncated
SCENARIOS = {
    3: ("base", False),
    4: ("base", True),
    5: ("probabilistic", False),
    6: ("probabilistic", True),
}


def budget_of(settings: EkhausSettings) -> float:
    return settings.budget or np.inf


def scenario_name(policy: str, truncated: bool) -> str:
    return f"{policy} truncated" if truncated else policy


def category_name(lowest_ltv: float) -> str:
    return f"{100 * lowest_ltv:g}+"


def run_reading(settings: EkhausSettings, reading: str) -> Outcomes:
    """Every simulation under one reading. The tables gain reading, category and truncated."""
    conventions, budget = getattr(settings, reading), budget_of(settings)

    def draw(category: float, truncated: bool, rng: np.random.Generator) -> ConstantHazards:
        return paper_pool(rng.random(settings.loans), category, settings, conventions, truncated)

    base = [Policy(threshold, "base", budget) for threshold in settings.thresholds]
    both = base + [Policy(threshold, "probabilistic", budget) for threshold in settings.thresholds]
    other_budgets = [
        Policy(threshold, "base", other)
        for other in sorted({np.inf, *settings.tight_budgets} - {budget})
        for threshold in settings.thresholds
    ]
    main, *others = settings.categories
    runs = [(main, False, both + other_budgets), (main, True, both)]
    summaries, months = [], []
    for category, truncated, policies in runs + [(other, False, base) for other in others]:
        _LOG.info("Simulating the %s pool%s", category_name(category), ", truncated" * truncated)
        outcomes = simulate_assistance(
            partial(draw, category, truncated),
            policies,
            settings.assistance,
            settings.horizon_months,
            settings.iterations,
            settings.seed,
            conventions.timing,
        )
        labels = {"reading": reading, "category": category, "truncated": truncated}
        summaries.append(outcomes.summary.assign(**labels))
        months.append(outcomes.months.assign(**labels))
    return Outcomes(pd.concat(summaries, ignore_index=True), pd.concat(months, ignore_index=True))


def scenario_rows(summary: pd.DataFrame, settings: EkhausSettings, number: int) -> pd.DataFrame:
    """The summary's rows behind one of tables 3 to 6."""
    policy, truncated = SCENARIOS[number]
    main, budget = settings.categories[0], budget_of(settings)
    rows = select(summary, category=main, truncated=truncated, policy=policy, budget=budget)
    return rows.assign(scenario=scenario_name(policy, truncated))


def trajectories(months: pd.DataFrame, settings: EkhausSettings) -> pd.DataFrame:
    """The monthly rows behind table 1 and figures 1 to 3."""
    return select(months, truncated=False, policy="base", budget=budget_of(settings))


def by_measure(summary: pd.DataFrame, keys: list[str], value: str = "mean") -> pd.DataFrame:
    """A column for each measure, in the summary's order."""
    table = summary.pivot(index=keys, columns="measure", values=value)[summary.measure.unique()]
    return table.rename_axis(columns=None).reset_index()
