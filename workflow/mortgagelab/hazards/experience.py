"""Observed against expected events, by which baselines are scaled (Stein et al. 2011, 2.11)."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.hazards.events import EVENTS, months_at_risk
from mortgagelab.hazards.model import STATUS_MONTHS, STATUSES, HazardModel

_FEWEST_ROWS = 30


def expected_events(panel: pd.DataFrame, model: HazardModel, name: str) -> FloatArray:
    """For each row of a factor panel, its hazard times its time at risk."""
    middle_age = (panel.age - (panel.months - 1) // 2).to_numpy()
    hazard = np.exp(model.log_hazard(panel.get, model.strata(panel.fixed_months), middle_age))
    return hazard * months_at_risk(panel, name).to_numpy()


def status_scales(panel: pd.DataFrame, model: HazardModel, name: str) -> list[float]:
    """For loans that are current, and 30, 60, and 90 or more days late: the events of the next
    year over those that the model expects. Empty if the tape reports no delinquency.

    The panel is sorted by loan and period. A status with too few rows takes the one before it.
    """
    status = panel.delinquency.clip(upper=STATUSES - 1).to_numpy()
    if not (status > 0).any():
        return []
    clock = panel.loan.to_numpy(np.int64) * 10_000 + panel.age.to_numpy()
    last = np.searchsorted(clock, clock + STATUS_MONTHS, side="right") - 1
    followed = last > np.arange(len(panel))
    observed, expected = (
        total[last] - total
        for total in (
            np.cumsum(panel[EVENTS[name]].to_numpy(float)),
            np.cumsum(expected_events(panel, model, name)),
        )
    )
    scales = [1.0]
    for level in range(STATUSES):
        rows = followed & (status == level)
        enough = rows.sum() >= _FEWEST_ROWS
        scales.append(
            max(observed[rows].sum(), 0.5) / expected[rows].sum() if enough else scales[-1]
        )
    return scales[1:]
