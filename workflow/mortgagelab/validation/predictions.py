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
    events = np.asarray(happened, bool)
    count, others = int(events.sum()), int((~events).sum())
    if not count or not others:
        return np.nan
    return float((stats.rankdata(score)[events].sum() - count * (count + 1) / 2) / (count * others))


def summarise_predictions(predictions: pd.DataFrame) -> dict[str, float]:
    defaults, expected = predictions.defaulted.sum(), predictions.default_probability.sum()
    prepayments, expected_prepayments = (
        predictions.prepaid.sum(),
        predictions.prepay_probability.sum(),
    )
    return {
        "rows": len(predictions),
        "defaults": defaults,
        "predicted_defaults": expected,
        "predicted_over_realised": expected / defaults if defaults else np.nan,
        "auc": auc(predictions.default_probability, predictions.defaulted),
        "prepay_predicted_over_realised": expected_prepayments / prepayments
        if prepayments
        else np.nan,
        "prepay_auc": auc(predictions.prepay_probability, predictions.prepaid),
    }


def rates_by_period(predictions: pd.DataFrame) -> pd.DataFrame:
    return predictions.groupby("period", as_index=False).agg(
        loans=("defaulted", "size"),
        predicted=("default_probability", "mean"),
        realised=("defaulted", "mean"),
        predicted_prepay=("prepay_probability", "mean"),
        realised_prepay=("prepaid", "mean"),
    )
