"""Gradient-boosted trees beside the hazard models: how much do those leave unexplained?"""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.hazards.events import EVENTS, MIN_EVENTS
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import Panel, period_ends
from mortgagelab.validation.backtest import OUT_OF_TIME, Refit
from mortgagelab.validation.predictions import auc, predict_periods

_LOG = logging.getLogger(__name__)
_MOST_ROWS = 1_000_000
_COLUMNS = [
    "sample",
    "model",
    "method",
    "rows",
    "events",
    "auc",
    "log_loss",
    "predicted_over_realised",
]
# Shallow trees with large leaves, as events are rare. Rounds stop when a tenth of the rows says so.
_TREES = {"learning_rate": 0.05, "max_iter": 400, "max_depth": 4, "min_samples_leaf": 200}


def challenge(factors: Panel, models: LoanModels, refit: Refit | None, split: int) -> pd.DataFrame:
    """Both methods learn from the same rows and are scored on the others: on every third loan, and
    after the month `split`. Hazard models from elsewhere are scored as they are."""
    try:
        from sklearn.ensemble import HistGradientBoostingClassifier
    except ImportError:
        raise InputError(
            "backtest.challenger needs scikit-learn: install mortgagelab with [challenger]."
        ) from None
    panel = FactorPanel.of(factors)
    rows = panel.sample(panel.stored, "The challenger and its rival", _MOST_ROWS)
    features = [name for name in ("age", *panel.factors) if rows[name].nunique() > 1]
    tests = {"held-out loans": rows.loan % 3 == 0, OUT_OF_TIME: period_ends(rows) > split}
    results = []
    for sample, tested in tests.items():
        seen, unseen = rows[~tested], rows[tested]
        if (
            min(part[event].sum() for part in (seen, unseen) for event in EVENTS.values())
            < MIN_EVENTS
        ):
            notice(f"The challenger has too few events for one of its tests: {sample}.")
            continue
        _LOG.info("Challenging the hazards: %s", sample)
        with quietly():
            fitted = (
                {name: hazard.model for name, hazard in refit(Panel(seen)).items()} if refit else {}
            )
        hazards = predict_periods(unseen, replace(models, **fitted))  # type: ignore[arg-type]
        known = [name for name in features if seen[name].notna().any()]
        for name, event in EVENTS.items():
            trees = HistGradientBoostingClassifier(early_stopping=True, random_state=0, **_TREES)
            boosted = trees.fit(seen[known], seen[event]).predict_proba(unseen[known])[:, 1]
            happened = unseen[event].to_numpy() == 1
            for method, p in (
                ("hazard", hazards[f"{name}_probability"].to_numpy()),
                ("boosted", boosted),
            ):
                loss = -np.log(np.where(happened, p, 1 - p).clip(1e-12)).mean()
                scores = auc(p, happened)[0], loss, p.sum() / happened.sum()
                results.append((sample, name, method, len(p), happened.sum(), *scores))
    return pd.DataFrame(results, columns=_COLUMNS)
