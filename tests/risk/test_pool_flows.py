"""Pool cash flows, market speeds and the one-factor model, against outside values."""

import numpy as np
import pytest
from scipy import stats

from mortgagelab.contracts.amortisation import level_payment
from mortgagelab.deals.pool_flows import Collateral, project_pool
from mortgagelab.deals.speeds import monthly_rate, psa_cpr, richard_roll_cpr, sda_cdr
from mortgagelab.errors import InputError
from mortgagelab.risk.one_factor import conditional_pd, copula_default_rates, default_rate_quantile

AGE = np.arange(1, 361)


def standard_example(psa):
    pool = Collateral.level_pay(1e8, 0.08, 360, severity=0.2, liquidation_months=12, advances=True)
    return project_pool(pool, monthly_rate(sda_cdr(AGE)), monthly_rate(psa_cpr(AGE, psa)))


def test_bond_market_association_example():
    flows = standard_example(150)
    totals = [round(part.sum()) for part in (flows.default, flows.prepayment, flows.loss)]
    assert totals == [2_776_019, 76_052_023, 555_201]


@pytest.mark.parametrize(("psa", "percent"), [(100, 3.09), (150, 2.78), (300, 2.08)])
def test_lifetime_default_at_100_sda(psa, percent):
    assert round(standard_example(psa).default.sum() / 1e6, 2) == percent


def test_a_pool_without_exits_pays_the_annuity():
    flows = project_pool(Collateral.level_pay(1000, 0.06, 360), np.zeros(360), np.zeros(360))
    np.testing.assert_allclose(flows.interest + flows.principal, level_payment(1000, 0.06, 360))


@pytest.mark.parametrize("seed", range(12))
def test_every_dollar_of_the_pool_is_repaid_or_lost(seed):
    random = np.random.default_rng(seed)
    pool = Collateral.level_pay(
        1000, random.uniform(0, 0.15), 48, random.uniform(0, 1.3), seed % 5 * 3, seed % 2 == 0
    )
    default, prepay = random.random((2, 48, 20)) ** 8
    flows = project_pool(pool, default, prepay, survivors_prepay=seed % 3 == 0)
    parts = flows.principal + flows.prepayment + flows.recovery + flows.loss
    np.testing.assert_allclose(parts.sum(axis=0), 1000)
    assert flows.principal.min() > -1e-9
    assert flows.prepayment.min() >= 0


@pytest.mark.parametrize("rates", [np.zeros(12), np.full(360, 5.0), np.full(360, np.nan), 0.01])
def test_rates_must_be_fractions_for_every_month(rates):
    with pytest.raises(InputError, match="default rate from 0 to 1"):
        project_pool(Collateral.level_pay(1, 0.05, 360), rates, np.zeros(360))


def test_richard_roll_by_hand():
    # At this gap the arctangent is 0, which leaves 0.28; 15 months old, in November, half repaid.
    assert richard_roll_cpr(15, 10, 8.571 / 430, 0.5) == pytest.approx(0.28 * 0.5 * 1.23 * 0.65)


@pytest.mark.parametrize(
    ("probability", "weight"), [(0.001, 10.69), (0.005, 35.08), (0.01, 56.40), (0.03, 111.99)]
)
def test_basel_mortgage_risk_weights(probability, weight):
    unexpected = default_rate_quantile(probability, 0.15, 0.999) - probability
    assert round(100 * 12.5 * 0.45 * unexpected, 2) == weight


def test_conditional_pd_averages_to_the_pd():
    assert stats.norm.expect(lambda y: conditional_pd(0.02, 0.3, y)) == pytest.approx(0.02)


def test_copula_agrees_with_default_times_drawn_loan_by_loan():
    stress, own = np.array([-1.0, 2.0]), np.random.default_rng(1).standard_normal((200_000, 1))
    uniform = stats.norm.cdf(np.sqrt(0.85) * own - np.sqrt(0.15) * stress)
    month = np.ceil(np.log1p(-uniform) / np.log1p(-0.01))
    survival = np.cumprod(1 - copula_default_rates(np.full(60, 0.01), 0.15, stress), axis=0)
    for months in (1, 12, 60):
        np.testing.assert_allclose(survival[months - 1], (month > months).mean(axis=0), atol=0.004)
