"""The allowance's sensitivities, against whole reruns with the assumption changed."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.risk.reserves import origination_pd, weigh_reserves
from mortgagelab.risk.sensitivities import allowance_sensitivities, sample_loans, shifted
from support.outlooks import COVER, jobless, jobs_models, make_outlook, reserve_settings
from support.pools import START, make_history, make_pool

RANDOM = np.random.default_rng(1)
POOL = make_pool(
    300,
    term_months=40,
    original_balance=RANDOM.lognormal(12, 0.6, 300),
    default_multiplier=RANDOM.lognormal(0, 1.2, 300),
).assign(delinquency=0.0)
OUTLOOK, WEIGHTS = make_outlook(make_history(), jobless(0.02), jobless(0.08)), (0.6, 0.35, 0.05)


def rerun(outlook=OUTLOOK, models=None, weights=WEIGHTS):
    models, settings = models or jobs_models(), reserve_settings(weights)
    outcomes = outlook.losses(POOL, models, COVER, settings)
    then = origination_pd(POOL, outlook.history, models)
    return weigh_reserves(POOL, outcomes, weights, then, settings.staging)[["cecl", "ifrs9"]].sum()


def sensitivities(**sizes):
    settings = reserve_settings(WEIGHTS, sensitivities=sizes)
    outcomes = OUTLOOK.losses(POOL, jobs_models(), COVER, settings)
    table = allowance_sensitivities(POOL, outcomes, OUTLOOK, jobs_models(), COVER, settings)
    return table.set_index(["assumption", "move"])


@pytest.fixture(scope="module")
def exact():
    return sensitivities(interest_rates=0)


def test_each_move_is_a_rerun_with_that_assumption_alone_changed(exact):
    def higher(rise):
        return make_history(
            unemployment=lambda t: 0.05 + rise * (t > 0) + 0.01 * np.clip(t / 12, 0, 1)
        )

    reruns = {
        ("Unemployment", "1 pt higher"): rerun(make_outlook(*map(higher, (0, 0.02, 0.08)))),
        ("Default rate", "25% higher"): rerun(models=jobs_models(default=0.00125)),
        ("Prepayment speed", "25% lower"): rerun(models=jobs_models(prepay=0.0075)),
        ("Loss severity", "10% lower"): 0.9 * rerun(),
        ("House prices", "10% lower"): rerun(),  # these models ignore prices
        ("Scenario weights", "10 pt to severe"): rerun(weights=(0.5, 0.35, 0.15)),
        ("Scenario weights", "10 pt to baseline"): rerun(weights=(0.7, 0.3, 0)),
    }
    for move, wanted in reruns.items():
        np.testing.assert_allclose(exact.loc[move, ["cecl", "ifrs9"]], wanted, rtol=1e-5)
    assert "Interest rates" not in exact.index
    assert not exact.cecl_std_error.any()


def test_a_sample_finds_the_changes_within_its_stated_error(exact):
    sampled = sensitivities(interest_rates=0, house_prices=0, loans=100).query("loans == 100")
    gaps = (sampled.cecl_change - exact.cecl_change[sampled.index]).abs()
    assert len(gaps) == 8
    assert (gaps <= 3 * sampled.cecl_std_error + 1e-3).all()
    assert (sampled.cecl_std_error < 0.02 * sampled.cecl_change.abs()).all()


def test_a_dominant_loan_is_sampled_once_and_for_certain():
    loans = pd.DataFrame({"balance": 1.0, "cecl": [500.0] + [1.0] * 999, "stage": 1})
    rows, chances = sample_loans(loans, 100)
    assert len(set(rows)) == 100
    assert chances[rows == 0] == [1]
    assert (1 / chances).sum() == pytest.approx(1000)


def test_a_move_builds_up_over_a_year_and_rates_stop_at_zero():
    path = OUTLOOK.paths["baseline"]
    months = START - path.first_month + np.array([0, 6, 12, 48])
    prices = shifted(path, START, "house_prices", -0.1).prices[0, months, 0]
    np.testing.assert_allclose(prices, [100, 95, 90, 90])
    lower = shifted(path, START, "interest_rates", -0.05)
    np.testing.assert_allclose(lower.mortgage_rate[months, 0], [0.06, 0.035, 0.01, 0.01])
    np.testing.assert_allclose(lower.treasury_10y[months, 0], [0.04, 0.015, 0, 0])
