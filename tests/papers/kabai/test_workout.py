"""The workout contracts, the default option and the resampled house prices."""

import numpy as np
import pytest
from scipy import stats

from mortgagelab.contracts.workout import PRODUCTS, ltv_triggered_payment, workout_schedule
from mortgagelab.macro.bootstrap import bootstrap_growth, disperse_houses, dispersion_variance
from mortgagelab.studies.kabai.example import example_tables, measure_example
from mortgagelab.studies.kabai.option import longstaff_schwartz
from mortgagelab.studies.scorecard import measured_table, score


def random_loans(seed, months=120, paths=40):
    """Terms that differ by path, on prices wild enough to put some loans under water."""
    rng = np.random.default_rng(seed)
    index = np.exp(np.cumsum(rng.normal(-0.002, 0.05, (months, paths)), axis=0))
    rate, term = rng.uniform(0, 0.15, paths), rng.integers(12, months + 1, paths)
    return 1e5, rate, term, 1e5 / rng.uniform(0.6, 1.1, paths), index


def test_the_ten_period_example_gives_the_printed_numbers():
    scores = score("kabai", measured_table(measure_example(example_tables())))
    scores = scores[scores.data == "paper"]
    slip = (scores.exhibit == "figure 3") & scores["item"].str.startswith("LTV")
    slip &= scores.reading == "stated"
    assert (~slip).sum() == 152
    assert set(scores[~slip].verdict) == {"match"}
    # In the last period the whole balance is the principal payment, so the slip does not show.
    assert list(scores[slip].verdict) == ["differs"] * 9 + ["match"]


@pytest.mark.parametrize("seed", range(5))
def test_the_ltv_triggered_cwm_is_the_abm(seed):
    terms = random_loans(seed)
    fixed, adjusted = workout_schedule("FRM", *terms), workout_schedule("ABM", *terms)
    assert (adjusted.payment < fixed.payment).sum() > 50
    triggered = ltv_triggered_payment(fixed, terms[3] * terms[4])
    np.testing.assert_allclose(triggered, adjusted.payment, rtol=1e-12)


@pytest.mark.parametrize("seed", range(5))
def test_abm_npl_repays_all_principal_unless_the_last_payment_is_capped(seed):
    balance, _, term, value, index = terms = random_loans(seed)
    loan, paths = workout_schedule("ABM-NPL", *terms), np.arange(len(term))
    assert (loan.owed <= value * index).all()
    uncapped = loan.owed[term - 1, paths] < (value * index)[term - 1, paths]
    assert uncapped.mean() > 0.9
    np.testing.assert_allclose(loan.principal.sum(axis=0)[uncapped], balance)


@pytest.mark.parametrize("product", PRODUCTS)
def test_paths_do_not_affect_each_other_and_nothing_is_due_after_the_term(product):
    balance, rate, term, value, index = terms = random_loans(9)
    together = workout_schedule(product, *terms).payment
    alone = workout_schedule(product, balance, rate[3], term[3], value[3], index[:, [3]]).payment
    np.testing.assert_allclose(together[:, [3]], alone)
    assert ((together > 0) == (np.arange(len(index))[:, None] < term)).all()


@pytest.mark.parametrize(
    ("volatility", "years", "printed"),
    [(0.2, 1, 4.478), (0.2, 2, 4.840), (0.4, 1, 7.101), (0.4, 2, 8.508)],
)
def test_longstaff_and_schwartz_table_1(volatility, years, printed):
    shocks = np.random.default_rng(1).standard_normal((50 * years, 50_000))
    growth = (0.06 - volatility**2 / 2) / 50 + volatility / np.sqrt(50) * shocks
    spot = 36 * np.exp(np.cumsum(growth, axis=0))
    paid = longstaff_schwartz(np.maximum(40 - spot, 0), [spot / 40], np.exp(-0.06 / 50))
    assert paid.mean() == pytest.approx(printed, abs=3 * stats.sem(paid))


def test_the_exercise_rule_has_no_foresight_on_few_paths():
    # The payoff is a martingale, so every honest rule is worth its starting value of 1.
    rng, values = np.random.default_rng(2), []
    for _ in range(150):
        payoff = np.exp(np.cumsum(rng.normal(-0.02, 0.2, (10, 12)), axis=0))
        values.append(longstaff_schwartz(payoff, [payoff], 1.0).mean())
    assert np.mean(values) == pytest.approx(1, abs=3 * stats.sem(values))


def test_the_bootstrap_keeps_runs_of_months_and_draws_each_month_equally():
    histories = [np.arange(0.0, 100), np.arange(100.0, 400)]
    drawn = bootstrap_growth(histories, 120, 2000, 60, np.random.default_rng(3))
    assert (np.diff(drawn, axis=0) % 400 != 1).mean() == pytest.approx(1 / 60, rel=0.05)
    for month in (0, 119):
        assert stats.chisquare(np.bincount(drawn[month].astype(int) // 20)).pvalue > 0.001


def test_houses_disperse_with_the_stated_variance():
    logs = np.log(disperse_houses(120, 20_000, 0.003, -0.00002, np.random.default_rng(4)))
    for quarters in (1, 10, 40):
        variance = 0.003 * quarters - 0.00002 * quarters**2
        assert logs[3 * quarters - 1].var() == pytest.approx(variance, rel=0.03)
    assert dispersion_variance(600, 0.003, -0.00002)[-1] == pytest.approx(0.003**2 / 0.00008)
