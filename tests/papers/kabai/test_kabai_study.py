"""Kabai's study from a tape to its scorecard, with all of its inputs and with few."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.hazards.bands import estimate_bands_by_year
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import to_dates
from mortgagelab.studies.kabai.backtest import Vintage, compare_models, realised_curves
from mortgagelab.studies.kabai.behaviour import BandBehaviour, double_trigger, threshold
from mortgagelab.studies.kabai.claims import measure_claims
from mortgagelab.studies.kabai.estimation import Tape, estimate_behaviour
from mortgagelab.studies.kabai.example import example_tables, measure_example
from mortgagelab.studies.kabai.population import LOAN_COLUMNS
from mortgagelab.studies.kabai.prices import PriceSample, price_tables
from mortgagelab.studies.kabai.pricing import POOL_COLUMNS, price_by_ltv, price_pool
from mortgagelab.studies.kabai.replay import read_originations, replay_vintages
from mortgagelab.studies.scorecard import measured_table, score
from mortgagelab.tape.tables import Panel

BANDS = BandBehaviour(0.1, np.linspace(0, 0.14, 20) ** 2)
QUICK = {
    "backtest": {"houses": 50, "months": 36},
    "pricing": {"paths": 100, "starting_ltvs": [0.7, 1.0], "term_months": 144},
    "replay": {"houses": 200},
}


def settings(**changes):
    return resolve_config({"kabai": QUICK | changes}).kabai


def behave(world, study):
    tape = Tape(world.described[LOAN_COLUMNS], Panel(world.factors, batch_rows=30_000))
    return estimate_behaviour(tape, world.history, study, world.config.bands, 1)


def run_study(world, history, loans):
    study = settings()
    tables = example_tables() | price_tables(history, study.prices, 1) | behave(world, study)
    behaviour = BandBehaviour.from_tables(tables)
    tables |= price_by_ltv(PriceSample.gather(history, study.prices), behaviour, study.pricing, 1)
    return tables | replay_vintages(loans, history, behaviour, study, 1)


def exits(default, prepay, loans=20_000, months=60):
    rng = np.random.default_rng(7)
    times = rng.geometric([[default], [prepay], [0.005]], (3, loans)).clip(max=months + 1)
    outcome = np.array(["default", "prepaid", "active"])[times.argmin(axis=0)]
    seen = times.min(axis=0)
    return pd.DataFrame(
        {
            "first_period": to_dates(np.zeros(loans)),
            "last_period": to_dates(np.minimum(seen, months) - 1),
            "outcome": np.where(seen > months, "active", outcome),
        }
    )


def test_the_true_hazard_with_observed_prepayment_gives_the_realised_curve():
    realised, unprepaid = realised_curves(exits(0.01, 0.03), 60, 1)
    vintage = Vintage(2000, 1, realised, unprepaid, np.full((60, 1), 1.2), np.ones((61, 1)))
    staying = 0.99 * 0.97
    exact = 0.01 * (1 - staying ** np.arange(1, 61)) / (1 - staying)
    np.testing.assert_allclose(realised, exact, atol=0.008)
    np.testing.assert_allclose(vintage.simulate(double_trigger(0.01)), exact, atol=0.004)


@pytest.mark.parametrize(
    ("model", "truth", "lookback", "parameter"),
    [
        ("bands_with_trend", BANDS, 14, 14),
        ("threshold", threshold(1.3), 0, 1.3),
        ("double_trigger", double_trigger(0.01), 0, 0.01),
    ],
)
def test_the_search_finds_the_model_that_made_the_curves(model, truth, lookback, parameter):
    rng, vintages = np.random.default_rng(8), []
    for year in range(3):
        levels = np.exp(np.cumsum(rng.normal(0.004 - 0.006 * year, 0.01, (24 + 48, 1)), axis=0))
        ltv = rng.uniform(0.6, 1.2, 50) * levels[24] / levels[24:]
        blank = Vintage(year, 50, np.zeros(48), np.ones(48), ltv, levels)
        vintages.append(replace(blank, realised=blank.simulate(truth, lookback)))
    best = compare_models(vintages, BANDS, 1)["models"].sort_values("rmse").iloc[0]
    assert best.model == model
    assert best.parameter == pytest.approx(parameter, rel=0.08 * (model == "double_trigger"))


def test_no_result_of_the_demo_counts_as_a_match(demo_world):
    tables = run_study(demo_world, demo_world.history, demo_world.described[LOAN_COLUMNS])
    scores = score("kabai", measured_table(measure_claims(tables, synthetic=True)))
    assert scores.reproduced.notna().sum() > 35
    assert set(scores.verdict) == {"private-data"}


def test_the_filter_selects_loans_and_too_few_give_way_to_the_whole_tape(demo_world, caplog):
    loans, panel = demo_world.described, demo_world.factors
    wanted = {"states": ["fl", "CA"], "first_vintage": 2003, "last_vintage": 2008}
    tables = behave(demo_world, settings(loans=wanted, behaviour={"min_defaults": 1}))
    kept = loans.state.isin(["FL", "CA"]) & loans.origination.dt.year.between(2003, 2008)
    rows = panel[panel.loan_id.isin(loans.loan_id[kept])].dropna(subset="combined_ltv")
    by_year = estimate_bands_by_year(rows, demo_world.config.bands)
    pd.testing.assert_frame_equal(tables["bands_by_year"], by_year)
    unemployment = rows.groupby(rows.period.dt.year).unemployment.mean()
    np.testing.assert_allclose(tables["years"].unemployment, unemployment, rtol=1e-6)
    assert tables["years"].expected.sum() == pytest.approx(rows.defaulted.sum())
    tables = behave(demo_world, settings(loans={"first_vintage": 1950, "last_vintage": 1951}))
    assert tables["bands"].exposure.sum() == panel.combined_ltv.notna().sum()
    assert "the whole tape stands in" in caplog.text
    assert behave(demo_world, settings(behaviour={"min_defaults": 10**6})) == {}


def test_with_no_panel_and_no_metros_the_option_is_still_valued(demo_world, tmp_path, caplog):
    observations, study = demo_world.history.observations, settings()
    history = MacroHistory(observations[observations.region.str.len() == 2])
    assert estimate_behaviour(None, history, study, demo_world.config.bands, 1) == {}
    tables = price_tables(history, study.prices, 1)
    assert "no metro house prices" in caplog.text
    tables |= price_by_ltv(PriceSample.gather(history, study.prices), None, study.pricing, 1)
    assert "option_value" in tables
    assert "prices" not in tables
    assert {row.exhibit for row in measure_claims(tables, False)} <= {
        f"figure {number}" for number in (17, 21, 22)
    }
    (tmp_path / "b.csv").write_text("ltv_low,ltv_high,exposure,defaults\n0,1,900,18\n1,2,100,10")
    study = settings(behaviour={"bands_file": str(tmp_path / "b.csv"), "lookback_months": 14})
    borrowed = estimate_behaviour(None, history, study, demo_world.config.bands, 1)
    assert list(BandBehaviour.from_tables(borrowed)(np.array([0.5, 3]), 1.0)) == [0.02, 0.1]


def test_a_pool_of_one_new_loan_is_priced_as_that_loan(demo_world):
    history, study = (
        demo_world.history,
        settings(pricing=QUICK["pricing"] | {"starting_ltvs": [0.9]}),
    )
    level = history.monthly("hpi", "FL")[450]
    loan = {"balance": 80.0, "junior_balance": 10.0, "rate": 0.06, "term_months": 154, "age": 10}
    place = {"price_region": "FL", "month": 450, "value_per_index_point": [100 / level, np.nan]}
    pooled = price_pool(pd.DataFrame(loan | place)[POOL_COLUMNS], history, BANDS, study, 1)
    alone = price_by_ltv(PriceSample.gather(history, study.prices), BANDS, study.pricing, 1)
    columns = ["total_cost", "irr", "rate_premium"]
    np.testing.assert_allclose(pooled["pool_prices"][columns], alone["prices"][columns], atol=1e-8)
    assert pooled["pool"].loans_without_ltv[0] == 1


@pytest.mark.parametrize(
    "wrong", [{"loans": {"states": ["Florida"]}}, {"behaviour": {"lookback_months": -1}}]
)
def test_bad_settings_are_explained(wrong):
    with pytest.raises(InputError, match=r"kabai\..* but should be"):
        settings(**wrong)


def test_on_real_data_every_claim_is_tested_and_florida_vintages_are_in_order(
    real_world, real_data
):
    files = [str(path) for path in (real_data / "macro-alternatives").glob("*.xls")]
    history = MacroHistory(read_observations(real_world.macro_files + files))
    florida = read_originations([str(real_data / "loans/freddie/florida_2000_2010.parquet")])
    tables = run_study(real_world, history, florida)
    vintages = tables["replay_vintages"]
    assert list(vintages.vintage) == list(range(2000, 2011))
    assert vintages.simulated_default.corr(vintages.ever_180_days_late, method="spearman") > 0.9
    rows = measure_example(tables) + measure_claims(tables, synthetic=False)
    scores = score("kabai", measured_table(rows))
    assert set(scores[scores.exhibit == "figure 17"].verdict) == {"match"}
    untested = scores[scores.verdict == "private-data"]
    assert list(untested["item"]) == ["vintages from 2009 are back at early levels"]
