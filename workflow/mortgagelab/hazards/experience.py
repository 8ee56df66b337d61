"""Observed against expected events, by which baselines are scaled (Stein et al. 2011, 2.11)."""

from functools import partial

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.hazards.events import EVENTS, months_at_risk
from mortgagelab.hazards.model import STATUS_MONTHS, STATUSES, HazardModel
from mortgagelab.tape.tables import Panel
from mortgagelab.threads import in_order

_FEWEST_ROWS = 30
# What a hazard needs of a factor panel, besides its factors.
HAZARD_COLUMNS = ["loan", "age", "months", "fixed_months", *EVENTS.values()]


def period_hazard(panel: pd.DataFrame, model: HazardModel) -> FloatArray:
    """For each row of a factor panel, the monthly hazard at its period's middle age."""
    middle_age = (panel.age - (panel.months - 1) // 2).to_numpy()
    strata = model.strata(panel.fixed_months, panel.get("penalty_months", 0))
    return np.exp(model.log_hazard(panel.get, strata, middle_age))


def expected_events(panel: pd.DataFrame, model: HazardModel, name: str) -> FloatArray:
    """For each row of a factor panel, its hazard times its time at risk."""
    return period_hazard(panel, model) * months_at_risk(panel, name).to_numpy()


def status_scales(panel: pd.DataFrame | Panel, model: HazardModel, name: str) -> list[float]:
    """For loans that are current, and 30, 60, and 90 or more days late: the events of the next
    year over those that the model expects. Empty if the tape reports no delinquency.

    The panel is sorted by loan and period. A status with too few rows takes the one before it.
    """
    panel = FactorPanel.of(panel)
    if not any((batch.delinquency > 0).any() for batch in panel.batches(["delinquency"])):
        return []
    columns = [*HAZARD_COLUMNS, "delinquency", "penalty_months", *model.inputs]
    count = partial(_status_sums, model=model, name=name)
    sums = np.sum([*in_order(count, panel.whole_loans(columns), panel.threads)], axis=0)
    scales = [1.0]
    for rows, observed, expected in sums.T:
        # No event counts as half of one, which would raise a hazard that expected fewer still.
        enough = rows >= _FEWEST_ROWS and expected > (0 if observed else 0.5)
        scales.append(float(max(observed, 0.5) / expected) if enough else scales[-1])
    return scales[1:]


def _status_sums(panel: pd.DataFrame, model: HazardModel, name: str) -> FloatArray:
    """By status: the rows that are followed, and the next year's events, observed and expected."""
    status = panel.delinquency.to_numpy(float).clip(max=STATUSES - 1)
    clock = panel.loan.to_numpy(np.int64) * 10_000 + panel.age.to_numpy()
    last = _last_within(clock, STATUS_MONTHS)
    followed = (last > np.arange(len(panel))) & (status >= 0)
    level = np.where(followed, status, STATUSES).astype(int)
    events = panel[EVENTS[name]].to_numpy(float), expected_events(panel, model, name)
    ahead = [total[last] - total for total in map(np.cumsum, events)]
    return np.array([np.bincount(level, n, STATUSES + 1)[:-1] for n in (followed, *ahead)])


def _last_within(clock: IntArray, reach: int) -> IntArray:
    """For each of some rising whole numbers, the place of the last that is at most `reach` more."""
    if (np.diff(clock) <= 0).any():
        return np.searchsorted(clock, clock + reach, side="right") - 1
    ticks = np.cumsum(np.diff(clock, prepend=clock[:1]).clip(max=reach + 1), dtype=np.int32)
    near = np.zeros(len(clock), np.int8)
    for ahead in range(1, reach + 1):
        near[:-ahead] += ticks[ahead:] - ticks[:-ahead] <= reach
    return np.arange(len(clock)) + near
