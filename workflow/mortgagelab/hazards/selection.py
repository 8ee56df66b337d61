"""Aids to choosing a model's factors (Stein et al. 2011, section 2.6)."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import stats

from mortgagelab.errors import InputError, notice
from mortgagelab.factors.definitions import factor_of, parts_of
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.factors.terms import Predictor
from mortgagelab.hazards.cox import CoxFit
from mortgagelab.hazards.design import FIT_COLUMNS
from mortgagelab.hazards.events import EVENTS, MIN_EVENTS
from mortgagelab.hazards.fitting import cox_frame, fit_frame
from mortgagelab.months import format_month
from mortgagelab.tape.tables import Panel, period_ends

SIGNIFICANCE = 0.05
AGREES, OPPOSITE, WEAKLY_OPPOSITE = "agrees", "opposite", "opposite, not significant"
Ties = Literal["efron", "breslow"]
_LOG = logging.getLogger(__name__)
_DIAGNOSTICS = ["age_trend", "age_trend_p_value", "vif", "stability_p_value"]
_SUB_PERIOD_COLUMNS = ["first", "last", "events", "factor", "coefficient", "std_error"]


def check_signs(coefficients: pd.DataFrame, models: Mapping[str, Predictor]) -> pd.DataFrame:
    """Each factor's direction beside the expected one. A curve's is from its first knot to its
    last, since its coefficient is positive whichever way it runs. Where a model was fitted under
    constraints, its free fit is the one that is judged."""
    directions = {
        (name, term.factor): int(np.sign(term.coefficient * (term.values[-1] - term.values[0])))
        for name, model in models.items()
        for term in model.terms
    }
    keys = list(zip(coefficients.model, coefficients.factor, strict=True))
    columns = ["model", "factor", "coefficient", "std_error", "p_value", "expected_sign"]
    table = coefficients[columns].assign(sign=[directions.get(key) for key in keys])
    for name in ("coefficient", "std_error", "p_value", "sign"):
        table[name] = coefficients.get(f"free_{name}", table[name]).fillna(
            table[name].astype(float)
        )
    table = table.dropna(subset=["sign", "std_error"]).astype({"sign": int, "expected_sign": int})
    table["verdict"] = np.select(
        [table.expected_sign == 0, table.sign == table.expected_sign, table.p_value < SIGNIFICANCE],
        ["none expected", AGREES, OPPOSITE],
        WEAKLY_OPPOSITE,
    )
    return table


def interaction_curves(model: Predictor) -> pd.DataFrame:
    """For each interaction of a number with an indicator, the hazard's multiple along the number
    with the indicator off and on, as in figure 4 of Stein et al. Other factors are average."""
    rows = []
    for term in model.terms:
        number, *flags = sorted(parts_of(term.factor), key=lambda name: factor_of(name).indicator)
        if flags and factor_of(flags[0]).indicator and not factor_of(number).indicator:
            middle, factor = term.typical[parts_of(term.factor).index(number)], factor_of(number)
            reach = min((factor.high - factor.low) / 4, abs(middle) or 1)
            x = np.linspace(middle - reach, middle + reach, 25).clip(factor.low, factor.high)
            for present in (0, 1):
                known: dict[str, Any] = defaultdict(lambda: np.nan, {number: x, flags[0]: present})
                multiples = np.exp(model.sum_of_terms(known.__getitem__))
                rows += [
                    (number, flags[0], present, *pair) for pair in zip(x, multiples, strict=True)
                ]
    return pd.DataFrame(rows, columns=["factor", "indicator", "present", "value", "multiple"])


def variance_inflation(factors: pd.DataFrame) -> pd.Series:
    """1 / (1 - R^2) of each column on the others: the diagonal of the inverse correlation."""
    correlation = np.atleast_2d(np.corrcoef(factors.to_numpy(float), rowvar=False))
    return pd.Series(np.diag(np.linalg.inv(correlation)), factors.columns)


def proportional_hazards(fit: CoxFit) -> pd.DataFrame:
    """Grambsch and Therneau's (1994) test, by factor, of a coefficient that trends with the rank
    of loan age. `age_trend` is the change from the youngest events to the oldest."""
    residuals = fit.schoenfeld_residuals
    age = stats.rankdata(residuals.index) / len(residuals)
    age -= age.mean()
    spread = age @ age or np.nan  # all events at one age leave nothing to test
    trend = fit.events * (age @ residuals.to_numpy()) @ fit.covariance.to_numpy() / spread
    statistic = trend**2 * spread / (fit.events * np.diag(fit.covariance))
    return pd.DataFrame(
        {"age_trend": trend, "age_trend_p_value": stats.chi2.sf(statistic, 1)}, residuals.columns
    )


def fit_sub_periods(
    frame: pd.DataFrame, months: pd.Series, factors: list[str], count: int, ties: Ties
) -> pd.DataFrame:
    """Refit in calendar periods of about equally many events. `months` dates the frame's rows.

    A period has no row for a factor that it cannot identify.
    """
    dated = months[frame.event == 1]
    cuts = np.quantile(dated, np.arange(1, count) / count, method="lower") if len(dated) else []
    tables = []
    for _, dates in months.groupby(np.searchsorted(np.unique(cuts), months)):
        first, last = format_month(dates.min()), format_month(dates.max())
        rows = frame.loc[dates.index]
        if rows.event.sum() >= MIN_EVENTS and (fit := _try_fit(rows, factors, ties)):
            table = fit.summary().reset_index().assign(first=first, last=last, events=fit.events)
            tables.append(table[_SUB_PERIOD_COLUMNS])
        else:
            notice(f"The periods from {first} to {last} have too few events for a refit.")
    return pd.concat(tables) if tables else pd.DataFrame(columns=_SUB_PERIOD_COLUMNS)


def equality_p_values(sub_periods: pd.DataFrame) -> pd.Series:
    """By factor, the Wald test that its coefficient is the same in every period."""
    values = {}
    for factor, rows in sub_periods.groupby("factor"):
        weights = rows.std_error**-2
        gaps = rows.coefficient - np.average(rows.coefficient, weights=weights)
        values[factor] = stats.chi2.sf(weights @ gaps**2, len(rows) - 1)
    return pd.Series(values, dtype=float)


def sample_for_diagnosis(panel: Panel, models: Mapping[str, Predictor]) -> pd.DataFrame:
    factors = [term.factor for name in EVENTS for term in models[name].terms]
    return FactorPanel.of(panel).sample(
        ["period", *FIT_COLUMNS, *factors], "The checks of the factors"
    )


def diagnose_hazards(
    panel: pd.DataFrame, models: Mapping[str, Predictor], sub_periods: int, ties: Ties
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For the hazards fitted to a factor panel: a row for each factor, and the sub-period fits."""
    diagnostics: list[pd.DataFrame] = []
    refits: list[pd.DataFrame] = []
    for name in EVENTS:
        _LOG.info("Checking the factors of the %s model", name)
        frame = cox_frame(panel, name, models[name].terms)
        factors = [term.factor for term in models[name].terms]
        periods = fit_sub_periods(
            frame, period_ends(panel).loc[frame.index], factors, sub_periods, ties
        )
        if fit := _try_fit(frame, factors, ties):
            table = proportional_hazards(fit).assign(
                vif=variance_inflation(frame[fit.coefficients.index]),
                stability_p_value=equality_p_values(periods),
            )
        else:
            notice(f"The sample has too few events to check the {name} model's factors.")
            table = pd.DataFrame(np.nan, factors, _DIAGNOSTICS)
        table = table.reset_index(names="factor")
        for part, parts in ((table, diagnostics), (periods, refits)):
            part.insert(0, "model", name)
            parts.append(part)
    return pd.concat(diagnostics), pd.concat([part for part in refits if len(part)] or refits)


def _try_fit(frame: pd.DataFrame, factors: list[str], ties: Ties) -> CoxFit | None:
    try:
        return fit_frame(frame, factors, ties)
    except InputError:  # fewer events than factors, or no factor that they identify
        return None
