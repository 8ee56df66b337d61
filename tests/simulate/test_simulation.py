"""The kernel against box 1 in NumPy and against closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from mortgagelab.errors import InputError
from mortgagelab.factors.definitions import Situation
from mortgagelab.hazards.arrears import ARREARS_MONTHS, DEFAULTS, MOST_PAYMENTS, PREPAYS
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.seeds import stream
from mortgagelab.severity.insurance import cover_terms
from mortgagelab.simulation import blocks, losses
from mortgagelab.simulation.blocks import CASH_FLOWS
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.plain import plain_losses, plain_months, simulate_reference
from mortgagelab.simulation.projection import project
from support.books import full_models, mixed_pool, with_sale
from support.pools import constant_models, make_pool, make_simulator, wandering_economy

MONTHS = 72
SERIES = ("prices", "unemployment", "mortgage_rate", "index_rate", "treasury_10y")


@pytest.fixture(scope="module", params=[full_models, with_sale])
def case(request):
    pool = mixed_pool(1200)
    simulator = make_simulator(pool, request.param(), MONTHS, {"primary": {"rescission": 0.2}})
    economy = wandering_economy(simulator)
    return pool, simulator, economy, simulator.run_block(economy, 0)


def test_kernel_agrees_with_box_1_within_simulation_error(case):
    pool, simulator, economy, result = case
    first = replace(economy, **{name: getattr(economy, name)[..., :24] for name in SERIES})
    reference = simulate_reference(
        pool, first, simulator.models, MONTHS, simulator.insurance, stream(5)
    )
    ours = pd.DataFrame(
        {
            "defaults": np.bincount(result.path),
            "prepayments": result.prepaid.sum(axis=0),
            "loss": np.bincount(result.path, result.losses.net),
        }
    )
    gap = ours[:24] - reference
    assert (gap.sem() < 0.03 * reference.mean()).all()
    assert (gap.mean().abs() < 3 * gap.sem()).all()


def test_expectations_equal_the_numpy_version_month_by_month(case):
    """The oracle's chances of each state are carried forward here, so nothing is random."""
    _, simulator, economy, _ = case
    loans, models = simulator.pool, simulator.models
    everyone, shares = np.arange(len(loans)), np.eye(MOST_PAYMENTS)[loans["behind"]]
    engine = project(loans, economy, models, MONTHS, 3)
    months = zip(plain_months(loans, economy, models, MONTHS, 3), engine, strict=True)
    for elapsed, (plain, ours) in enumerate(months):
        step = plain.step
        if elapsed == ARREARS_MONTHS:
            shares = np.eye(MOST_PAYMENTS)[0 * everyone]
        moved = np.zeros((len(loans), DEFAULTS + 1))
        direct = [1 - step.default - step.prepay, step.prepay, step.default]
        moved[:, [0, PREPAYS, DEFAULTS]] = shares[:, :1] * np.column_stack(direct)
        for behind in range(1, MOST_PAYMENTS):
            moved += shares[:, [behind]] * plain.moves(everyone, 0 * everyone + behind)
        live = step.before_maturity
        np.testing.assert_allclose(ours.default[live], moved[live, DEFAULTS], 1e-8, 1e-12)
        np.testing.assert_allclose(ours.prepay[live], moved[live, PREPAYS], 1e-8, 1e-12)
        np.testing.assert_allclose(ours.principal, step.principal, 1e-8, 1e-6)
        shares = moved[:, :MOST_PAYMENTS] + 1e-30
        shares /= shares.sum(axis=1, keepdims=True)


def test_drawn_losses_equal_the_numpy_version(case):
    _, simulator, economy, result = case
    rows, model, terms = slice(3000), simulator.models.severity, simulator.insurance.primary
    loans, elapsed = simulator.pool.take(result.loan[rows]), result.month[rows]
    state = loans["month"] + elapsed, loans["age"] + elapsed, result.balance[rows], loans["rate"]
    now = Situation(loans.assign(**cover_terms(loans, terms)), economy, *state, result.path[rows])
    normal = stream(1).standard_normal(len(loans))
    settler, defaults = losses.settler_of(now, model, terms)
    ours = settler.settle(defaults, economy, normal)
    gross, paid, cure = plain_losses(now, model, terms, normal)
    assert (paid > 0).mean() > 0.1
    np.testing.assert_allclose(ours["gross"], gross, 1e-9, 1e-6)
    np.testing.assert_allclose(ours["net"], gross - paid, 1e-9, 1e-4)
    np.testing.assert_allclose(ours["cure"], cure)


def test_kernel_exits_in_the_month_that_the_expected_hazards_imply(case, monkeypatch):
    """With the clocks fixed nothing is random, so single precision is the only difference."""
    pool, simulator, economy, _ = case
    clocks = np.array([0.25, 0.6], np.float32)
    fixed = np.tile(clocks[:, None], (len(pool), 1, BLOCK_PATHS))
    monkeypatch.setattr(blocks, "draw_clocks", lambda *_: fixed)
    result = simulator.run_block(economy, 0)
    found = np.full((len(pool), BLOCK_PATHS), -1)
    found[result.loan, result.path] = result.month

    paths = 16
    rows, path = np.divmod(np.arange(len(pool) * paths), paths)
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
    assert (found[:, :paths].ravel() != expected).mean() < 1e-4


@pytest.mark.parametrize("months", [1, 64, 200])
def test_each_path_s_cash_flows_follow_from_its_exits_over_several_stretches(months, monkeypatch):
    """The oracle runs each loan's schedule and clocks a month at a time, in double precision."""
    pool = mixed_pool(300).assign(delinquency=0.0, status=None, modified=0)
    simulator = make_simulator(pool, full_models(), months)
    clocks = stream(2).exponential(size=(2, BLOCK_PATHS)).astype(np.float32) * np.float32(3)
    monkeypatch.setattr(blocks, "draw_clocks", lambda _, n, *__: np.tile(clocks, (n, 1, 1)))
    economy = wandering_economy(simulator, 0.3)
    flows, loans = simulator.run_block(economy, 0).cash_flows, simulator.pool
    for path in (0, 17, 63):
        spent, running, expected = np.zeros((2, len(pool))), np.ones(len(pool), bool), []
        for month in plain_months(loans, economy, simulator.models, months, path):
            step, now = month.step, month.step.situation
            with np.errstate(all="ignore"):
                spent -= np.log1p([-step.default, -step.prepay / (1 - step.default)])
            running &= step.before_maturity
            paying = running & (spent[0] <= clocks[0, path])
            stays = paying & (spent[1] <= clocks[1, path])
            interest = (now.balance - loans["deferred_balance"]) * now.rate / 12
            prepaid = (paying & ~stays) @ (now.balance - step.principal)
            defaulted = (running & ~paying) @ now.balance
            expected.append([paying @ interest, paying @ step.principal, prepaid, defaulted])
            running = stays
        np.testing.assert_allclose(flows[path, : len(expected), :4], expected, 1e-4, 1)


def test_all_principal_is_paid_recovered_or_lost():
    pool = mixed_pool(200)
    simulator = make_simulator(pool, full_models(), 400)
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
    pool = mixed_pool(400).assign(delinquency=0.0, status=None, modified=0)
    simulator = make_simulator(
        pool, full_models(), MONTHS, {"pool": {"deductible": 0.02, "limit": 0.01, "loan_limit": 10}}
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


def test_monthly_frailty_gives_each_month_its_own_vasicek_draw():
    probability, correlation = 0.02, 0.2
    models = constant_models(-np.log1p(-probability), 1e-30)
    simulator = make_simulator(
        make_pool(4000), models, 2, frailty=correlation, frailty_drawn="monthly"
    )
    economy = wandering_economy(simulator, volatility=0)
    results = [simulator.run_block(economy, block) for block in range(16)]
    first, second = np.vstack(
        [
            np.bincount(2 * r.path + r.month, minlength=2 * BLOCK_PATHS).reshape(-1, 2)
            for r in results
        ]
    ).T
    for rates in (first / 4000, second / (4000 - first)):
        scores = special.ndtri(rates.clip(1e-4)) * np.sqrt(1 - correlation) - special.ndtri(
            probability
        )
        assert stats.kstest(scores / np.sqrt(correlation), "norm").pvalue > 0.005
        assert rates.mean() == pytest.approx(probability, abs=3 * stats.sem(rates))
    assert abs(stats.spearmanr(first, second).statistic) < 0.1
