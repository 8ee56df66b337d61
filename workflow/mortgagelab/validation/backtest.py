"""The whole backtest: which models are tested on which months, and the tables for each."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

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
from mortgagelab.processes import together
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import (
    Panel,
    frame_of,
    loan_places,
    period_ends,
    rows_where,
    write_batches,
)
from mortgagelab.threads import ahead, in_order
from mortgagelab.validation import cohorts
from mortgagelab.validation.predictions import predict_periods, rates_by_period, sums_by_period
from mortgagelab.validation.segments import segment_loans
from mortgagelab.validation.split import count_periods, split_month
from mortgagelab.validation.stability import Stability
from mortgagelab.validation.tally import Binned, Tally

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
_UNSEEN = "out_of_time_probability"
_HELD_COUNTS = 32  # tables, before they are added up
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

    def add(self, binned: Binned, by_period: pd.DataFrame, loan: np.ndarray) -> None:
        self._all.add(binned)
        self._periods.append(by_period)
        for name, tally in self._by_segment.items():
            tally.add(binned, self._segments[name].array.codes.take(loan))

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
    half = max(factors.threads // 2, 1)

    def predict() -> tuple[dict[str, pd.DataFrame], list[_Scores]]:
        _LOG.info("Predicting each period")
        source = replace(factors, threads=half, coded=predictions is not None)
        scores = [_Scores(segments) for _ in samples]
        stability, tables = Stability(int(periods.rows.sum()), split, settings.bins), {}

        def scored() -> Iterator[pd.DataFrame]:
            for predicted in _predict(source, models, samples, scores, segments.index):
                stability.add(predicted)
                del predicted["months"]
                yield predicted

        if predictions:
            batches = ahead(scored(), half)
            write_batches(batches, predictions, ["loan_id", "period"], lambda name: name != _UNSEEN)
        else:
            tables["predictions"] = pd.concat(scored())
        return tables | {"stability": stability.table(source, models.default.inputs)}, scores

    def follow() -> list[dict[str, pd.DataFrame]]:
        _LOG.info("Following cohorts and vintages")
        book = replace(cohorts.Book.of(described, economy), ids=segments.index)
        rows = replace(panel, threads=half)
        counts = _follow(rows, book, economy, samples, segments, settings, changing)
        return [_compare(own, list(segments)) for own in counts]

    predicted, compared = together(predict, follow, factors.threads)
    tables, scores = predicted
    parts: dict[str, list[pd.DataFrame]] = {}
    for sample, score, followed in zip(samples, scores, compared, strict=True):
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

    def predict(batch: pd.DataFrame) -> tuple[pd.DataFrame, list[tuple[Any, ...]]]:
        ends, loan = period_ends(batch).to_numpy(), loan_places(batch.loan_id, ids)
        table, out_of_time = predict_periods(batch, models), np.full(len(batch), np.nan)
        parts = []
        for sample in samples:
            tested = (ends >= sample.first) & (ends <= sample.last)
            if sample.models is models:
                predicted = rows_where(table, tested)
            else:
                predicted = predict_periods(rows_where(batch, tested), sample.models)
            if sample.name == OUT_OF_TIME:
                out_of_time[tested] = predicted.default_probability
            parts.append((Binned(predicted), sums_by_period(predicted), loan[tested]))
        added = {_UNSEEN: out_of_time, "months": batch.months}
        return frame_of(dict(table.items()) | added, batch.index), parts

    for table, parts in factors.map(predict, ["loan_id", "period", *HAZARD_COLUMNS, *used]):
        for score, part in zip(scores, parts, strict=True):
            score.add(*part)
        yield table


def _follow(
    panel: Panel,
    book: cohorts.Book,
    economy: Economy,
    samples: Sequence[Sample],
    segments: pd.DataFrame,
    settings: BacktestSettings,
    changing: ChangingColumns | None,
) -> list[dict[str, pd.DataFrame]]:
    """For each sample, the counts of exits by cohort, by vintage and by each segment's cohorts."""
    groupings = {"cohorts": ["cohort"], "vintages": ["vintage"]}
    groupings |= {name: [name, "cohort"] for name in segments}

    def count(task: tuple[pd.DataFrame, int]) -> tuple[int, dict[str, pd.DataFrame]]:
        rows, sample = task[0], samples[task[1]]
        loans, span = (rows, book, economy, sample.models), (sample.first, sample.last, changing)
        vintages = cohorts.follow_vintages(*loans, *span)
        members = cohorts.follow_cohorts(*loans, settings, *span)
        places = members.loan.to_numpy()
        found = {"vintages": cohorts.count_exits(vintages, ["vintage"])}
        count_by = cohorts.exit_counter(members, ["cohort"])
        found["cohorts"] = count_by({})
        for name, groups in segments.items():
            found[name] = count_by({name: groups.array.take(places)})
        return task[1], found

    larger = replace(panel.with_codes(), batch_rows=_FOLLOWED_BATCHES * panel.batch_rows)
    batches = larger.whole_loans(cohorts.PANEL_COLUMNS, "loan_id")
    tasks = ((rows, number) for rows in batches for number in range(len(samples)))
    parts = [{name: list[pd.DataFrame]() for name in groupings} for _ in samples]
    for number, found in in_order(count, tasks, panel.threads):
        for name, own in parts[number].items():
            own.append(found[name])
            if len(own) == _HELD_COUNTS:
                own[:] = [cohorts.add_counts(own, groupings[name])]
    return [{name: cohorts.add_counts(own[name], groupings[name]) for name in own} for own in parts]


def _compare(counts: dict[str, pd.DataFrame], segments: list[str]) -> dict[str, pd.DataFrame]:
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
