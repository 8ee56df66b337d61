"""One-period predictions for the rows of a factor panel."""

import numpy as np
import pandas as pd
from scipy import stats

from mortgagelab.arrays import Numeric
from mortgagelab.hazards.model import exit_probabilities
from mortgagelab.simulation.models import LoanModels


def predict_periods(panel: pd.DataFrame, models: LoanModels) -> pd.DataFrame:
    """The probability of each exit in each row's period, with its factors held as at the start."""
    hazards = (models.default, models.prepay)
    middle_age = (panel.age - (panel.months - 1) // 2).to_numpy()
    default, prepay = exit_probabilities(
        *(
            np.exp(model.log_hazard(panel.get, model.strata(panel.fixed_months), middle_age))
            for model in hazards
        )
    )
    leaving = default + prepay
    months_at_risk = -np.expm1(panel.months * np.log1p(-np.minimum(leaving, 1 - 1e-15))) / leaving
    return panel[["loan_id", "period"]].assign(
        default_probability=default * months_at_risk,
        defaulted=panel.defaulted,
        prepay_probability=prepay * months_at_risk,
        prepaid=panel.prepaid,
    )


def auc(score: Numeric, happened: Numeric) -> float:
    """The probability that an event outscores a non-event, with ties counting half."""
    return auc_with_error(score, happened)[0]


def auc_with_error(score: Numeric, happened: Numeric) -> tuple[float, float]:
    """The AUC, and DeLong's standard error, which takes the rows as independent."""
    score, events = np.asarray(score), np.asarray(happened, bool)
    if events.all() or not events.any():
        return np.nan, np.nan
    hits, others = np.sort(score[events]), np.sort(score[~events])
    # For each row, the share of the other kind that scores below it.
    placements = [
        (np.searchsorted(rest, own, "left") + np.searchsorted(rest, own, "right")) / (2 * len(rest))
        for own, rest in ((hits, others), (others, hits))
    ]
    variance = sum(p.var(ddof=1) / len(p) if len(p) > 1 else np.nan for p in placements)
    return float(placements[0].mean()), float(np.sqrt(variance))


def ratio(predicted: float, realised: float) -> float:
    return predicted / realised if realised else np.nan


def summarise_predictions(predictions: pd.DataFrame) -> dict[str, float]:
    defaults, expected = predictions.defaulted.sum(), predictions.default_probability.sum()
    area, error = auc_with_error(predictions.default_probability, predictions.defaulted)
    return {
        "rows": len(predictions),
        "defaults": defaults,
        "predicted_defaults": expected,
        "predicted_over_realised": ratio(expected, defaults),
        "auc": area,
        "auc_std_error": error,
        "prepay_predicted_over_realised": ratio(
            predictions.prepay_probability.sum(), predictions.prepaid.sum()
        ),
        "prepay_auc": auc(predictions.prepay_probability, predictions.prepaid),
    }


def calibration(predictions: pd.DataFrame, bins: int) -> pd.DataFrame:
    """Rows ranked by predicted default, in bins of equal count. The bounds hold the realised rate
    at least 95 times in 100 if the predictions are right."""
    chance = predictions.default_probability
    cuts = np.unique(np.quantile(chance, np.arange(1, bins) / bins))
    table = predictions.groupby(np.searchsorted(cuts, chance)).agg(
        rows=("defaulted", "size"),
        defaults=("defaulted", "sum"),
        predicted=("default_probability", "mean"),
        realised=("defaulted", "mean"),
    )
    low, high = stats.binom.interval(0.95, table.rows, table.predicted)
    table = table.assign(low=low / table.rows, high=high / table.rows)
    return table.set_axis(range(1, len(table) + 1)).reset_index(names="bin")


def rates_by_period(predictions: pd.DataFrame) -> pd.DataFrame:
    return predictions.groupby("period", as_index=False).agg(
        loans=("defaulted", "size"),
        predicted=("default_probability", "mean"),
        realised=("defaulted", "mean"),
        predicted_prepay=("prepay_probability", "mean"),
        realised_prepay=("prepaid", "mean"),
    )
