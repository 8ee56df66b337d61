"""The kernel against box 1 in NumPy and against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from mortgagelab.errors import InputError
from mortgagelab.factors.definitions import HAZARD_FACTORS
from mortgagelab.factors.terms import Term
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.seeds import stream
from mortgagelab.simulation import blocks, losses
from mortgagelab.simulation.blocks import CASH_FLOWS
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.projection import project
from mortgagelab.simulation.reference import simulate_reference
from support.pools import constant_models, make_pool, make_simulator, wandering_economy, with_terms

MONTHS = 72


def mixed_pool(count, seed=0):
    """Fixed, adjustable and interest-only loans of all ages, some with unknown values."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return random.choice(np.array(values), count)

    ltv = random.uniform(0.5, 1, count)
    pool = make_pool(
        count,
        state=pick("CA", "FL", "PR"),
        original_ltv=np.where(random.random(count) < 0.05, np.nan, ltv),
        original_cltv=ltv + pick(0, 0.1, np.nan),
        original_rate=random.uniform(0.04, 0.09, count),
        fico=pick(600, 700, 780, np.nan),
        dti=random.uniform(0.2, 0.5, count),
        term_months=pick(60, 180, 360),
        product=pick("frm", "arm"),
        fixed_months=pick(12, 24, 36),
        reset_months=pick(6, 12),
        margin=0.03,
        initial_cap=0.02,
        periodic_cap=0.01,
        lifetime_cap=0.04,
        interest_only_months=pick(0, 0, 30),
        penalty_months=pick(0, 24),
        mi_coverage=pick(0, 0.25),
        default_multiplier=pick(1, 2, 0),
        prepay_multiplier=pick(1, 0.5),
        occupancy=pick("owner", "investor"),
        purpose=pick("purchase", "cash_out"),
        property_type="condo",
        documentation=pick("full", "low"),
    )
    return pool.assign(age=pick(0, 7, 24, 40), delinquency=pick(0, 1, 5, np.nan), by_status=True)


def full_models():
    """Every hazard factor has a coefficient, and one a curve."""
    models = constant_models(0.002, 0.008)
    strong = {
        "updated_ltv": (2, 0.8),
        "unemployment": (8, 0.05),
        "unemployment_change": (5, 0),
        "premium_at_origination": (15, 0),
        "premium_change": (20, 0),
        "current_rate": (6, 0.06),
        "fico": (-0.005, 700),
        "log_balance": (0.2, 12),
        "term": (0.001, 360),
    }
    default = with_terms(
        models.default, **{name: strong.get(name, (0.3, 0.5)) for name in HAZARD_FACTORS}
    )
    default = default.model_copy(
        update={
            "baselines": {"fixed": [0.002, 0.004], "arm-24": [0.003, 0.005, 0.008]},
            "status_scales": [0.8, 2, 4, 8],
        }
    )
    curve = Term(
        factor="premium_change", knots=[-0.01, 0.005, 0.02], values=[0, 0.4, 1.5], coefficient=0.9
    )
    prepay = with_terms(models.prepay, burnout=(-0.5, 0), in_penalty=(-1, 0), price_change=(1, 0))
    prepay = prepay.model_copy(update={"expert_terms": [curve]})
    severity = with_terms(models.severity, forward_ltv=(1.5, 0.8)).model_copy(
        update={"cure_share": 0.2}
    )
    return replace(models, default=default, prepay=prepay, severity=severity)


@pytest.fixture(scope="module")
def case():
    pool = mixed_pool(1200)
    simulator = make_simulator(pool, full_models(), MONTHS)
    economy = wandering_economy(simulator)
    return pool, simulator, economy, simulator.run_block(economy, 0)


def test_kernel_agrees_with_box_1_within_simulation_error(case):
    pool, simulator, economy, result = case
    reference = simulate_reference(
        pool, economy, simulator.models, MONTHS, simulator.insurance, stream(5)
    )
    ours = pd.DataFrame(
        {
            "defaults": np.bincount(result.path),
            "prepayments": result.prepaid.sum(axis=0),
            "loss": np.bincount(result.path, result.losses.net),
        }
    )
    gap = ours - reference
    assert (gap.sem() < 0.03 * reference.mean()).all()
    assert (gap.mean().abs() < 3 * gap.sem()).all()


def test_kernel_exits_in_the_month_that_the_numpy_hazards_imply(case, monkeypatch):
    """With the clocks fixed nothing is random, so single precision is the only difference."""
    pool, simulator, economy, _ = case
    clocks = np.array([0.25, 0.6], np.float32)
    fixed = np.tile(clocks[:, None], (len(pool), 1, BLOCK_PATHS))
    monkeypatch.setattr(blocks, "draw_clocks", lambda *_: fixed)
    result = simulator.run_block(economy, 0)
    found = np.full((len(pool), BLOCK_PATHS), -1)
    found[result.loan, result.path] = result.month

    rows, path = np.divmod(np.arange(len(pool) * BLOCK_PATHS), BLOCK_PATHS)
    expected, running = np.full(len(rows), -1), np.ones(len(rows), bool)
    default = prepay = 0
    for month, step in enumerate(
        project(simulator.pool.take(rows), economy, simulator.models, MONTHS, path)
    ):
        with np.errstate(all="ignore"):
            default = default - np.log1p(-step.default)
            prepay = prepay - np.log1p(-step.prepay / (1 - step.default))
        expected[running & (default > clocks[0])] = month
        running &= (default <= clocks[0]) & (prepay <= clocks[1])
    assert (expected >= 0).mean() > 0.1
    assert (found.ravel() != expected).mean() < 1e-4


def test_all_principal_is_paid_recovered_or_lost():
    pool = mixed_pool(200)
    simulator = make_simulator(pool, full_models(), 360)
    flows = simulator.run_block(wandering_economy(simulator, 0.3), 0).cash_flows.sum(axis=1)
    total = pd.DataFrame(flows, columns=CASH_FLOWS)
    np.testing.assert_allclose(
        total.principal + total.prepayment + total.default, pool.balance.sum(), rtol=1e-5
    )
    np.testing.assert_allclose(total.recovery + total.loss, total.default)


def test_constant_hazards_give_the_closed_form():
    pool, models = make_pool(2000), constant_models(0.004, 0.02)
    simulator = make_simulator(pool, models, 60)
    economy = wandering_economy(simulator)
    d = 1 - np.exp(-0.004)
    p = (1 - d) * (1 - np.exp(-0.02))
    default, prepay = (rate / (d + p) * (1 - (1 - d - p) ** 60) for rate in (d, p))
    result, draws = simulator.run_block(economy, 0), 2000 * BLOCK_PATHS
    assert stats.binomtest(len(result.loan), draws, default).pvalue > 0.003
    assert stats.binomtest(result.prepaid.sum(), draws, prepay).pvalue > 0.003
    expected = expect_along(pool[:1], economy, models, 60, simulator.insurance.primary).loans.iloc[
        0
    ]
    assert (expected.default_probability, expected.prepay_probability) == pytest.approx(
        (default, prepay)
    )
    assert expected.expected_loss == pytest.approx(0.4 * expected.expected_default, rel=1e-3)


def test_expected_cash_flows_are_the_mean_of_the_simulated_ones():
    pool = mixed_pool(1500)
    simulator = make_simulator(pool, full_models(), MONTHS, {"primary": {"rescission": 0.3}})
    economy = wandering_economy(simulator, volatility=0)
    simulated = pd.DataFrame(
        simulator.run_block(economy, 0).cash_flows.sum(axis=1), columns=CASH_FLOWS
    )
    expected = expect_along(pool, economy, simulator.models, MONTHS, simulator.insurance.primary)
    for flow, amount in expected.months.drop(columns="month").sum().items():
        assert simulated[flow].mean() == pytest.approx(amount, abs=3.5 * simulated[flow].sem())


def test_a_hybrid_arm_pays_as_its_contract_says():
    terms = {"fixed_months": 24, "reset_months": 12, "margin": 0.06, "initial_cap": 0.02}
    terms |= {"periodic_cap": 0.01, "lifetime_cap": 0.035, "interest_only_months": 30}
    simulator = make_simulator(make_pool(product="arm", **terms), constant_models(1e-30, 1e-30), 72)
    economy = wandering_economy(simulator, volatility=0)
    economy.index_rate[:] = 0.05
    interest, principal = simulator.run_block(economy, 0).cash_flows[0, :72, :2].T
    rate = 12 * interest / (200_000 - np.cumsum(principal) + principal)
    assert rate[[0, 23, 24, 35, 36, 48, 60]] == pytest.approx(
        [0.06, 0.06, 0.08, 0.08, 0.09, 0.095, 0.095], rel=1e-5
    )
    assert principal[:30] == pytest.approx(0, abs=0.01)
    annuity = 200_000 * (0.08 / 12) / (1 - (1 + 0.08 / 12) ** -330)
    assert (interest + principal)[30:36] == pytest.approx(annuity, rel=1e-5)


def test_frailty_alone_gives_the_vasicek_distribution():
    probability, correlation = 0.1, 0.15
    models = constant_models(-np.log1p(-probability) / 12, 1e-30)
    simulator = make_simulator(make_pool(5000), models, 12, frailty=correlation)
    economy = wandering_economy(simulator, volatility=0)
    rates = np.concatenate(
        [
            np.bincount(simulator.run_block(economy, b).path, minlength=BLOCK_PATHS) / 5000
            for b in range(24)
        ]
    )

    def vasicek(x):
        return special.ndtr(
            (np.sqrt(1 - correlation) * special.ndtri(x) - special.ndtri(probability))
            / np.sqrt(correlation)
        )

    assert stats.kstest(rates, vasicek).pvalue > 0.01
    assert rates.mean() == pytest.approx(probability, abs=3 * stats.sem(rates))


def test_pool_insurance_pays_between_its_deductible_and_its_limit():
    pool = mixed_pool(400)
    simulator = make_simulator(
        pool, full_models(), MONTHS, {"pool": {"deductible": 0.02, "limit": 0.01}}
    )
    result = simulator.run_block(wandering_economy(simulator), 0)
    losses, balance = result.losses, pool.balance.sum()
    claimed = np.bincount(result.path, losses.gross - losses.primary_insurance) / balance
    paid = np.bincount(result.path, losses.pool_insurance) / balance
    assert claimed.min() < 0.03 < claimed.max()
    np.testing.assert_allclose(paid, np.clip(claimed - 0.02, 0, 0.01), atol=1e-12)


def test_losses_drawn_in_chunks_belong_to_the_right_defaults(monkeypatch):
    models = full_models()
    certain = models.severity.model_copy(update={"sigma": 0, "cure_share": 0})
    insurance = {"primary": {"rescission": 0}, "pool": {"limit": 0.01, "rescission": 0}}
    simulator = make_simulator(mixed_pool(200), replace(models, severity=certain), 36, insurance)
    economy = wandering_economy(simulator)
    whole = simulator.run_block(economy, 0).losses
    monkeypatch.setattr(losses, "_CHUNK_DEFAULTS", 97)
    assert len(whole.net) > 300
    np.testing.assert_array_equal(simulator.run_block(economy, 0).losses.net, whole.net)


def test_an_oversized_job_is_refused():
    with pytest.raises(InputError, match=r"Set simulation.paths to 5,000,000 or fewer"):
        make_simulator(make_pool(2000), constant_models(0.01, 0.01), 12, paths=10**7)
