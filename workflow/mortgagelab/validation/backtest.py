"""The whole backtest: which models are tested on which months, and the tables for each."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mortgagelab.config.validation import BacktestSettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.hazards.fitting import FittedHazard
from mortgagelab.macro.economy import Economy
from mortgagelab.months import format_month, parse_month, to_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import period_ends
from mortgagelab.validation.cohorts import compare, follow_cohorts, follow_vintages
from mortgagelab.validation.predictions import (
    calibration,
    predict_periods,
    rates_by_period,
    summarise_predictions,
)
from mortgagelab.validation.segments import segment_loans
from mortgagelab.validation.split import split_month
from mortgagelab.validation.stability import population_stability

IN_SAMPLE, OUT_OF_TIME, OUT_OF_SAMPLE = "in sample", "out of time", "out of sample"
Refit = Callable[[pd.DataFrame], dict[str, FittedHazard]]


@dataclass(frozen=True)
class Sample:
    name: str
    models: LoanModels
    fitted_to: int | None  # unknown for models from elsewhere
    first: int
    last: int


def run_backtests(
    factors: pd.DataFrame,
    panel: pd.DataFrame,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    refit: Refit | None,
    settings: BacktestSettings,
    until: str = "latest",
) -> dict[str, pd.DataFrame]:
    """The tables predictions, stability, summary, periods, calibration, cohorts, vintages, segments
    and segment_cohorts. `refit` is None for models from elsewhere, and `until` is fit.until."""
    ends = period_ends(factors)
    samples, split = _choose_samples(factors, models, refit, settings.split, until)
    segments = segment_loans(described, settings.segments)
    predictions = predict_periods(factors, models).assign(out_of_time_probability=np.nan)
    parts: dict[str, list[pd.DataFrame]] = {}
    for sample in samples:
        tested = ends.between(sample.first, sample.last)
        own = sample.models is models
        predicted = predictions[tested] if own else predict_periods(factors[tested], sample.models)
        if sample.name == OUT_OF_TIME:
            predictions["out_of_time_probability"] = predicted.default_probability
        loans = (panel, described, economy, sample.models)
        cohorts = follow_cohorts(*loans, settings, sample.first, sample.last)
        span = {
            "fitted_to": None if sample.fitted_to is None else format_month(sample.fitted_to),
            "tested_from": format_month(sample.first),
            "tested_to": format_month(sample.last),
        }
        for name, table in {
            "summary": pd.DataFrame([span | summarise_predictions(predicted)]),
            "periods": rates_by_period(predicted),
            "calibration": calibration(predicted, settings.bins),
            "cohorts": compare(cohorts, "cohort"),
            "vintages": compare(follow_vintages(*loans, sample.first, sample.last), "vintage"),
            "segments": _by_segment(predicted, segments, _summary_row),
            "segment_cohorts": _by_segment(cohorts, segments, lambda r: compare(r, "cohort")),
        }.items():
            table.insert(0, "sample", sample.name)
            parts.setdefault(name, []).append(table)

    variables = {"default_probability": predictions.default_probability}
    variables |= {term.factor: factors[term.factor] for term in models.default.all_terms}
    stability = population_stability(variables, (ends > split).to_numpy(), settings.bins)
    tables = {"predictions": predictions, "stability": stability.assign(split=format_month(split))}
    return tables | {name: _join(found) for name, found in parts.items()}


def _choose_samples(
    factors: pd.DataFrame, models: LoanModels, refit: Refit | None, wanted: str, until: str
) -> tuple[list[Sample], int]:
    """The samples, and the month that divides the tape into an earlier and a later part."""
    ends = period_ends(factors)
    first, last = int(to_months(factors.period).min()), int(ends.max())
    split = split_month(factors, wanted)
    if refit is None:
        return [Sample(OUT_OF_SAMPLE, models, None, first, last)], split
    seen = last if until == "latest" else int(ends[ends <= parse_month(until)].max())
    samples = [Sample(IN_SAMPLE, models, seen, first, seen)]
    if seen < last and (wanted == "auto" or split == seen):
        return [*samples, Sample(OUT_OF_TIME, models, seen, seen + 1, last)], seen
    try:
        if split >= last:
            raise InputError("No period follows the split.")
        with quietly():
            refitted = refit(factors[ends <= split])
    except InputError as error:
        notice(f"There is no out-of-time test from {format_month(split)}. {error}")
        return samples, split
    default, prepay = (
        refitted[name].model.model_copy(update={"expert_terms": models.named()[name].expert_terms})
        for name in ("default", "prepay")
    )
    earlier = replace(models, default=default, prepay=prepay)
    return [*samples, Sample(OUT_OF_TIME, earlier, split, split + 1, last)], split


def _summary_row(predicted: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame([summarise_predictions(predicted)])


def _by_segment(
    rows: pd.DataFrame, segments: pd.DataFrame, measure: Callable[[pd.DataFrame], pd.DataFrame]
) -> pd.DataFrame:
    loan, tables = segments.index.get_indexer(rows.loan_id), []
    for segment, groups in segments.items():
        for group, members in rows.groupby(groups.array[loan], observed=True):
            tables.append(measure(members).assign(segment=segment, group=group))
    columns = ["segment", "group", *measure(rows[:0])]
    return pd.concat(tables)[columns] if tables else pd.DataFrame(columns=columns)


def _join(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
