"""The shipped models, the estimator behind the prime one, and accuracy on the real panel."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import load_config
from mortgagelab.factors.loans import FactorBasis, describe_loans, history_for
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.fitting import fit_hazards
from mortgagelab.months import parse_month
from mortgagelab.resources import PROJECT
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.studies.reference import exits, prepayment
from mortgagelab.studies.reference.estimation import Histories, estimate, sample_by_outcome, trace
from mortgagelab.studies.reference.holdout import leave_vintages_out
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import read_table
from mortgagelab.validation import cohorts
from mortgagelab.validation.predictions import predict_periods
from support.pools import START, make_history, make_pool

REFERENCE = PROJECT / "data" / "reference"
SETTINGS = load_config().reference_prime


def auc(score, happened):
    return (
        stats.mannwhitneyu(score[happened == 1], score[happened == 0]).statistic
        / (happened == 1).sum()
        / (happened == 0).sum()
    )


def predict(world, fitted_to, tested_on):
    fitted = world.refit(world.factors[fitted_to])
    models = LoanModels(fitted["default"].model, fitted["prepay"].model, world.models.severity)
    return predict_periods(world.factors[tested_on], models)


def test_loans_held_out_of_the_real_panel_are_ranked(real_world):
    fold = real_world.factors.loan % 4
    held_out = pd.concat(predict(real_world, fold != k, fold == k) for k in range(4))
    assert auc(held_out.default_probability, held_out.defaulted) >= 0.75


def test_a_fit_to_2008q1_predicts_the_crisis(real_world):
    world, early = real_world, real_world.factors.period <= "2008-01-01"
    fitted = world.refit(world.factors[early])
    models = LoanModels(fitted["default"].model, fitted["prepay"].model, world.models.severity)
    later = predict_periods(world.factors[~early], models)
    assert auc(later.default_probability, later.defaulted) >= 0.70
    assert 0.8 <= later.default_probability.sum() / later.defaulted.sum() <= 1.25
    assert 0.7 <= later.prepay_probability.sum() / later.prepaid.sum() <= 1.4
    span = world.config.backtest, parse_month("2008-04"), world.last_month
    followed = cohorts.follow_cohorts(world.panel, world.described, world.economy, models, *span)
    table = cohorts.compare_counts(cohorts.count_exits(followed, ["cohort"]), "cohort")
    assert table.predicted_over_realised.between(0.8, 1.25).all()


def test_shipped_subprime_model_is_what_its_config_builds(real_world):
    config = load_config(PROJECT / "config/reference-subprime.yaml")
    fitted = fit_hazards(real_world.factors, "subprime", config.hazards, config.binning)
    shipped = LoanModels.load(REFERENCE / "reference-subprime")
    for name, hazard in fitted.items():
        model = getattr(shipped, name)
        assert [t.coefficient for t in model.terms] == pytest.approx(
            list(hazard.cox.coefficients), rel=1e-5
        )
        assert model.baselines["fixed"] == pytest.approx(hazard.model.baselines["fixed"], rel=1e-4)


def test_undated_outcomes_recover_a_known_hazard():
    random, (loans, quarters) = np.random.default_rng(1), (30_000, 16)
    x = np.ones((loans, quarters, 3), np.float32)
    x[..., 1] = random.normal(size=(loans, 1))
    x[..., 2] = random.normal(0, 0.3, (loans, quarters)).cumsum(axis=1)
    truth, prepay = np.array([-6, 0.8, 0.6]), np.tile(random.uniform(0, 0.2, (loans, 1)), quarters)
    # When in each quarter either exit would strike, in quarters.
    times = random.exponential(size=(2, loans, quarters)) / np.stack(
        [3 * np.exp(x @ truth), prepay]
    )
    first = np.where(times < 1, times + np.arange(quarters), np.inf).min(axis=2)
    histories = Histories(
        [], x, np.full((loans, quarters), 3.0), prepay, first[0] < first[1], np.ones(loans)
    )
    beta, errors = estimate(histories)
    assert (errors < 0.04).all()
    assert (np.abs(beta - truth) < 3 * errors).all()


@pytest.fixture(scope="module")
def freddie(real_data, real_world, tmp_path_factory):
    """A sample of the Freddie Mac vintages by outcome, and the economy that they lived through."""
    folder = tmp_path_factory.mktemp("freddie")
    files = sorted(map(str, (real_data / "loans/freddie").glob("sample_*.parquet")))
    clean_tape(files, load_config().tape, folder / "loans.parquet", folder / "panel.parquet")
    basis = FactorBasis.load(REFERENCE / "reference-prime/factors.json")
    pool = origination_pool(
        describe_loans(read_table(folder / "loans.parquet"), real_world.history, basis)
    )
    sample = sample_by_outcome(
        pool, SETTINGS.model_copy(update={"loans_per_outcome": 900, "seed": 2})
    )
    return sample, history_for(sample, real_world.history, parse_month("2024-09"))


def test_prime_estimate_holds_on_vintages_left_out(freddie):
    sample, economy = freddie
    histories = trace(
        sample, economy, LoanModels.load(REFERENCE / "reference-prime").prepay, SETTINGS
    )
    table = leave_vintages_out(
        histories, sample.vintage.to_numpy(), estimate(histories)[0]
    ).set_index("vintage")
    assert table.held_out_auc["all but 2019"] >= 0.82
    assert table.held_out_over_realised["2004":"2010"].between(0.8, 1.25).all()


def test_shipped_prime_model_run_monthly_gives_each_vintages_level(freddie):
    sample, economy = freddie
    loans = sample[sample.vintage <= 2016]
    months = parse_month(SETTINGS.observed_until) - loans.month.to_numpy()
    predicted = expect_along(
        loans, economy, LoanModels.load(REFERENCE / "reference-prime"), months
    ).loans
    totals = pd.DataFrame({"predicted": predicted.default_probability, "realised": loans.defaulted})
    totals = totals.mul(loans.weight, axis=0).groupby(loans.vintage).sum()
    assert (totals.predicted / totals.realised).between(0.8, 1.25).all()


def test_exits_and_totals_recover_a_known_prepayment_hazard():
    """Half the loans are known one by one. Of the others, only the mean speed is."""
    random, count = np.random.default_rng(2), 12_000
    rate = random.uniform(0.04, 0.08, count)
    hazard = 0.015 * np.exp(60 * (rate - 0.06))
    month = np.ceil(random.exponential(1 / hazard))
    pool = make_pool(count, original_rate=rate).assign(
        entry=0,
        end=month.clip(max=48),
        prepaid=month <= 48,
        source="",
        vintage=1,
        smm=np.nan,
        weight=1.0,
    )
    total = pool[:50].assign(rate=0.06, vintage=2, end=48, prepaid=False, smm=0.015, weight=100.0)
    economy = history_for(pool, make_history(), START + 60)
    months = prepayment.loan_months(pd.concat([pool, total]), economy, [Term.linear("incentive")])
    model = prepayment.prepayment_model(months, *prepayment.estimate_prepayment(months, {}))
    assert model.terms[0].coefficient == pytest.approx(60, abs=3 * model.covariance[0][0] ** 0.5)
    level = np.exp(model.log_hazard(lambda _: 0.0, np.zeros(1, int), np.arange(6, 48)))
    assert level.mean() == pytest.approx(0.015, rel=0.05)
    held = prepayment.estimate_prepayment(months, {"incentive": -1})[0]
    assert held[0] == pytest.approx(0, abs=1e-9)


def test_shipped_prime_model_prepays_as_fannie_maes_2019_loans_did(real_data, real_world):
    """By the engine, from origination, against a count of the file's own exits."""
    records = pd.read_parquet(real_data / "exits/fannie_2019Q4.parquet")[:4000]
    loans = exits.with_loan_columns(exits.fannie_exits(records, "2019-12", "2023-06"))
    basis = FactorBasis.load(REFERENCE / "reference-prime/factors.json")
    pool = origination_pool(describe_loans(loans, real_world.history, basis))
    economy = history_for(pool, real_world.history, parse_month("2023-06"))
    expected = expect_along(pool, economy, LoanModels.load(REFERENCE / "reference-prime"), 36).loans
    left = (records.LOAN_AGE <= 36) & (records.DEFAULT_FLAG == 0)
    assert expected.prepay_probability.mean() == pytest.approx(left.mean(), rel=0.12)
