"""A tape's own columns, from the raw file through the fit to forecasts."""

import logging

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import describe_loans, history_for
from mortgagelab.factors.own_columns import ChangingColumns, read_own_columns
from mortgagelab.factors.panel import write_factor_panel
from mortgagelab.hazards.binning import screen_factors
from mortgagelab.hazards.fitting import fit_hazards
from mortgagelab.launcher.factors import factors_of_run
from mortgagelab.months import format_month
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import outstanding_pool
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import Panel, read_table
from mortgagelab.validation.backtest import run_backtests
from support.panels import make_panel
from support.pools import (
    BASIS,
    START,
    constant_models,
    make_history,
    make_simulator,
    wandering_economy,
)

NAMED = ["Sales Route", "kids", "overdraft", "kids:fico", "fico"]
CONFIG = resolve_config({"hazards": {"default_factors": NAMED, "prepay_factors": ["fico"]}})
TRUTH = {"Sales Route=broker": 0.7, "Sales Route=web": -0.5, "overdraft": 1.2}
MONTHS = 20


def loans(random, count):
    return {
        "fico": random.integers(600, 800, count),
        "Sales Route": random.choice(["branch", "branch", "broker", "web"], count),
        "kids": random.integers(0, 4, count),
        "slips_at": random.integers(1, 40, count),
    }


def default(rows):
    route = rows["Sales Route"].map({"branch": 0, "broker": 0.7, "web": -0.5})
    return -5 + route + 1.2 * (rows.age > rows.slips_at) + 0.003 * rows.kids * (rows.fico - 700)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    rows = make_panel(loans, default, lambda r: -4.5, 4000, MONTHS)
    raw = rows[["fico", "Sales Route", "kids", "defaulted", "prepaid"]].assign(
        loan_id=rows.loan,
        period=(START + rows.age).map(format_month),
        overdraft=(rows.age >= rows.slips_at) * 1,
        origination="2005-11",
        **{"original_balance": 1e5, "current_balance": 99e3, "rate": 6, "original_ltv": 80},
        **{"state": "CA", "term_months": 360},
    )
    raw.to_csv(file := folder / "raw.csv", index=False)
    clean_tape([file], CONFIG.tape, folder / "loans.parquet", folder / "panel.parquet")
    built_in, names = factors_of_run(CONFIG, None)
    changing = ChangingColumns(read_own_columns(names, [str(file)], CONFIG.tape, folder))
    described = describe_loans(read_table(folder / "loans.parquet"), make_history(), BASIS)
    panel, economy = (
        read_table(folder / "panel.parquet"),
        history_for(described, make_history(), START + 60),
    )
    factors = [*built_in, *changing.factors()]
    write_factor_panel([panel], described, economy, folder / "factors.parquet", factors, changing)
    fitted = fit_hazards(Panel(folder / "factors.parquet"), "prime", CONFIG.hazards, CONFIG.binning)
    models = LoanModels(
        fitted["default"].model, fitted["prepay"].model, constant_models(1, 1).severity
    )
    return locals()


def test_the_fit_recovers_numbers_texts_changing_columns_and_interactions(run):
    cox = run["fitted"]["default"].cox
    for name, truth in (TRUTH | {"kids:fico": 0.003}).items():
        assert cox.coefficients[name] == pytest.approx(truth, abs=3 * cox.std_errors[name])
        assert abs(truth) > 3 * cox.std_errors[name]
    screened = screen_factors(Panel(run["folder"] / "factors.parquet"), CONFIG.binning, NAMED)
    assert {*TRUTH, "kids:fico"} <= set(screened["summary"].factor)


def test_forecasts_hold_a_changing_column_at_its_last_value(run):
    month, models = START + 10, run["models"]
    pool = run["changing"].added_to(outstanding_pool(run["panel"], run["described"], month))
    own = run["rows"].query("age == 10").set_index("loan").loc[pool.loan_id.astype(int)]
    assert list(pool.own_overdraft) == list(own.slips_at <= 10)
    expected = expect_along(pool, run["economy"], models, 1).loans.default_probability
    true_logs = default(own.assign(age=11)).to_numpy()
    assert np.corrcoef(np.log(expected), true_logs)[0, 1] > 0.97
    # The Monte Carlo reads the same columns.
    moved = pool.assign(month=START)
    simulator = make_simulator(moved, models, 12)
    economy = wandering_economy(simulator, 0)
    drawn = np.bincount(simulator.run_block(economy, 0).loan, minlength=len(pool)) / 64
    wanted = expect_along(moved, economy, models, 12).loans.default_probability
    by_route = (
        pd.DataFrame({"drawn": drawn, "wanted": wanted}).groupby(pool["own_Sales Route"]).mean()
    )
    assert list(by_route.drawn) == pytest.approx(list(by_route.wanted), rel=0.06)
    with pytest.raises(InputError, match="column Sales Route, which the loans lack"):
        expect_along(pool.drop(columns="own_Sales Route"), run["economy"], models, 1)


def test_the_backtest_takes_them(run):
    settings = CONFIG.backtest.model_copy(update={"horizon_months": 3})
    inputs = (
        Panel(run["folder"] / "factors.parquet"),
        run["panel"],
        run["described"],
        run["economy"],
    )
    tables = run_backtests(*inputs, run["models"], None, settings, changing=run["changing"])
    assert tables["summary"].auc[0] > 0.68
    cohorts = tables["cohorts"]
    assert cohorts.predicted @ cohorts.loans / cohorts.defaults.sum() == pytest.approx(1, abs=0.2)


def test_a_changing_column_is_announced_and_a_misspelt_one_refused(run, caplog):
    arguments = [str(run["file"])], CONFIG.tape, run["folder"]
    with caplog.at_level(logging.WARNING):
        table = read_own_columns(["overdraft", "kids", "state"], *arguments)
    assert "overdraft changes over time" in caplog.text and "kids" not in caplog.text
    assert set(table.own_state.dropna()) == {"CA"}
    with pytest.raises(InputError, match=r"overdraught is not a factor.*Did you mean overdraft"):
        read_own_columns(["overdraught"], *arguments)
