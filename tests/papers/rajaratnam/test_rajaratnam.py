"""Rajaratnam's CMO, against the printed prices and closed forms."""

import numpy as np
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.studies.rajaratnam.experiments import (
    compare_means,
    run_experiments,
    summarise_prices,
    vary_assumptions,
)
from mortgagelab.studies.rajaratnam.measuring import measure
from mortgagelab.studies.rajaratnam.pricing import simulate_prices
from mortgagelab.studies.scorecard import measured_table, score


def settings(**changes):
    return resolve_config({"rajaratnam": changes}).rajaratnam


@pytest.fixture(scope="module")
def results():
    study = settings(iterations=2000)
    prices = run_experiments(study)
    tests = compare_means(prices, study.confidence)
    measured = measured_table(measure(study, summarise_prices(prices), tests))
    return tests.set_index(["curve", "tranche"]), score("rajaratnam", measured)


def test_mean_prices_are_within_three_percent_and_declared_calibrated(results):
    scores = results[1]
    means = scores[scores["item"].str.startswith("mean") & (scores.reading == "implied")]
    assert list(means.verdict) == ["calibrated"] * 8
    np.testing.assert_allclose(means.reproduced, means.published, rtol=0.03)
    assert "private-data" not in set(scores.verdict)


def test_on_one_curve_the_copula_moves_value_between_tranches_but_hardly_the_total(results):
    tests = results[0]
    assert tests.rejected["common", "B"]
    assert abs(tests.difference["common", "total"]) < 6
    assert tests.rejected["implied", "total"]


def test_without_defaults_tranches_discounted_at_the_coupon_are_worth_par():
    study = settings(default_rate=0, risk_free_rate=0.08, assumed={"volatility": 0.1})
    prices = simulate_prices(study, study.assumed, "basel", 10)
    np.testing.assert_allclose(prices, [[500, 300, 200, 1000]] * 10)


def test_without_correlation_or_prepayment_the_pool_is_a_decaying_annuity():
    study = settings(correlation=0, assumed={"psa_speed": 0})
    payment = 1000 * (0.08 / 12) / (1 - (1 + 0.08 / 12) ** -360)
    for model, period in (("basel", 60), ("copula", 48)):
        factor = (1 - 0.05 / period) / (1 + 0.05 / 12)
        total = simulate_prices(study, study.assumed, model, 10).total
        np.testing.assert_allclose(total, payment * factor * (1 - factor**360) / (1 - factor))


def test_both_models_run_on_the_same_interest_rates():
    study = settings(default_rate=0, assumed={"volatility": 0.1})
    basel, copula = (simulate_prices(study, study.assumed, m, 10) for m in ("basel", "copula"))
    assert basel.total.std() > 1
    np.testing.assert_allclose(basel, copula)


def test_sensitivity_changes_only_what_a_case_names():
    cases = [{"severity": 1.0}, {"severity": 0.4}]
    table = vary_assumptions(settings(sensitivity_iterations=20, sensitivity=cases))
    assert table.mean_total[0] == table.mean_total[1] < table.mean_total[2]


@pytest.mark.parametrize("case", [{"sigma": 0.1}, {"severity": 40}])
def test_a_bad_sensitivity_case_is_refused(case):
    with pytest.raises(InputError, match="would not do under"):
        settings(sensitivity=[case])
