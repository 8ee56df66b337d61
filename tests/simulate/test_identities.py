"""What must tie between the outputs, on random books with late and odd loans."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.deals.simulated import run_deal, simulated_flows
from mortgagelab.deals.waterfall import run_waterfall
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import history_for
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.risk.reserves import credit_losses, origination_pd, weigh_reserves
from mortgagelab.simulation.blocks import CASH_FLOWS
from mortgagelab.simulation.expectation import expect_along, expected_months
from support.books import PRIME, full_models, mixed_pool, with_sale
from support.pools import (
    START,
    constant_models,
    make_history,
    make_pool,
    make_simulator,
    wandering_economy,
)

CONFIG = resolve_config({})
COVER, LIFE = CONFIG.insurance.primary, 400
MODELS = pytest.mark.parametrize("models", [full_models(), with_sale()], ids=["beta", "parts"])
SLUMP = make_history(hpi=lambda t: 100 * 0.99 ** t.clip(0, 30))


def economy_of(pool, history=None):
    return history_for(pool, history or make_history(), START + 60)


@MODELS
@pytest.mark.parametrize("seed", range(2))
def test_the_simulated_mean_along_one_economy_is_the_expectation(models, seed):
    pool = mixed_pool(1500, seed)
    simulator = make_simulator(pool, models, 72, {"primary": {"rescission": 0.3}}, seed=seed)
    economy = wandering_economy(simulator, seed=seed)
    for series in ("prices", "unemployment", "mortgage_rate", "index_rate"):
        getattr(economy, series)[:] = getattr(economy, series)[..., :1]
    drawn = np.concatenate([simulator.run_block(economy, b).cash_flows for b in range(4)])
    expected = expect_along(pool, economy, models, 72, simulator.insurance.primary)
    for months in (slice(0, 14), slice(14, None)):
        totals = pd.DataFrame(drawn[:, months].sum(axis=1))
        errors = (totals.mean() - expected.cash_flows[months].sum(axis=0)) / totals.sem()
        assert (errors.abs() < 3.7).all(), dict(zip(CASH_FLOWS, errors, strict=True))
    lost = expected.loans.expected_loss @ pool.balance
    assert [expected.cash_flows[:, -1].sum(), expected.months.loss.sum()] == pytest.approx(
        [lost] * 2
    )


@MODELS
def test_undiscounted_cecl_is_the_weighted_loss_of_its_scenarios(models):
    pool, weights = mixed_pool(300, 3), [0.7, 0.3]
    economies = [economy_of(pool), economy_of(pool, SLUMP)]
    scenarios = [expect_along(pool, e, models, LIFE, COVER).loans for e in economies]
    weighted = np.dot(weights, [loans.expected_loss * pool.balance for loans in scenarios])
    then = origination_pd(pool, make_history(), models)
    for rate in (0, None):
        outcomes = [credit_losses(pool, e, models, COVER, rate) for e in economies]
        reserves = weigh_reserves(pool, outcomes, weights, then, CONFIG.reserves.staging)
        np.testing.assert_allclose(reserves.loss_undiscounted, weighted, atol=1e-6)
        assert (reserves.cecl <= weighted + 1e-6).all()
        assert np.allclose(reserves.cecl, weighted) == (rate == 0)
    pds = np.dot(weights, [loans.default_probability for loans in scenarios])
    np.testing.assert_allclose(reserves.pd_lifetime, pds)


@MODELS
def test_a_pass_through_gets_the_pools_cash_and_bears_its_losses(models):
    pool = mixed_pool(200, 4)
    simulator = make_simulator(pool, models, LIFE)
    flows = simulator.run_block(wandering_economy(simulator, 0.3), 0).cash_flows
    bare = {"servicing_fee": 0, "excess_spread": False, "reserve": 0, "loss_trigger": None}
    note = {"name": "all", "share": 1, "coupon": "pool"}
    deal = resolve_config({"deal": bare | {"notes": [note], "discount_rate": 0}}).deal
    results = run_deal(deal, [flows], simulator.balance, LIFE, CONFIG.risk.ratings)
    total = dict(zip(CASH_FLOWS, flows.sum(axis=1).mean(axis=0), strict=True))
    cash = sum(total[name] for name in ("interest", "principal", "prepayment", "recovery"))
    residual = results.summary.set_index("measure").value["residual_value"] * simulator.balance
    paid = results.cash_flows[["interest", "principal"]].to_numpy().sum()
    assert paid + residual == pytest.approx(cash, rel=1e-5)
    unpaid = simulator.balance - results.cash_flows.principal.sum()
    assert unpaid == pytest.approx(total["loss"], rel=1e-3)


@MODELS
def test_splitting_a_pool_changes_no_loans_result(models):
    def results(pool):
        economy = economy_of(pool, SLUMP)
        loans = expect_along(pool, economy, models, LIFE, COVER).loans
        reserves = credit_losses(pool, economy, models, COVER).set_axis(pool.index)
        return loans.join(reserves).assign(then=origination_pd(pool, SLUMP, models))

    pool = mixed_pool(150, 5).assign(month=START + 12)
    parts = [results(own) for _, own in pool.groupby(["state", pool.delinquency > 0])]
    pd.testing.assert_frame_equal(pd.concat(parts).sort_index(), results(pool), rtol=1e-12)


def test_the_months_one_by_one_sum_to_the_totals():
    pool, models = mixed_pool(100, 6), with_sale()
    economy, horizon = economy_of(pool, SLUMP), np.arange(100) % 30 + 1
    months = expected_months(pool, economy, models, horizon, COVER)
    lost = sum(month.defaults * month.loss_if_default for month in months)
    totals = expect_along(pool, economy, models, horizon, COVER).loans
    np.testing.assert_allclose(lost, totals.expected_loss * pool.balance, atol=1e-8)


def with_liens(pool, senior, junior):
    return pool.assign(senior_balance=senior * pool.balance, junior_balance=junior * pool.balance)


WORSE = {
    "arrears": [lambda p, k=k: p.assign(delinquency=k) for k in (0, 1, 2, 3, 4, 5, 6, 12, 24)],
    "status": [
        lambda p, s=s: p.assign(status=s)
        for s in (None, "forbearance", "nonperforming", "foreclosure", "reo")
    ],
    "equity": [
        lambda p, v=v: p.assign(value_per_index_point=p.balance / 100 / v)
        for v in (0.2, 0.5, 0.8, 1.1, 1.6)
    ],
    "lien": [lambda p, s=s: with_liens(p, *s) for s in ((0, 0.4), (0.4, 0), (0.8, 0))],
}


@pytest.mark.parametrize("change", WORSE)
@pytest.mark.parametrize(
    "severity", [PRIME.severity, full_models().severity], ids=["parts", "beta"]
)
def test_a_worse_loan_never_loses_less(change, severity):
    pool = mixed_pool(200, 7).assign(mi_coverage=0.0, guarantor=None)
    pool = pool.dropna(subset="original_value")
    if change in ("arrears", "status"):
        pool = pool.assign(status=None, delinquency=0.0)
    models, economy = replace(PRIME, severity=severity), economy_of(pool)
    steps = [credit_losses(worsen(pool), economy, models, COVER) for worsen in WORSE[change]]
    losses = np.array([step.loss_undiscounted for step in steps])
    assert (np.diff(losses, axis=0) >= -1e-6).all()
    assert losses[-1].sum() > 1.2 * losses[0].sum()


def test_a_floating_note_is_paid_its_margin_over_each_paths_index():
    simulator = make_simulator(make_pool(20, original_rate=0.15), constant_models(1e-30, 1e-30), 24)
    economy = wandering_economy(simulator, 0.5)
    result = simulator.run_block(economy, 0)
    note = {"name": "A", "share": 0.5, "coupon": 0.012, "floating": True}
    deal = resolve_config({"deal": {"notes": [note]}}).deal
    flows = simulated_flows(
        np.dstack([result.cash_flows, result.index_rate]), simulator.balance, 24
    )
    owed = np.full(BLOCK_PATHS, 0.5 * simulator.balance)
    for month, paid in zip(range(23), run_waterfall(deal, flows), strict=False):
        index = economy.index_rate[START + month - economy.first_month]
        np.testing.assert_allclose(paid.interest[0], owed * (index + 0.012) / 12)
        owed = paid.balance[0]
    with pytest.raises(InputError, match="index rate"):
        next(run_waterfall(deal, replace(flows, index_rate=None)))
