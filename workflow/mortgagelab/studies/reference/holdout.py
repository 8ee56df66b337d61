"""Test the estimate on each vintage in turn, with that vintage left out."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.studies.reference.estimation import Histories, estimate, ever_defaults


def leave_vintages_out(histories: Histories, vintage: IntArray, beta: FloatArray) -> pd.DataFrame:
    """A row for each vintage, then those predictions pooled, with and without the youngest."""
    fitted, _ = ever_defaults(histories, beta)
    held_out = np.empty_like(fitted)
    groups = {str(year): vintage == year for year in np.unique(vintage)}
    for rows in groups.values():
        without, _ = estimate(histories.of(~rows), beta)
        held_out[rows], _ = ever_defaults(histories.of(rows), without)
    groups["all"] = np.ones(len(vintage), bool)
    groups[f"all but {vintage.max()}"] = vintage < vintage.max()
    table = []
    for label, rows in groups.items():
        weight, defaulted = histories.weight[rows], histories.defaulted[rows]
        realised = np.average(defaulted, weights=weight)
        table.append(
            {
                "vintage": label,
                "loans": round(weight.sum()),
                "realised": realised,
                "fitted_over_realised": np.average(fitted[rows], weights=weight) / realised,
                "held_out_over_realised": np.average(held_out[rows], weights=weight) / realised,
                "held_out_auc": _weighted_auc(held_out[rows], defaulted, weight),
            }
        )
    return pd.DataFrame(table)


def _weighted_auc(score: FloatArray, happened: BoolArray, weight: FloatArray) -> float:
    _, rank = np.unique(score, return_inverse=True)
    events, others = np.bincount(rank, weight * happened), np.bincount(rank, weight * ~happened)
    return float(events @ (np.cumsum(others) - others / 2) / (events.sum() * others.sum()))
