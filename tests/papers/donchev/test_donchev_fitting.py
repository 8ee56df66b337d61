"""Donchev's specification on tapes, the bias of its zeros, and the chapter without a fit."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.macro.history import REQUIRED, MacroHistory
from mortgagelab.months import to_dates
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.chapters.donchev_fits import add_tape_fit
from mortgagelab.studies.donchev.bias import (
    estimate_on_synthetic_tapes,
    summarise_bias,
    synthetic_rows,
)
from mortgagelab.studies.donchev.claims import measure_bias, measure_tape
from mortgagelab.studies.donchev.designs import design_rows
from mortgagelab.studies.donchev.fitting import PANEL_COLUMNS, WITH_LTV, fit_tape, tape_rows
from mortgagelab.studies.donchev.intensity import Intensity
from mortgagelab.studies.scorecard import measured_table, score
from mortgagelab.studies.tables import select


def settings(**bias):
    return resolve_config({"donchev": {"bias": bias}}).donchev


@pytest.fixture(scope="module")
def rows():
    chosen = settings(loans=2000, default_hazard=0.004)
    table = synthetic_rows(chosen, chosen.coefficients.model_dump(), tape=0)
    return table.assign(original_ltv=np.random.default_rng(1).uniform(0.5, 1, 2000)[table.loan])


def test_only_survivors_are_zero_filled():
    table = pd.DataFrame(
        [
            ("a", 4, 5, 1, 0, 0.06),
            ("a", 3, 4, 0, 0, 0.05),
            ("b", 0, 1, 0, 1, 0.07),
            ("c", 0, 1, 0, 0, 0.08),
            ("c", 1, 2, 0, 0, 0.09),
        ],
        columns=["loan", "start", "stop", "defaulted", "prepaid", "unemployment"],
    )
    filled = design_rows(table, "zero_filled")[["start", "stop", "unemployment"]]
    assert filled.to_numpy().tolist() == [[3, 5, 0.06], [0, 1, 0.07], [0, 2, 0]]
    assert list(design_rows(table, "last_observed").unemployment) == [0.06, 0.07, 0.09]


def test_the_covariance_table_agrees_with_statsmodels(rows):
    fits, loans = fit_tape(rows, 0.25), design_rows(rows, "zero_filled")
    names = ["dti", "unemployment", "rate", "original_ltv"]
    oracle = PHReg(loans.stop, loans[names], loans.defaulted, ties="breslow").fit()
    ours = select(fits.coefficients(), model=WITH_LTV)
    assert ours.coefficient.to_numpy() == pytest.approx(oracle.params, rel=1e-5)
    covariance = select(fits.covariances(), model=WITH_LTV).covariance.to_numpy()
    assert covariance == pytest.approx(oracle.cov_params().ravel(), rel=1e-4)


def test_a_fitted_model_gives_back_its_tapes_defaults(rows):
    model = Intensity.from_fit(fit_tape(rows, 0.25).fits["time_varying"])
    exposure = model.baseline(rows.stop.to_numpy()) - model.baseline(rows.start.to_numpy())
    assert exposure @ model.relative_risk(rows) == pytest.approx(rows.defaulted.sum(), rel=0.02)


def test_zero_filling_invents_an_effect_and_the_time_varying_fit_does_not():
    summary = summarise_bias(
        estimate_on_synthetic_tapes(settings(tapes=12, loans=1500, default_hazard=0.004))
    )
    sound = select(summary, design="time_varying")
    assert (sound.bias.abs() < 3 * sound.std_error).all()
    assert sound.coverage.mean() > 0.85
    placebo = select(summary, design="zero_filled", truth="no_effect", true_coefficient=0)
    assert list(placebo.coefficient > 20) == [True, True]
    (claim,) = measure_bias(summary)
    assert claim.reproduced == 0


def test_synthetic_tapes_that_are_too_small_are_explained():
    with pytest.raises(InputError, match=r"donchev\.bias"):
        estimate_on_synthetic_tapes(settings(loans=5))


def test_factors_that_a_tape_cannot_support_are_left_out(rows, caplog):
    # In a single vintage, the national rate is a function of age.
    fits = fit_tape(rows.assign(dti=np.nan, rate=0.001 * rows.stop), 0.25)
    assert set(fits.coefficients().factor) == {"unemployment", "original_ltv"}
    assert "lacks them: dti" in caplog.text
    assert "cannot identify it: rate" in caplog.text


@pytest.mark.parametrize(
    "change",
    [
        lambda rows: rows.iloc[:0],
        lambda rows: rows[rows.loan < 50],
        lambda rows: rows.assign(dti=np.nan, unemployment=0.05, rate=np.nan),
    ],
)
def test_a_tape_that_cannot_be_fitted_gives_a_skipped_analysis(rows, change, tmp_path, caplog):
    fits = fit_tape(change(rows), 0.25)
    assert "was not fitted" in caplog.text
    assert not list(measure_tape(fits.coefficients(), synthetic=False))
    fits.coefficients().to_csv(tmp_path / "coefficients.csv", index=False)
    chapter = Chapter(tmp_path, "", synthetic=False)
    add_tape_fit(chapter, SimpleNamespace(get=lambda name: tmp_path / f"{name}.csv"))
    chapter.save()
    assert json.loads((tmp_path / "chapter.json").read_text())["blocks"][-1]["kind"] == "skipped"


def test_the_rate_is_that_of_the_month_before(caplog):
    observed = [(name, "US", m, m / 1000, "") for name in REQUIRED for m in range(10, 20)]
    history = MacroHistory(
        pd.DataFrame(observed, columns=["series", "region", "month", "value", "name"])
    )
    panel = pd.DataFrame({"period": to_dates([12, 15, 30]), "age": [3, 6, 21], "months": 3})
    table = tape_rows(panel, history, ["treasury_3m", "treasury_10y"])
    assert list(table.rate) == pytest.approx([0.011, 0.014, np.nan], nan_ok=True)
    assert "rate is treasury_10y" in caplog.text


def test_zero_filling_reverses_the_rate_on_the_real_panel(real_world):
    rows = tape_rows(real_world.factors[PANEL_COLUMNS], real_world.history, ["treasury_3m"])
    table = fit_tape(rows, 0.25).coefficients()
    z = table.set_index(["model", "factor"]).z
    assert z["zero_filled", "rate"] > 3
    assert z["time_varying", "rate"] < -3
    scores = score("donchev", measured_table(measure_tape(table, synthetic=False)))
    verdicts = scores.set_index("item").verdict
    assert verdicts["zero-filling agrees with the time-varying fit"] == "differs"
    assert verdicts["dti raises the hazard"] == "private-data"
