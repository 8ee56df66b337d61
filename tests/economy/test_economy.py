"""The whole model of the economy: what it may see, and whether its paths are believable."""

import json

import numpy as np
import pytest

from mortgagelab.config import load_config
from mortgagelab.errors import InputError
from mortgagelab.macro.densities import forecast_outcomes, summarise_outcomes
from mortgagelab.macro.fan import fan_table, swing_table
from mortgagelab.macro.history import REQUIRED, MacroHistory
from mortgagelab.macro.model import EconomyModel, fit_economy
from mortgagelab.macro.paths import BLOCK_PATHS, complete_economy, simulate_economy
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import parse_month
from support.economy import REGIONS, past_of, small_history, small_model

SETTINGS = load_config().economy
STEIN = SETTINGS.model_copy(update={"model": "stein"})
SERIES = ("prices", "unemployment", "mortgage_rate", "index_rate", "treasury_10y")


def assert_believable(model, history, regions):
    past = past_of(model, history, regions)
    economy = simulate_economy(model, past, 360, seed=1, block=0)
    for name in SERIES:
        values = getattr(economy, name)
        assert values.dtype == np.float32
        assert values.shape[-2:] == (385, BLOCK_PATHS)
        assert (values[..., :25, :] == getattr(past, name).astype(np.float32)).all()
        step = values[..., 25, :] - values[..., 24, :]
        assert np.abs(step / values[..., 24, :] if name == "prices" else step).max() < 0.035, name
    jobless = economy.unemployment[regions.index("US"), 85:]
    assert jobless.min() > 0.015
    assert np.quantile(jobless, 0.999) < 0.2
    assert jobless.max() < 0.25  # as in 1933
    assert 0.04 < jobless.mean() < 0.08
    spread = (economy.mortgage_rate - economy.treasury_10y)[37:]
    assert spread.min() > 0
    assert spread.max() < 0.05
    assert min(economy.treasury_10y.min(), economy.index_rate.min()) >= 0
    assert np.quantile(economy.treasury_10y, 0.9) < 0.13
    growth = np.log(economy.prices[:, -1] / economy.prices[:, 24]) / 30
    national = growth[regions.index("US")]
    assert 0.01 < national.mean() < 0.07
    assert np.abs((growth - national).mean(axis=1)).max() < 0.01


@pytest.mark.parametrize("as_of", ["1995-01", "2009-05", "2019-08"])
def test_paths_are_believable_from_any_month(as_of):
    assert_believable(small_model(as_of), small_history(), REGIONS)


def test_national_series_and_one_yield_are_enough(caplog):
    table = small_history().observations
    history = MacroHistory(table[table.series.isin(REQUIRED) & (table.region == "US")])
    model = fit_economy(history, parse_month("2012-12"), SETTINGS)
    assert "one factor" in caplog.text
    assert_believable(model, history, ("US",))


def test_the_fit_sees_nothing_after_its_month():
    table, as_of = small_history().observations, parse_month("2009-05")
    changed = table.assign(value=table.value.mask(table.month > as_of, 2 * table.value))
    assert fit_economy(MacroHistory(changed), as_of, SETTINGS) == small_model("2009-05")


def test_too_short_a_history_is_refused():
    with pytest.raises(InputError, match=r"earlier economy\.fit_from"):
        small_model("1986-12")


def test_a_region_with_a_short_series_moves_with_its_state(caplog):
    table = small_history().observations
    history = MacroHistory(
        table[(table.region != "90010") | (table.month > parse_month("2005-01"))]
    )
    model = fit_economy(history, parse_month("2009-05"), SETTINGS)
    assert "too short for an equation" in caplog.text
    economy = simulate_economy(model, past_of(model, history, ("90010", "CA")), 60, 1, 0)
    metro, state = economy.prices[:, 24:] / economy.prices[:, 24:25]
    np.testing.assert_allclose(metro, state, rtol=1e-5)


def test_draws_depend_on_neither_the_regions_nor_the_horizon(tmp_path):
    model, history = small_model("2009-05"), small_history()
    model.save(tmp_path / "economy.json")
    loaded = EconomyModel.load(tmp_path / "economy.json")
    whole = simulate_economy(model, past_of(model, history), 120, 3, 5)
    part = simulate_economy(loaded, past_of(model, history, ("90010",)), 50, 3, 5)
    np.testing.assert_array_equal(part.prices[0], whole.prices[1, :75])
    np.testing.assert_array_equal(part.unemployment[0], whole.unemployment[1, :75])
    np.testing.assert_array_equal(part.mortgage_rate, whole.mortgage_rate[:75])
    other = simulate_economy(model, past_of(model, history), 120, 3, 6)
    assert (other.prices[:, -1] != whole.prices[:, -1]).all()


def test_a_stored_model_of_format_1_is_steins(tmp_path):
    model = fit_economy(small_history(), parse_month("2009-05"), STEIN)
    content = model.model_dump(mode="json", exclude={"housing"}) | {"format_version": 1}
    for added in ("model", "backtest_every_years", "long_history_workbook"):
        del content["settings"][added]
    (tmp_path / "old.json").write_text(json.dumps(content))
    loaded, past = EconomyModel.load(tmp_path / "old.json"), past_of(model, small_history())
    assert loaded.settings.model == "stein"
    old, stein, default = (
        simulate_economy(m, past, 60, 1, 0).prices for m in (loaded, model, small_model("2009-05"))
    )
    np.testing.assert_array_equal(old, stein)
    assert (old[:, -1] != default[:, -1]).all()


def test_the_path_without_shocks_is_the_mean_of_the_simulated_ones():
    model = small_model("2009-05")
    past = past_of(model, small_history())
    calm = np.log(complete_economy(model, past, 60, {}).prices[:, -1, 0])
    blocks = [simulate_economy(model, past, 60, 1, block).prices[:, -1] for block in range(40)]
    simulated = np.log(np.hstack(blocks))
    error = simulated.std(axis=1) / simulated.shape[1] ** 0.5
    assert (np.abs(simulated.mean(axis=1) - calm) < 4 * error).all()


def test_the_fan_opens_at_the_observed_value():
    fan = fan_table(small_model("1995-01"), small_history(), seed=1)
    rates = fan[(fan.month == "1995-01") & (fan.series != "hpi")]
    assert len(rates) == 4
    np.testing.assert_allclose(rates[["q1", "q99"]], rates[["observed"] * 2], rtol=1e-6)


@pytest.fixture(scope="module")
def real_history(real_data):
    files = [
        str(path) for path in sorted((real_data / "macro").iterdir()) if "etro" not in path.name
    ]
    return MacroHistory(read_observations(files))


def test_the_real_curve_and_price_swings_are_matched(real_history):
    model = fit_economy(real_history, parse_month("2019-12"), STEIN)
    assert len(model.curve_rmse) == 8
    assert model.rmse < 0.0025
    swings = swing_table(model, real_history, seed=1).query("series == 'hpi' and years <= 5")
    assert len(swings) == 6
    np.testing.assert_allclose(swings.simulated, swings.observed, rtol=0.15)


@pytest.mark.parametrize("as_of", ["2020-05", "2026-02"])
def test_real_paths_are_believable_in_the_pandemic_and_past_the_files(real_history, as_of):
    model = fit_economy(real_history, parse_month(as_of), STEIN)
    assert_believable(model, real_history, ("CA", "ND", "NV", "US"))


def test_real_prices_fall_inside_the_long_historys_bands_and_not_steins(real_history):
    origins = [parse_month(f"{year}-12") for year in (1999, 2006, 2012)]
    outcomes = forecast_outcomes(real_history, origins, SETTINGS, seed=1)
    scores = summarise_outcomes(outcomes).query("series == 'hpi'").set_index("model")
    assert (scores.crps["long-history"].to_numpy() < scores.crps["stein"].to_numpy()).all()
    nation = outcomes.query("series == 'hpi' and region == 'US'").set_index(["model", "origin"])
    nation = nation.sort_index()
    assert nation.pit["long-history", "2006-12"].min() > 0.005
    assert nation.pit["stein", "2006-12"].max() < 0.005
    assert nation.q50["long-history", "2012-12"].min() > 0
