"""The long-history economy: its equation, its estimator and the backtest that judges it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import load_config
from mortgagelab.errors import InputError
from mortgagelab.macro.cycle import USUAL_UNREST, Cycle, Position
from mortgagelab.macro.densities import forecast_outcomes, score_forecasts, summarise_outcomes
from mortgagelab.macro.estimates import LongHistory
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.long_history import estimate_cycle, read_countries
from mortgagelab.macro.paths import complete_economy, simulate_economy
from mortgagelab.months import parse_month
from mortgagelab.resources import SHIPPED_ESTIMATES
from support.economy import past_of, small_history, small_model

SHIPPED = LongHistory.load(SHIPPED_ESTIMATES)
SETTINGS = load_config().economy


def test_a_position_uses_the_unbroken_years_before_it():
    prices = np.random.default_rng(1).normal(0.04, 0.05, 40).cumsum()
    prices[9] = np.nan
    growth, gap, unrest = (values[:, 0] for values in Position.of(prices[:, None]))
    for year, first in ((8, 0), (15, 10), (39, 20)):
        years = np.arange(first, year + 1)
        line = np.polyval(np.polyfit(years, prices[years], 1), year)
        assert gap[year] == pytest.approx(prices[year] - line)
        assert growth[year] == pytest.approx(prices[year] - prices[year - 1])
        assert unrest[year] == pytest.approx(np.mean(np.diff(prices[years], 2)[-10:] ** 2) ** 0.5)
    assert np.isnan(gap[[0, 1, 9, 10, 11]]).all()


def test_paths_have_the_distribution_that_the_estimator_fits():
    model = small_model("2006-12")
    certain = model.housing.estimate.model_copy(update={"error_root": np.zeros((6, 6)).tolist()})
    model = model.model_copy(
        update={"housing": model.housing.model_copy(update={"estimate": certain})}
    )
    past = past_of(model, small_history(), ("US",))
    prices = np.hstack([simulate_economy(model, past, 60, 1, b).prices[0] for b in range(60)])
    cycle, (growth, gap, unrest) = certain.central, np.array(model.housing.start["US"])
    errors = np.log(prices[36::12] / prices[24]).T - cycle.drift * np.arange(1, 6)
    errors -= cycle.mean(growth - cycle.drift, gap)
    errors /= cycle.sigma * np.sqrt(cycle.variance(unrest))
    random = np.random.default_rng(1)
    mixture = random.normal(size=10**5) * random.lognormal(0, cycle.turbulence, 10**5)
    assert min(stats.ks_2samp(column, mixture).pvalue for column in errors.T) > 0.01
    assert stats.kurtosis(errors[:, -1]) > 1


def test_the_estimator_recovers_a_known_cycle():
    """Each country has three years of its own, and then one that the equation forecasts."""
    truth, random, count = SHIPPED.estimates[-1], np.random.default_rng(1), 1200
    cycle = truth.central
    growth = random.normal(0.04, 0.05, count) + random.normal(size=(3, count)) * 0.04
    prices = growth.cumsum(axis=0)
    growth, gap, unrest = (values[-1] for values in Position.of(prices))
    scale = cycle.sigma * np.sqrt(cycle.variance(unrest / USUAL_UNREST)[:, 0])
    shocks = scale * random.normal(size=count) * random.lognormal(0, cycle.turbulence, count)
    step = cycle.drift + cycle.mean(growth - cycle.drift, gap)[:, 0] + shocks
    prices = pd.DataFrame(np.vstack([prices, prices[-1] + step]))
    jobless = 0.05 + 0.15 * (prices.iloc[0] - prices).clip(lower=0)
    estimate = estimate_cycle(prices, jobless)
    errors = np.linalg.norm(estimate.error_root, axis=1)
    assert (np.abs(np.subtract(estimate.point, truth.point)) < 3 * errors).all()
    assert estimate.central.momentum == pytest.approx(cycle.momentum, abs=0.03)
    assert estimate.central.sigma == pytest.approx(cycle.sigma, rel=0.1)
    assert estimate.unemployment_per_fall == pytest.approx(0.15)


def test_any_draw_of_the_parameters_is_stable():
    cycle = Cycle.at(np.random.default_rng(1).normal(0, 2, (6, 200)))
    still = np.zeros((8001, 200))
    level = cycle.run((0.02, 0.3), still[1:], still, still, 0, np.empty(0))
    assert np.abs(np.diff(level[-100:], axis=0)).max() < 1e-6


def test_a_run_takes_the_latest_estimate_that_it_could_have_known():
    months = ("2005-11", "2005-12", "2030-01")
    assert [SHIPPED.known_by(parse_month(month)).until for month in months] == [2000, 2005, 2020]
    assert small_model("2009-05").housing.estimate.until == 2005
    with pytest.raises(InputError, match=r"economy\.model"):
        SHIPPED.known_by(parse_month("1960-01"))


def test_a_bust_costs_jobs_as_in_the_long_history_and_a_boom_makes_none():
    model = small_model("2006-12")
    # The threshold and the band would add to the response.
    plain = model.unemployment["US"].model_copy(update={"surge": 0, "band_pull": 0})
    model = model.model_copy(update={"unemployment": model.unemployment | {"US": plain}})
    past = past_of(model, small_history(), ("US",))

    def jobless(change):
        given = {("hpi", "US"): np.exp(np.linspace(0, change, 37)[1:])}
        return complete_economy(model, past, 36, given).unemployment[0, -1, 0]

    expected = 0.2 * model.housing.estimate.unemployment_per_fall
    assert jobless(-0.2) - jobless(0) == pytest.approx(expected)
    assert jobless(0.2) == pytest.approx(jobless(0))


def test_scores_match_the_normal_closed_form():
    paths = stats.norm.ppf((np.arange(4000) + 0.5) / 4000)
    outcomes = np.array([-2.5, 0.3, 1.0])
    scores = score_forecasts(np.tile(paths, (3, 1)), outcomes)
    below, density = stats.norm.cdf(outcomes), stats.norm.pdf(outcomes)
    crps = outcomes * (2 * below - 1) + 2 * density - np.pi**-0.5
    np.testing.assert_allclose(scores["crps"], crps, atol=1e-3)
    np.testing.assert_allclose(scores["pit"], below, atol=1e-3)


def test_the_backtest_forecasts_from_the_past_alone(caplog):
    table, origin = small_history().observations, parse_month("2005-12")
    crashed = table.value.mask((table.month > origin) & (table.series == "hpi"), table.value / 9)
    real, changed = (
        forecast_outcomes(MacroHistory(t), [parse_month("1985-12"), origin], SETTINGS, 1)
        for t in (table, table.assign(value=crashed))
    )
    assert "skips 1985-12" in caplog.text
    pd.testing.assert_frame_equal(real.filter(regex="^q"), changed.filter(regex="^q"))
    prices = summarise_outcomes(changed).query("series == 'hpi'")
    assert len(prices) == 9
    assert (prices[["coverage_90", "below_1", "above_99", "outcomes"]] == [0, 1, 0, 4]).all(
        axis=None
    )


def test_another_file_is_not_taken_for_the_database(tmp_path):
    (tmp_path / "jst.xlsx").write_text("year,iso\n")
    with pytest.raises(InputError, match="Macrohistory"):
        read_countries(tmp_path / "jst.xlsx")


def test_the_shipped_estimates_are_rebuilt_from_their_own_years(real_data):
    prices, jobless = read_countries(real_data / "long-history/JSTdatasetR6.xlsx")
    rebuilt = estimate_cycle(prices.loc[:2005], jobless.loc[:2005])
    shipped = SHIPPED.known_by(parse_month("2006-12"))
    np.testing.assert_allclose(rebuilt.point, shipped.point, atol=0.005)
    np.testing.assert_allclose(rebuilt.error_root, shipped.error_root, atol=0.01)
