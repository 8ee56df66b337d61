"""One-period predictions for the rows of a factor panel."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortgagelab.arrays import IntArray, Numeric
from mortgagelab.hazards.experience import period_hazard
from mortgagelab.hazards.model import exit_probabilities
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import frame_of, groups_of

_BY_PERIOD = {
    "predicted": "default_probability",
    "realised": "defaulted",
    "predicted_prepay": "prepay_probability",
    "realised_prepay": "prepaid",
}


def predict_periods(panel: pd.DataFrame, models: LoanModels) -> pd.DataFrame:
    """The probability of each exit in each row's period, with its factors held as at the start."""
    default, prepay = exit_probabilities(
        period_hazard(panel, models.default), period_hazard(panel, models.prepay)
    )
    if (months := panel.months.to_numpy()).max(initial=1) > 1:
        leaving = default + prepay
        at_risk = -np.expm1(months * np.log1p(-np.minimum(leaving, 1 - 1e-15))) / leaving
        default, prepay = default * at_risk, prepay * at_risk
    columns = {"loan_id": panel.loan_id, "period": panel.period}
    columns |= {"default_probability": default, "defaulted": panel.defaulted}
    columns |= {"prepay_probability": prepay, "prepaid": panel.prepaid}
    return frame_of(columns, panel.index)


def auc(score: Numeric, happened: Numeric, weight: Numeric = 1) -> tuple[float, float]:
    """The probability that an event outscores a non-event, with ties counting half, and DeLong's
    standard error. That takes the rows as independent, and a weight as a number of rows."""
    _, rank = np.unique(score, return_inverse=True)
    events = np.asarray(happened, bool)
    return auc_of_counts(np.bincount(rank, weight * events), np.bincount(rank, weight * ~events))


def auc_of_counts(hits: IntArray, others: IntArray) -> tuple[float, float]:
    """The same, from the numbers of events and of non-events at each of some rising scores."""
    if not hits.any() or not others.any():
        return np.nan, np.nan
    means, variance = [], 0.0
    for own, rest in ((hits, others), (others, hits)):
        # For each score, the share of the other kind that lies below it.
        placement, rows = (np.cumsum(rest) - rest / 2) / rest.sum(), float(own.sum())
        means.append((own * placement).sum() / rows)
        squares = (own * (placement - means[-1]) ** 2).sum()
        variance += squares / (rows - 1) / rows if rows > 1 else np.nan
    return float(means[0]), float(np.sqrt(variance))


def ratio(predicted: float, realised: float) -> float:
    return predicted / realised if realised else np.nan


def sums_by_period(predictions: pd.DataFrame) -> pd.DataFrame:
    periods, cells = groups_of(predictions, ["period"])
    sums = {name: np.bincount(cells, predictions[column]) for name, column in _BY_PERIOD.items()}
    table = pd.DataFrame({"loans": np.bincount(cells)} | sums, pd.Index(periods.period))
    return table.sort_index()


def rates_by_period(sums: Iterable[pd.DataFrame]) -> pd.DataFrame:
    totals = pd.concat(part.astype(float) for part in sums).groupby("period").sum()
    return totals.div(totals.loans, axis=0).assign(loans=totals.loans.astype(int)).reset_index()
