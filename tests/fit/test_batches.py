"""A panel read in batches, of any size, gives what the whole frame gives."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.duration.hazard_regression import PHReg

from mortgagelab.benchmarks.cox import loan_months
from mortgagelab.config import load_config
from mortgagelab.config.models import Signs
from mortgagelab.hazards import fit_cox, risk_sets, spill
from mortgagelab.hazards.bands import estimate_bands, estimate_bands_by_year
from mortgagelab.hazards.binning import bin_columns
from mortgagelab.hazards.experience import status_scales
from mortgagelab.hazards.fitting import cox_frame, fit_hazards
from mortgagelab.hazards.model import HazardModel
from mortgagelab.tape.tables import Panel, rows_until

CONFIG = load_config()
FACTORS = ["updated_ltv", "fico"]
SETTINGS = CONFIG.hazards.model_copy(
    update={"default_factors": FACTORS, "prepay_factors": FACTORS, "curves": ["fico"]}
    | {"signs": Signs()}
)


@pytest.fixture(scope="module")
def frame():
    """Quarterly rows of loans that enter at any age, with two strata and some unknown scores."""
    random = np.random.default_rng(1)
    lengths = random.integers(1, 20, 600)
    loan = np.repeat(np.arange(600), lengths)
    quarter = np.arange(len(loan)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    exits = np.where(quarter == lengths[loan] - 1, random.integers(0, 3, len(loan)), 0)
    fico = np.where(random.random(600) < 0.05, np.nan, random.integers(600, 800, 600))
    return pd.DataFrame(
        {
            "loan": loan,
            "period": (420 + 3 * (quarter + loan % 9)).astype("M8[M]").astype("M8[ms]"),
            "months": 3,
            "age": 3 * quarter + 3 + loan % 7,
            "fixed_months": np.where(loan % 2, 9999, 24),
            "delinquency": random.integers(0, 5, len(loan)).astype(np.float32),
            "defaulted": (exits == 1).astype(np.int8),
            "prepaid": (exits == 2).astype(np.int8),
            "fico": fico[loan].astype(np.float32),
            "updated_ltv": np.float32(random.uniform(0.4, 1.2, len(loan)) + 0.1 * (exits == 1)),
        }
    ).assign(combined_ltv=lambda rows: rows.updated_ltv)


@pytest.fixture(scope="module")
def path(frame, tmp_path_factory):
    file = tmp_path_factory.mktemp("batches") / "panel.parquet"
    frame.to_parquet(file, row_group_size=1000)
    return file


@pytest.mark.parametrize("size", [1, 7, 50, 1000])
def test_batches_of_whole_loans_hold_each_row_once(frame, size):
    batches = list(Panel(frame[:90], "2007-06", batch_rows=size).whole_loans(["age"]))
    expected = rows_until(frame[:90], "2007-06")[["loan", "age"]]
    np.testing.assert_array_equal(pd.concat(batches), expected)
    assert sum(batch.loan.nunique() for batch in batches) == expected.loan.nunique()


@pytest.mark.parametrize(("size", "until"), [(701, "latest"), (2500, "2009-06")])
def test_fits_from_a_file_and_a_scratch_file(frame, path, tmp_path, monkeypatch, size, until):
    rows = rows_until(frame, until)
    whole = fit_hazards(rows, "prime", SETTINGS, CONFIG.binning)
    monkeypatch.setattr(spill, "MEMORY_BYTES", 20_000)
    monkeypatch.setattr(risk_sets, "_BLOCK_ROWS", 500)
    batched = fit_hazards(Panel(path, until, tmp_path, size), "prime", SETTINGS, CONFIG.binning)
    assert not list(tmp_path.iterdir())
    for name, hazard in batched.items():
        design = cox_frame(rows, name, hazard.model.terms)
        direct = fit_cox(design, "start", "stop", "event", FACTORS, "stratum", cluster="loan")
        pd.testing.assert_frame_equal(hazard.cox.summary(), direct.summary(), rtol=1e-6)
        pd.testing.assert_frame_equal(hazard.by_age, whole[name].by_age, rtol=1e-6)
        assert hazard.model.status_scales == pytest.approx(whole[name].model.status_scales)
        assert hazard.cox.rows == rows.fico.notna().sum()
        assert list(hazard.model.baselines) == ["arm-24", "fixed"]


def test_threads_change_no_bit_of_a_fit(path, tmp_path, monkeypatch):
    monkeypatch.setattr(spill, "MEMORY_BYTES", 20_000)
    monkeypatch.setattr(risk_sets, "_BLOCK_ROWS", 500)
    panels = (Panel(path, "latest", tmp_path, 701, threads) for threads in (1, 3))
    one, three = (fit_hazards(panel, "prime", SETTINGS, CONFIG.binning) for panel in panels)
    for name, hazard in one.items():
        assert hazard.model.model_dump() == three[name].model.model_dump()


def test_bins_and_bands_from_a_file(frame, path):
    panel = Panel(path, batch_rows=701)
    for estimate in (estimate_bands, estimate_bands_by_year):
        pd.testing.assert_frame_equal(estimate(panel, CONFIG.bands), estimate(frame, CONFIG.bands))
    uneven = frame.assign(months=1 + frame.loan % 3)
    for source, rows in ((panel, frame), (Panel(uneven, batch_rows=701), uneven)):
        for row in bin_columns(source, ["fico"], CONFIG.binning)["fico"][
            "prepay"
        ].bins.itertuples():
            inside = rows[rows.fico.between(row.low, row.high)]
            counted = len(inside), inside.months.sum(), inside.prepaid.sum(), inside.fico.mean()
            assert (row.rows, row.exposure, row.events, row.mean) == pytest.approx(counted)


def test_a_sample_is_of_whole_loans_and_says_so(frame, path, caplog):
    assert len(Panel(path).sample(["age"], "Checks")) == len(frame)
    assert not caplog.text
    sample = Panel(path, batch_rows=701).sample(["age"], "Checks", most=1000)
    assert 980 < len(sample) == frame.loan.isin(sample.loan).sum() <= 1000
    assert f"Checks use a random {sample.loan.nunique()} of the 600 loans" in caplog.text


def test_a_status_with_no_time_at_risk_takes_the_scale_before_it():
    # Every loan that is 90 days late defaults the next month, and so could never have prepaid.
    rows = pd.DataFrame({"loan": np.arange(400) // 4, "delinquency": np.arange(400) % 4 + 1.0})
    rows = rows.assign(age=rows.delinquency.astype(int), months=1, fixed_months=9999, prepaid=0)
    rows["defaulted"] = (rows.age == 4).astype(int)
    scales = status_scales(rows, HazardModel(baselines={"fixed": [0.01]}), "prepay")
    assert scales == pytest.approx([1, 0.25, 0.5, 0.5])


@pytest.mark.parametrize("rare", [False, True])
def test_a_start_from_a_sample_ends_at_the_fit_to_all_rows(rare):
    rows = loan_months(40_000, 2)
    if rare:  # a category that the sample sees among the events alone
        members = [*rows.index[rows.defaulted == 1][:2], *rows.index[rows.defaulted == 0][[5, 50]]]
        rows["x2"] = rows.index.isin(members).astype(float)
    ours = fit_cox(rows, covariates=["x1", "x2"])
    theirs = PHReg(rows.stop, rows[["x1", "x2"]], rows.defaulted, rows.start + 0.5, ties="efron")
    beta = ours.coefficients.to_numpy()
    assert theirs.score(beta) == pytest.approx(0, abs=1e-7)
    np.testing.assert_allclose(np.linalg.inv(-theirs.hessian(beta)), ours.covariance, rtol=1e-4)
