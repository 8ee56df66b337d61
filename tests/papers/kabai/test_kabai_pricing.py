"""Kabai's cash flows, costs and returns, against closed forms and a loan-by-loan simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.contracts.workout import PRODUCTS
from mortgagelab.errors import InputError
from mortgagelab.studies.kabai.behaviour import BandBehaviour, pool_thin_bands, read_bands
from mortgagelab.studies.kabai.flows import Book, expected_flows, internal_rate, total_cost
from mortgagelab.studies.kabai.prices import Houses
from mortgagelab.studies.kabai.pricing import price_products, value_option

NEVER = BandBehaviour(0.1, np.zeros(20))
STEEP = BandBehaviour(0.1, np.linspace(0, 0.14, 20) ** 2)


def houses(growth, volatility, months=120, paths=40, own=0.0):
    shocks = np.random.default_rng(5).standard_normal((2, months, paths))
    index = np.exp(np.cumsum(growth + volatility * shocks[0], axis=0))
    return Houses(index, np.exp(np.cumsum(own * shocks[1], axis=0)), np.ones_like(index))


@pytest.mark.parametrize(("ltv", "rate"), [(0.6, 0.03), (0.9, 0.06), (1.0, 0.12)])
def test_with_no_defaults_and_rising_prices_every_irr_is_the_contract_rate(ltv, rate):
    prices, _ = price_products(Book(ltv, rate, 360, houses(0.002, 0, 360, 2)), NEVER, 0.26)
    assert list(prices["product"]) == list(PRODUCTS)
    np.testing.assert_allclose(prices[["irr", "irr_equation_21"]], rate, atol=1e-11)
    np.testing.assert_allclose(prices[["total_cost", "rate_premium"]], 0, atol=1e-11)


@pytest.mark.parametrize("hazard", [0.001, 0.02])
def test_a_constant_hazard_with_no_recovery_costs_its_closed_form(hazard):
    flat = BandBehaviour(0.1, np.full(20, hazard))
    flows = expected_flows("FRM", Book(2.0, 0.06, 120, houses(-1, 0, paths=1)), flat, 1.0)
    assert flows.default.sum() == pytest.approx(1 - (1 - hazard) ** 120)
    assert internal_rate(flows.cash) == pytest.approx(12 * (1.005 * (1 - hazard) - 1))


@pytest.mark.parametrize(("ltv", "low", "high"), [(0.7, 0, 0), (0.8, 0.01, 0), (1.25, 0, 0.46)])
def test_the_loss_falls_in_the_branch_of_its_ltv(ltv, low, high):
    certain = BandBehaviour(0.1, np.ones(20))
    flows = expected_flows("FRM", Book(ltv, 0.06, 120, houses(0, 0)), certain, 0.26).sum()
    assert (flows.loss_low_ltv, flows.loss_high_ltv) == pytest.approx((low, high))
    assert flows.exercised_payoff == pytest.approx(max(1 - 1 / ltv, 0))


@pytest.mark.parametrize("product", PRODUCTS)
def test_flows_agree_with_drawn_defaults_and_the_costs_add_up(product):
    book = Book(0.95, 0.06, 120, houses(-0.006, 0.03, own=0.02))
    flows = expected_flows(product, book, STEEP, 0.26)
    assert total_cost(flows).sum() == pytest.approx((flows.scheduled - flows.cash).sum())
    loan, value, rng, received = (
        book.schedule(product),
        book.true_value,
        np.random.default_rng(6),
        [],
    )
    for path in np.tile(range(40), 40):
        cash = 0.0
        for month, draw in enumerate(rng.random(120)):
            owed, worth = loan.owed[month, path], value[month, path]
            if draw < STEEP.monthly_pd[min(int(10 * owed / worth), 19)]:
                cash += min(owed, max(worth - 0.26 * owed, 0))
                break
            cash += loan.payment[month, path]
        received.append(cash)
    assert flows.cash.sum() == pytest.approx(np.mean(received), abs=3 * stats.sem(received))


def test_at_its_premium_each_product_earns_what_the_frm_earns():
    book = Book(0.9, 0.06, 120, houses(-0.004, 0.03, own=0.02))
    prices = price_products(book, STEEP, 0.26)[0].set_index("product")
    assert prices.rate_premium["CWM"] > 0.01
    for product, premium in prices.rate_premium.items():
        cash = expected_flows(product, replace(book, rate=0.06 + premium), STEEP, 0.26).cash
        assert internal_rate(cash) == pytest.approx(prices.irr["FRM"], abs=1e-6)


def test_a_workouts_option_comes_only_from_the_lenders_error_and_beats_behaviour():
    exact = Book(1.0, 0.06, 120, houses(-0.003, 0.03, paths=1000))
    for product in PRODUCTS[1:]:
        assert value_option(product, exact)[1].optimal_value[0] == pytest.approx(0, abs=1e-12)
    book = replace(exact, houses=houses(-0.003, 0.03, paths=1000, own=0.02))
    for row in price_products(book, STEEP, 0.26)[0].itertuples():
        assert value_option(row.product, book)[1].optimal_value[0] > row.exercised_payoff > 0


def test_a_rising_trend_lowers_the_probability():
    flat = BandBehaviour(0.1, np.full(20, 0.01), 12)
    np.testing.assert_allclose(flat(np.full(2, 0.8), np.array([1.25, 0.5])), [0.008, 0.02])


def test_thin_bands_are_pooled_upwards_and_the_top_joins_the_last_group():
    bands = pd.DataFrame({"exposure": [0, 100, 900, 500, 80, 0], "defaults": [0, 1, 9, 20, 9, 0]})
    np.testing.assert_allclose(pool_thin_bands(bands, 10).pooled_pd, [0.01] * 3 + [0.05] * 3)
    np.testing.assert_allclose(pool_thin_bands(bands, 99).pooled_pd, 39 / 1580)


@pytest.mark.parametrize(
    "rows", ["", "0,0.1,x,1", "0,0.1,10,11", "0,0.1,0,0", "0,0.1,9,1\n0.1,0.3,9,1", "0,0.1,,1"]
)
def test_a_bad_bands_file_is_refused(tmp_path, rows):
    (tmp_path / "bands.csv").write_text(f"ltv_low,ltv_high,exposure,defaults\n{rows}")
    with pytest.raises(InputError, match="bands_file"):
        read_bands(tmp_path / "bands.csv")
