"""Loss given default and mortgage insurance."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import load_config
from mortgagelab.config.insurance import PoolInsurance
from mortgagelab.errors import InputError
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.severity.insurance import policy_in_force, pool_payments, primary_payment

CONFIG = load_config()


def test_beta_has_the_moments_that_it_was_given():
    beta = Beta.from_moments(0.6, 0.35, upper=2)
    scipy = stats.beta(beta.alpha, beta.beta, scale=2)
    assert (scipy.mean(), scipy.std(), scipy.ppf(0.9)) == pytest.approx(
        (0.6, 0.35, beta.quantile(0.9))
    )


def test_a_known_model_is_recovered():
    random, size = np.random.default_rng(1), 20_000
    ltv = random.normal(1, 0.2, size)
    score = 3 * (ltv - 1) + random.normal(0, 0.8, size)
    severity = stats.beta(2, 5, scale=2).ppf(stats.norm.cdf(score)) * (random.random(size) > 0.1)
    settings = CONFIG.severity.model_copy(update={"factors": ["forward_ltv"]})
    losses = pd.DataFrame({"severity": severity, "forward_ltv": ltv})
    model, _ = fit_severity(losses, "prime", settings)
    found = (
        model.distribution.alpha,
        model.distribution.beta,
        model.terms[0].coefficient,
        model.sigma,
        model.cure_share,
    )
    assert found == pytest.approx((2, 5, 3, 0.8, 0.1), rel=0.05)
    assert model.expected(model.mean_score(losses.get)).mean() == pytest.approx(
        severity.mean(), rel=0.01
    )


def test_only_resolved_losses_of_the_real_panel_count(real_world):
    losses, model = real_world.losses, real_world.models.severity
    assert (len(losses), losses.severity.mean()) == (913, pytest.approx(0.587, abs=5e-4))
    assert model.expected(model.mean_score(losses.get)).mean() == pytest.approx(0.587, abs=0.015)


def test_too_few_losses_give_a_stated_assumption(caplog):
    model, _ = fit_severity(pd.DataFrame({"severity": [0.3, 0.5]}), "prime", CONFIG.severity)
    assert model.assumed
    assert model.distribution.mean == pytest.approx(CONFIG.severity.assumed_mean)
    assert "severity is assumed" in caplog.text


def losses_of_one_month():
    """Fixed loans made in one month, whose premium is their rate less one market rate."""
    random = np.random.default_rng(2)
    rate, severity = random.uniform(0.06, 0.1, 200), random.beta(2, 3, 200)
    losses = pd.DataFrame({"severity": severity, "forward_ltv": 0.5 + severity * rate * 10})
    losses = losses.assign(current_rate=rate, premium_at_origination=rate - 0.06)
    return losses.assign(judicial=1.0, log_balance=np.nan, lending_standard=np.nan)


def test_a_built_in_factor_that_repeats_another_is_left_out(caplog):
    model, _ = fit_severity(losses_of_one_month(), "subprime", CONFIG.severity)
    assert [term.factor for term in model.terms] == ["forward_ltv", "premium_at_origination"]
    assert "cannot identify them: current_rate" in caplog.text


@pytest.mark.parametrize("factor", ["current_rate", "judicial", "log_balance"])
def test_a_named_factor_is_never_left_out(factor):
    settings = CONFIG.severity.model_copy(update={"factors": ["premium_at_origination", factor]})
    with pytest.raises(InputError, match=f"severity.factors: .*{factor}"):
        fit_severity(losses_of_one_month(), "subprime", settings)


@pytest.mark.parametrize("severity", [0.25, 0.35])
def test_a_tape_with_one_severity_for_every_loss(severity):
    losses = losses_of_one_month().assign(severity=severity)
    model, _ = fit_severity(losses, "prime", CONFIG.severity)
    assert model.outcomes(model.mean_score(losses.get))[0] == pytest.approx(severity, abs=1e-4)


def test_the_papers_insurance_example():
    assert primary_payment(200_000, np.array([200_000, 50_000]), 0.3) == pytest.approx(
        [60_000, 50_000]
    )


def test_a_policy_ends_at_mid_term_or_at_78_percent():
    age, balance = np.array([179, 180, 10]), np.array([79, 79, 78])
    assert list(policy_in_force(age, 360, balance, 100, CONFIG.insurance.primary)) == [
        True,
        False,
        False,
    ]


def test_pool_claims_are_paid_in_order_on_each_path():
    terms = PoolInsurance(deductible=0.05, limit=0.06, loan_limit=1, rescission=0)
    paid = pool_payments(np.array([4.0, 7, 4, 4, 4]), np.array([0, 1, 0, 0, 0]), 100, terms)
    assert paid == pytest.approx([0, 2, 3, 3, 0])
