"""The whole backtest: which models are tested on which months, and the tables for each."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.config.validation import BacktestSettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.hazards.experience import HAZARD_COLUMNS
from mortgagelab.hazards.fitting import FittedHazard
from mortgagelab.macro.economy import Economy
from mortgagelab.months import format_month, parse_month, to_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import Panel, loan_places, period_ends, write_batches
from mortgagelab.validation import cohorts
from mortgagelab.validation.predictions import predict_periods, rates_by_period, sums_by_period
from mortgagelab.validation.segments import segment_loans
from mortgagelab.validation.split import count_periods, split_month
from mortgagelab.validation.stability import Stability
from mortgagelab.validation.tally import Tally

IN_SAMPLE, OUT_OF_TIME, OUT_OF_SAMPLE = "in sample", "out of time", "out of sample"
Refit = Callable[[Panel], dict[str, FittedHazard]]
_LOG = logging.getLogger(__name__)
_SEGMENT_COLUMNS = [
    "loan_id",
    "state",
    "product",
    "margin",
    "original_ltv",
    "fico",
    "original_balance",
]
_FOLLOWED_BATCHES = 4  # of the panel at once, since few of its rows start a cohort


@dataclass(frozen=True)
class Sample:
    name: str
    models: LoanModels
    fitted_to: int | None  # unknown for models from elsewhere
    first: int
    last: int


class _Scores:
    """A sample's one-period predictions, added up."""

    def __init__(self, segments: pd.DataFrame) -> None:
        self._segments, self._all = segments, Tally()
        self._by_segment = {name: Tally(len(c.cat.categories)) for name, c in segments.items()}
        self._periods: list[pd.DataFrame] = []

    def add(self, predicted: pd.DataFrame, loan: np.ndarray) -> None:
        self._all.add(predicted)
        self._periods.append(sums_by_period(predicted))
        for name, tally in self._by_segment.items():
            tally.add(predicted, self._segments[name].array.codes[loan])

    def tables(self, sample: Sample, bins: int) -> dict[str, pd.DataFrame]:
        summary = self._all.summary()
        span = {
            "fitted_to": None if sample.fitted_to is None else format_month(sample.fitted_to),
            "tested_from": format_month(sample.first),
            "tested_to": format_month(sample.last),
        }
        groups = [
            {"segment": name, "group": group} | tally.summary(place)
            for name, tally in self._by_segment.items()
            for place, group in enumerate(self._segments[name].cat.categories)
        ]
        return {
            "summary": pd.DataFrame([span | summary]),
            "periods": rates_by_period(self._periods),
            "calibration": self._all.calibration(bins),
            "segments": pd.DataFrame(
                [row for row in groups if row["rows"]], columns=["segment", "group", *summary]
            ),
        }


def run_backtests(
    factors: pd.DataFrame | Panel,
    panel: pd.DataFrame | Panel,
    described: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    refit: Refit | None,
    settings: BacktestSettings,
    until: str = "latest",
    predictions: Path | None = None,
    changing: ChangingColumns | None = None,
) -> dict[str, pd.DataFrame]:
    """The tables predictions, stability, summary, periods, calibration, cohorts, vintages, segments
    and segment_cohorts. `refit` is None for models from elsewhere, and `until` is fit.until.

    With a path for `predictions`, that table is written there and not returned.
    """
    factors, panel = FactorPanel.of(factors), Panel.of(panel)
    periods = count_periods(factors)
    samples, split = _choose_samples(factors, periods, models, refit, settings.split, until)
    segments = segment_loans(described[_SEGMENT_COLUMNS], settings.segments)
    scores = [_Scores(segments) for _ in samples]
    stability = Stability(int(periods.rows.sum()), split, settings.bins)

    def scored() -> Iterator[pd.DataFrame]:
        for predicted in _predict(factors, models, samples, scores, segments.index):
            stability.add(predicted)
            yield predicted.drop(columns="months")

    _LOG.info("Predicting each period")
    tables = {}
    if predictions:
        write_batches(scored(), predictions, repeated=["loan_id", "period"])
    else:
        tables["predictions"] = pd.concat(scored())
    tables["stability"] = stability.table(factors, models.default.inputs)
    parts: dict[str, list[pd.DataFrame]] = {}
    for sample, score in zip(samples, scores, strict=True):
        _LOG.info("Following cohorts and vintages, %s", sample.name)
        followed = _follow(panel, described, economy, sample, segments, settings, changing)
        for name, table in (score.tables(sample, settings.bins) | followed).items():
            table.insert(0, "sample", sample.name)
            parts.setdefault(name, []).append(table)
    return tables | {name: _join(found) for name, found in parts.items()}


def _predict(
    factors: Panel,
    models: LoanModels,
    samples: Sequence[Sample],
    scores: Sequence[_Scores],
    ids: pd.Index,
) -> Iterator[pd.DataFrame]:
    """The table of predictions in batches, each of which is also added to the samples' scores."""
    hazards = [hazard for s in samples for hazard in (s.models.default, s.models.prepay)]
    used = ["penalty_months", *(name for hazard in hazards for name in hazard.inputs)]
    for batch in factors.batches(["loan_id", "period", *HAZARD_COLUMNS, *used]):
        ends, loan = period_ends(batch), loan_places(batch.loan_id, ids)
        table, out_of_time = predict_periods(batch, models), np.full(len(batch), np.nan)
        for sample, score in zip(samples, scores, strict=True):
            tested = ends.between(sample.first, sample.last).to_numpy()
            own = sample.models is models
            predicted = table[tested] if own else predict_periods(batch[tested], sample.models)
            if sample.name == OUT_OF_TIME:
                out_of_time[tested] = predicted.default_probability
            score.add(predicted, loan[tested])
        yield table.assign(out_of_time_probability=out_of_time, months=batch.months)


def _follow(
    panel: Panel,
    described: pd.DataFrame,
    economy: Economy,
    sample: Sample,
    segments: pd.DataFrame,
    settings: BacktestSettings,
    changing: ChangingColumns | None,
) -> dict[str, pd.DataFrame]:
    groupings = {"cohorts": ["cohort"], "vintages": ["vintage"]}
    groupings |= {name: [name, "cohort"] for name in segments}
    counts: dict[str, pd.DataFrame] = {}
    larger = replace(panel, batch_rows=_FOLLOWED_BATCHES * panel.batch_rows)
    for rows in larger.whole_loans(cohorts.PANEL_COLUMNS, "loan_id"):
        present = segments.index.get_indexer(rows.loan_id.unique())
        loans = (rows, described.iloc[present[present >= 0]], economy, sample.models)
        vintages = cohorts.follow_vintages(*loans, sample.first, sample.last, changing)
        members = cohorts.follow_cohorts(*loans, settings, sample.first, sample.last, changing)
        places = loan_places(members.loan_id, segments.index)
        members = members.assign(**{name: c.array[places] for name, c in segments.items()})
        for name, keys in groupings.items():
            new = cohorts.count_exits(vintages if name == "vintages" else members, keys)
            counts[name] = cohorts.add_counts([counts[name], new], keys) if name in counts else new
    whole = cohorts.compare_counts(counts["cohorts"], "cohort")
    groups = [
        cohorts.compare_counts(own, "cohort").assign(segment=name, group=group)
        for name in segments
        for group, own in counts[name].groupby(name, observed=True)
    ]
    columns = ["segment", "group", *whole]
    return {
        "cohorts": whole,
        "vintages": cohorts.compare_counts(counts["vintages"], "vintage"),
        "segment_cohorts": pd.concat(groups)[columns] if groups else pd.DataFrame(columns=columns),
    }


def _choose_samples(
    factors: Panel,
    periods: pd.DataFrame,
    models: LoanModels,
    refit: Refit | None,
    wanted: str,
    until: str,
) -> tuple[list[Sample], int]:
    """The samples, and the month that divides the tape into an earlier and a later part."""
    ends = periods.end
    first, last = int(to_months(periods.period).min()), int(ends.max())
    split = split_month(periods, wanted)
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
            refitted = refit(factors.up_to(format_month(split)))
    except InputError as error:
        notice(f"There is no out-of-time test from {format_month(split)}. {error}")
        return samples, split
    default, prepay = (
        refitted[name].model.model_copy(update={"expert_terms": models.named()[name].expert_terms})
        for name in ("default", "prepay")
    )
    earlier = replace(models, default=default, prepay=prepay)
    return [*samples, Sample(OUT_OF_TIME, earlier, split, split + 1, last)], split


def _join(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
