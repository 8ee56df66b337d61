"""A pool's run-off by quarter, against constant hazards."""

import numpy as np
import pytest

from mortgagelab.config import load_config
from mortgagelab.factors.loans import history_for
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.quarters import nine_quarter_loss_rate, quarterly
from support.pools import START, constant_models, make_history, make_pool

DEFAULT, PREPAY = 0.002, 0.01


def quarters_of(months, **columns):
    pool = make_pool(2, **columns)
    economy = history_for(pool, make_history(), START + 60, START)
    models, insurance = constant_models(DEFAULT, PREPAY), load_config().insurance.primary
    return quarterly(expect_along(pool, economy, models, months, insurance))


def test_constant_hazards_give_constant_speeds_and_the_annuitys_balance():
    quarters = quarters_of(35)  # the last quarter has two months
    assert list(quarters.quarter) == list(range(1, 13))
    np.testing.assert_allclose(quarters.cdr, -np.expm1(-12 * DEFAULT), rtol=1e-5)
    np.testing.assert_allclose(quarters.cpr, -np.expm1(-12 * PREPAY), rtol=1e-5)
    paid = np.arange(35)
    scheduled = (1.005**360 - 1.005**paid) / (1.005**360 - 1)
    running = scheduled * np.exp(-(DEFAULT + PREPAY) * paid)
    np.testing.assert_allclose(quarters.balance, 400_000 * running[::3], rtol=1e-5)
    expected = 0.4 * -np.expm1(-DEFAULT) * running[:27].sum()
    assert nine_quarter_loss_rate(quarters) == pytest.approx(expected, rel=1e-3)


def test_a_pool_that_matures_early_is_paid_off_and_keeps_its_whole_loss():
    quarters = quarters_of(36, term_months=12)
    assert quarters.notna().all(axis=None)
    left = quarters.principal + quarters.prepayment + quarters.default
    assert left.sum() == pytest.approx(400_000)
    assert nine_quarter_loss_rate(quarters) == pytest.approx(quarters.loss.sum() / 400_000)
