"""The whole backtest: in sample with the run's models, and out of time with earlier ones."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from mortgagelab.config.validation import BacktestSettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.hazards.fitting import FittedHazard
from mortgagelab.macro.economy import Economy
from mortgagelab.months import format_month, to_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import period_ends
from mortgagelab.validation.cohorts import compare, follow_cohorts, follow_vintages
from mortgagelab.validation.predictions import (
    predict_periods,
    rates_by_period,
    summarise_predictions,
)
from mortgagelab.validation.split import split_month


def run_backtests(
    factors: pd.DataFrame,
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    refit: Callable[[pd.DataFrame], dict[str, FittedHazard]],
    settings: BacktestSettings,
) -> dict[str, pd.DataFrame]:
    """The tables predictions, summary, periods, cohorts and vintages."""
    starts, ends = to_months(factors.period), period_ends(factors)
    first, last = int(starts.min()), int(ends.max())
    predictions = predict_periods(factors, models)
    samples = {"in sample": (models, first, last, predictions)}
    split = split_month(factors, settings.split)
    try:
        if split >= last:
            raise InputError("No period follows the split.")
        with quietly():
            earlier = refit(factors[ends <= split])
    except InputError as error:
        notice(f"There is no out-of-time test from {format_month(split)}. {error}")
    else:
        old = replace(models, default=earlier["default"].model, prepay=earlier["prepay"].model)
        later = predict_periods(factors[ends > split], old)
        samples["out of time"] = (old, split + 1, split, later)
        predictions = predictions.assign(out_of_time_probability=later.default_probability)

    tables: dict[str, list[pd.DataFrame]] = {
        n: [] for n in ("summary", "periods", "cohorts", "vintages")
    }
    for sample, (tested, start, fitted_to, predicted) in samples.items():
        span = {"fitted_to": format_month(fitted_to), "tested_from": format_month(start)}
        loans = (panel, described, economy, tested)
        for name, table in {
            "summary": pd.DataFrame([span | summarise_predictions(predicted)]),
            "periods": rates_by_period(predicted),
            "cohorts": compare(follow_cohorts(*loans, settings, start, last), "cohort"),
            "vintages": compare(follow_vintages(*loans, start, last), "vintage"),
        }.items():
            table.insert(0, "sample", sample)
            tables[name].append(table)
    return {"predictions": predictions} | {name: pd.concat(parts) for name, parts in tables.items()}
