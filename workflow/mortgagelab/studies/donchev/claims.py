"""Our values for the paper's printed numbers and claims, in its own units."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.config.donchev import DonchevSettings
from mortgagelab.studies.donchev.example import example_default_probability
from mortgagelab.studies.donchev.fitting import WITH_LTV
from mortgagelab.studies.donchev.intensity import MACRO_FACTORS
from mortgagelab.studies.donchev.notes import note_layers
from mortgagelab.studies.donchev.storm import YEAR, StormResults, variants
from mortgagelab.studies.papers import CUT_DIGIT, DELAYED_ENTRY, FITTED_BASELINE
from mortgagelab.studies.scorecard import READINGS, SAMPLING_ERRORS, Measured, Reading
from mortgagelab.studies.tables import select

# The paper's design: what it has cells for, and the size of its run.
NOTES = ("A1", "A2", "A3", "B", "C", "D", "E")
SCENARIOS = ("standard", "base", "stress")
DECLINES = (0.0, 0.1, 0.2, 0.3)
PAPER_PATHS = 5000
# The worked example puts today at 1 August 2009.
_MONTHS_TO_END_OF = {2009: 5, 2010: 17}
_MISPRINTS = {
    "figure 5.6": "The text says that no note loses, but table 5 has a few hits.",
    "figure 5.8": "The text counts its hits out of 1,000 paths, and table 5 the same out of 5,000.",
}
_Z_NOTE = "On this tape, z is {:.1f} in the zero-filled fit."
_SIGNIFICANT = special.ndtri(0.975)


def measure_paper(results: StormResults, settings: DonchevSettings) -> Iterator[Measured]:
    """All that needs only the paper's own parameters."""
    yield from _closed_forms(settings)
    for reading in READINGS:
        notes = select(results.notes, variant=reading, months=YEAR)
        for row in (
            *_pool_loss(results, settings, reading),
            *_table_5(notes, settings.paths, reading),
            *_note_figures(notes, settings.paths, reading),
        ):
            yield replace(row, convention=FITTED_BASELINE.name * (reading == "implied"))
    longer = select(
        results.summary,
        variant="stated",
        scenario="base",
        decline=settings.featured_decline,
        measure="mean",
    )
    if len(longer) > 1:
        means = ", ".join(f"{row.value:.3%} in {row.months} months" for row in longer.itertuples())
        grows = float((np.diff(longer.value) > 0).all())
        yield Measured("section 5.5", "losses grow with the horizon", grows, note=f"Mean {means}.")


def measure_bias(summary: pd.DataFrame) -> Iterator[Measured]:
    rows = select(summary, design="zero_filled").query("factor in @MACRO_FACTORS")
    holds = (rows.bias.abs() <= SAMPLING_ERRORS * rows.std_error).all()
    note = "; ".join(
        f"{row.factor} {row.coefficient:.1f} (error {row.std_error:.1f}) for a true "
        f"{row.true_coefficient:.1f}"
        for row in rows.itertuples()
    )
    item = "zero-filling leaves known coefficients unbiased"
    yield Measured("section 4.3", item, float(holds), data="synthetic", note=f"Mean {note}.")


def measure_tape(coefficients: pd.DataFrame, synthetic: bool) -> Iterator[Measured]:
    """The claims that another tape can test. Its coefficients are no estimate of the bank's."""
    data: Literal["real", "synthetic"] = "synthetic" if synthetic else "real"

    def claim(exhibit: str, item: str, holds: bool, note: str) -> Measured:
        row = Measured(exhibit, item, float(holds), "implied", data=data, note=note)
        return replace(row, convention=DELAYED_ENTRY.name)

    his = select(coefficients, model="zero_filled").set_index("factor")
    for factor, z in his.z.items():
        item, note = f"{factor} raises the hazard", _Z_NOTE.format(z)
        yield claim("section 5.1", item, z > _SIGNIFICANT, note)
    for z in select(coefficients, model=WITH_LTV, factor="original_ltv").z:
        item, note = "original_ltv is not significant", _Z_NOTE.format(z)
        yield claim("section 5.1", item, abs(z) < _SIGNIFICANT, note)
    sound = select(coefficients, model="time_varying").set_index("factor")
    if macro := [factor for factor in MACRO_FACTORS if factor in his.index]:
        errors = np.hypot(his.std_error, sound.std_error)
        holds = ((his.coefficient - sound.coefficient).abs() <= SAMPLING_ERRORS * errors)[macro]
        note = "; ".join(
            f"{name} {his.coefficient[name]:.1f} against {sound.coefficient[name]:.1f}"
            for name in macro
        )
        item = "zero-filling agrees with the time-varying fit"
        yield claim("section 4.3", item, holds.all(), f"Zero-filled against time-varying: {note}.")


def _closed_forms(settings: DonchevSettings) -> Iterator[Measured]:
    beta = variants(settings)["implied"].recovery
    yield Measured("section 4.4", "mean loss given default (%)", 100 * (1 - beta.mean))
    note = "Equation 4.7 on the printed mean and standard deviation."
    yield Measured("section 4.4", "Beta alpha", beta.alpha, note=note)
    yield Measured("section 4.4", "Beta beta", beta.beta, note=note)

    chance, item = example_default_probability(settings), "probability of default in a year"
    yield Measured("section 5.1", item, chance, note="The paper seems to cut its last digit off.")
    cut = np.floor(1e6 * chance) / 1e6
    yield Measured("section 5.1", item, cut, "implied", convention=CUT_DIGIT.name)
    yield Measured("section 5.2", "expected loss (%)", 100 * chance * (1 - beta.mean))

    for scenario, (year, months) in product(SCENARIOS[1:], _MONTHS_TO_END_OF.items()):
        growth = (1 + settings.unemployment.drifts[scenario]) ** months
        yield Measured(
            "section 5.3",
            f"{scenario} unemployment at the end of {year} (%)",
            100 * settings.unemployment.start * growth,
            note=f"The mean after {months} months. The drift only aims at the printed level.",
        )
    for name, enhancement in note_layers(settings.deal, YEAR).enhancement.items():
        if name in NOTES[:-1]:
            yield Measured("table 5.4b", f"{name} enhancement (%)", 100 * enhancement)


def _pool_loss(
    results: StormResults, settings: DonchevSettings, reading: Reading
) -> Iterator[Measured]:
    rows = select(results.summary, variant=reading, months=YEAR, scenario="standard", decline=0)
    both_runs = np.sqrt(1 + settings.paths / PAPER_PATHS)
    for row in rows.itertuples():
        yield Measured(
            "table 5.4a",
            f"{row.measure} (%)",
            100 * row.value,
            reading,
            100 * row.std_error * both_runs,
            calibrated=(row.measure, reading) == ("mean", "implied")
            and not settings.baseline.yearly,
        )


def _table_5(notes: pd.DataFrame, paths: int, reading: Reading) -> Iterator[Measured]:
    for row in notes.itertuples():
        if row.note in NOTES and row.scenario in SCENARIOS and row.decline in DECLINES:
            item = f"{row.note} {row.scenario} decline {row.decline:.0%} (%)"
            yield _frequency("table 5", item, row.hits, paths, 100, reading)


def _note_figures(notes: pd.DataFrame, paths: int, reading: Reading) -> Iterator[Measured]:
    for exhibit, scenario in zip(
        ("figure 5.4b", "figure 5.6", "figure 5.8"), SCENARIOS, strict=True
    ):
        hits = select(notes, scenario=scenario, decline=0).hits.max()
        measured = _frequency(
            exhibit, "paths with a loss to any note (%)", hits, paths, 100, reading
        )
        yield replace(measured, note=_MISPRINTS.get(exhibit, ""))
    for row in select(notes, scenario="stress", decline=0.2).itertuples():
        if row.note in NOTES[-3:]:
            item = f"paths in {PAPER_PATHS} that hit {row.note}"
            yield _frequency("figure 5.91", item, row.hits, paths, PAPER_PATHS, reading)


def _frequency(
    exhibit: str, item: str, hits: int, paths: int, unit: float, reading: Reading
) -> Measured:
    """The binomial error of both runs. A hit and a miss are added to ours, since a count of zero
    would otherwise claim to have no error."""
    chance = (hits + 1) / (paths + 2)
    error = np.sqrt(chance * (1 - chance) * (1 / paths + 1 / PAPER_PATHS))
    return Measured(exhibit, item, unit * hits / paths, reading, unit * error)
