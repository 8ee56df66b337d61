"""Fitted hazards, binning and bands against the truth that generated the data."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import load_config
from mortgagelab.config.models import Signs
from mortgagelab.errors import InputError
from mortgagelab.hazards.bands import estimate_bands, estimate_bands_by_year
from mortgagelab.hazards.baseline import smooth_baseline
from mortgagelab.hazards.binning import bin_columns
from mortgagelab.hazards.cross_check import compare_with_lifelines
from mortgagelab.hazards.experience import expected_events
from mortgagelab.hazards.fitting import fit_hazards
from mortgagelab.hazards.model import HazardModel
from mortgagelab.synthetic.loans import TRUTH, true_baseline
from mortgagelab.tape.tables import Panel

CONFIG = load_config()


def curve_of(x, events):
    panel = Panel(pd.DataFrame({"x": x, "defaulted": events, "prepaid": 0, "months": 1}))
    return bin_columns(panel, ["x"], CONFIG.binning)["x"]["default"]


def refit(rows, **changes):
    return fit_hazards(rows, "prime", CONFIG.hazards.model_copy(update=changes), CONFIG.binning)


@pytest.mark.parametrize("name", ["default", "prepay"])
def test_demo_coefficients_are_recovered_within_their_errors(demo_world, name):
    fit = demo_world.fitted[name].cox
    assert set(TRUTH[name]) <= set(fit.coefficients.index)
    gap = fit.coefficients - [TRUTH[name].get(factor, (0,))[0] for factor in fit.coefficients.index]
    assert (gap.abs() < 3 * fit.std_errors).all()
    assert stats.chi2.sf(gap @ np.linalg.solve(fit.covariance, gap), len(gap)) > 0.003


def test_demo_prepayment_baseline_is_recovered(demo_world):
    model, ages = demo_world.fitted["prepay"].model, np.array([6, 12, 24, 60, 100])
    fitted = np.exp(
        model.log_hazard(lambda name: TRUTH["prepay"].get(name, (0, np.nan))[1], 0, ages)
    )
    np.testing.assert_allclose(fitted, true_baseline("prepay", ages), rtol=0.15)


def test_fitted_hazards_expect_the_events_that_happened(real_world):
    for name, event in (("default", "defaulted"), ("prepay", "prepaid")):
        expected = expected_events(real_world.factors, real_world.fitted[name].model, name).sum()
        assert expected == pytest.approx(real_world.factors[event].sum(), rel=0.01)


def test_lifelines_gives_the_same_fit(demo_world):
    table = compare_with_lifelines(
        demo_world.factors, "default", demo_world.fitted["default"].model, 20_000
    )
    assert table.gap_in_std_errors.max() < 1e-5


def test_late_loans_get_higher_default_baselines(demo_world):
    current, *late = demo_world.fitted["default"].model.status_scales
    assert current < 1 < late[0] < late[1] < late[2]


def test_absent_factors_are_left_out_with_a_notice_unless_asked_for(demo_world, caplog):
    rows = demo_world.factors[::3].assign(fico=np.nan)
    assert "fico" not in refit(rows)["default"].cox.coefficients
    assert "default model, as the tape lacks them: fico" in caplog.text
    with pytest.raises(InputError, match="default_factors: the tape lacks fico"):
        refit(rows, default_factors=["fico"])
    with pytest.raises(InputError, match="Did you mean updated_ltv"):
        refit(rows, default_factors=["update_ltv"])
    with pytest.raises(InputError, match="collinear: updated_ltv, combined_ltv"):
        refit(
            rows.assign(combined_ltv=rows.updated_ltv),
            default_factors=["updated_ltv", "combined_ltv"],
        )


def test_arms_get_baselines_by_reset_and_a_curve_finds_a_hump():
    random, size = np.random.default_rng(1), 150_000
    rows = pd.DataFrame(
        {
            "loan": np.arange(size),
            "months": 1,
            "age": random.integers(1, 49, size),
            "delinquency": np.nan,
        }
    )
    rows["fixed_months"] = random.choice([9999, 24, 36, 60], size, p=[0.5, 0.4985, 0.001, 0.0005])
    rows["updated_ltv"] = random.uniform(0.4, 1.4, size)
    hump = np.exp(-6 * (rows.updated_ltv - 0.9) ** 2)
    after_reset = 1 + 2 * (rows.age > rows.fixed_months)
    rows["defaulted"] = (random.random(size) < 0.02 * hump * after_reset).astype(int)
    rows["prepaid"] = (random.random(size) < 0.01) * (1 - rows.defaulted)
    only = ["updated_ltv"]
    settings = {"default_factors": only, "prepay_factors": only, "curves": only, "signs": Signs()}
    model = refit(rows, **settings)["default"].model
    assert list(model.baselines) == ["arm-24", "fixed"]
    fixed, arm = np.exp(model.log_baseline(model.strata(np.array([9999, 24])), np.array([40, 40])))
    assert arm / fixed == pytest.approx(3, rel=0.2)
    low, middle, high = model.terms[0].contribution(np.array([0.5, 0.9, 1.3]))
    assert (middle - low, middle - high) == pytest.approx((0.96, 0.96), abs=0.25)


def test_baseline_follows_a_peak_and_stays_flat_beyond_the_data():
    age = np.arange(1, 121)
    truth = 0.002 + 0.01 * np.exp(-(((age - 24) / 8) ** 2))
    events = np.random.default_rng(2).poisson(50_000 * truth)
    smooth = smooth_baseline(pd.DataFrame({"age": age, "events": events, "exposure": 50_000.0}))
    np.testing.assert_allclose(smooth, truth[: len(smooth)], rtol=0.15)
    model = HazardModel(baselines={"fixed": list(smooth)})
    assert model.log_baseline(0, np.array([500])) == np.log(smooth[-1])


def test_binning_recovers_a_known_curve_and_its_accuracy_ratio():
    random = np.random.default_rng(3)
    x = random.normal(size=400_000)
    events = random.random(len(x)) < 0.01 * np.exp(0.8 * x)
    curve = curve_of(x, events)
    assert (curve.bins.rows == 20_000).all()
    np.testing.assert_allclose(
        curve.rate_at([-0.5, 0, 0.5]), 0.01 * np.exp([-0.4, 0, 0.4]), rtol=0.1
    )
    auc = stats.mannwhitneyu(x[events], x[~events]).statistic / events.sum() / (~events).sum()
    assert curve.accuracy_ratio() == pytest.approx(2 * auc - 1, abs=0.01)
    power = curve.power_curve()
    area = np.trapezoid(power.event_share, power.exposure_share)
    assert curve.accuracy_ratio() == pytest.approx((2 * area - 1) / (1 - events.mean()))
    assert curve.shape() == "rising"


@pytest.mark.parametrize("share", [0.01, 0.5, 0.99])
def test_an_indicator_gets_two_bins_however_rare(share):
    x = (np.arange(1000) < 1000 * share).astype(float)
    bins = curve_of(x, np.arange(1000) % 7 == 0).bins
    assert list(bins["mean"]) == [0, 1]


def test_bands_count_loan_months_with_exact_limits():
    rows = pd.DataFrame(
        {
            "combined_ltv": np.float32([0.3] * 40 + [0.7] * 10 + [5.0, np.nan]),
            "defaulted": [1] * 3 + [0] * 47 + [1, 1],
            "months": 3,
            "period": pd.to_datetime(["2007-01-01", "2008-01-01"] * 26),
        }
    )
    bands = estimate_bands(rows, CONFIG.bands).set_index("ltv_low")
    assert len(bands) == 20
    assert bands.exposure[bands.exposure > 0].to_dict() == {0.3: 120, 0.7: 30, 1.9: 3}
    for low, defaults, months in ((0.3, 3, 120), (0.7, 0, 30)):
        expected = (defaults / months, *stats.binomtest(defaults, months).proportion_ci())
        assert list(bands.loc[low, ["monthly_pd", "pd_low", "pd_high"]]) == pytest.approx(expected)
    assert np.isnan(bands.monthly_pd[0.5])
    assert estimate_bands_by_year(rows, CONFIG.bands).groupby("year").defaults.sum().to_dict() == {
        2007: 3,
        2008: 1,
    }
