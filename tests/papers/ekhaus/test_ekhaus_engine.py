"""The assistance engine, against cases worked by hand, closed forms and the pool's projection."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config.ekhaus import Assistance, Timing
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import history_for
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.studies.ekhaus.engine import CONTINUOUS, Policy, simulate_assistance
from mortgagelab.studies.ekhaus.experiments import by_measure
from mortgagelab.studies.ekhaus.own_pool import MonthlyHazards, compare_policies, sample_loans
from mortgagelab.studies.ekhaus.pools import ConstantHazards, Waits

TWICE = Assistance(max_infusions=2, payments_per_infusion=3, probability_at_mean=0.65)


@dataclass
class Scripted:
    """Four loans of 1,000 that pay 10 a month, and their waits after 0, 1 and 2 infusions."""

    balance = np.full(4, 1000.0)
    payment = np.full(4, 10.0)
    waits = np.array([[0.5, 99, 99], [1.5, 0.2, 99], [2.5, 1, 1], [99, 99, 99]])

    def wait(self, loans, since, infusions, rng):
        return Waits(self.waits[loans, infusions], np.zeros(len(loans)), loans < 0)


def means(pool, policies, months=6, iterations=2, timing=CONTINUOUS, assistance=TWICE):
    outcomes = simulate_assistance(pool, policies, assistance, months, iterations, 1, timing)
    return by_measure(outcomes.summary, ["policy", "budget", "threshold"])


def monthly(lag):
    return Timing(quiet_months=0, whole_months=True, lag_months=lag)


@pytest.mark.parametrize(
    ("policy", "timing", "counts", "active", "payments"),
    [
        (Policy(0), CONTINUOUS, [4, 0, 0], 1, 0 + 1 + 2 + 6),
        (Policy(1), CONTINUOUS, [1, 1, 2], 3, 5 + 5 + 2 + 6),
        (Policy(0.75), CONTINUOUS, [2, 0, 2], 2, 0 + 5 + 2 + 6),
        (Policy(1, budget=0.015), CONTINUOUS, [2, 2, 0], 2, 5 + 1 + 2 + 6),
        (Policy(1, "probabilistic"), CONTINUOUS, [4, 0, 0], 1, 0 + 1 + 2 + 6),
        (Policy(0.75), monthly(lag=1), [2, 1, 1], 1, 0 + 1 + 2 + 6),
        (Policy(0.75), monthly(lag=2), [3, 0, 1], 1, 0 + 1 + 2 + 6),
    ],
)
def test_four_loans_by_hand(policy, timing, counts, active, payments):
    row = means(Scripted(), [policy], timing=timing).iloc[0]
    assert [row.infusions_0, row.infusions_1, row.infusions_2] == counts
    assert (row.active, row.never_defaulted) == (active, 1)
    assert row.infused == 30 * (counts[1] + 2 * counts[2])
    assert row.net == 10 * payments - row.infused


@pytest.mark.parametrize("seed", range(4))
def test_policies_keep_their_limits_and_do_not_affect_one_another(seed):
    rng = np.random.default_rng(seed)
    pool = ConstantHazards(
        rng.uniform(1e4, 1e5, 200), rng.uniform(50, 900, 200), rng.uniform(0, 0.1, 200)
    )
    timing = monthly(lag=seed) if seed % 2 else CONTINUOUS
    policies = [
        Policy(threshold, policy, budget)
        for threshold in (0.0, 0.6, 1.0)
        for policy in ("base", "probabilistic")
        for budget in (0.002, np.inf, 0.02, 0.9)
    ]
    table = means(pool, policies, 36, 3, timing)
    assert table.filter(like="infusions_").sum(axis=1).to_numpy() == pytest.approx(200)
    assert (table.infused <= table.budget * pool.balance.sum()).all()
    assert table.saved.between(0, 200 - table.infusions_0 + 1e-9).all()
    assert table.query("threshold == 0").infused.eq(0).all()
    for policy in policies[-8:]:
        alone = means(pool, [policy], 36, 3, timing)
        assert len(table.merge(alone)) == 1


def test_probabilistic_policy_helps_first_defaults_as_often_as_the_integral_of_u():
    pool = ConstantHazards(np.ones(2000), np.ones(2000), np.ones(2000))
    row = means(pool, [Policy(1, "probabilistic")], 60, 20).iloc[0]
    # The integrals of U(x) exp(-x) below and above x = 1, by hand.
    e = np.e
    share = 0.65 * (1 / (e * (e - 1)) + (2 - (e - 1) * np.log(e / (e - 1))) / e)
    assert 1 - row.infusions_0 / 2000 == pytest.approx(share, abs=4 * 0.5 / np.sqrt(40_000))


def table_of_loans(**changes):
    loans = {"balance": [1e5, 2e5], "rate": [0.06, 0], "term_months": 360, "ltv": [0.97, 0.5]}
    return pd.DataFrame(loans | changes)


def test_a_users_table_gives_payments_and_hazards():
    pool = ConstantHazards.from_table(table_of_loans(), beta=0.004)
    assert pool.payment == pytest.approx([599.55, 555.56], abs=0.005)
    assert 12 * pool.hazard == pytest.approx([0.1293, 0.004], abs=5e-5)
    own = ConstantHazards.from_table(table_of_loans(monthly_hazard=[0.01, 0.02]))
    assert own.hazard.tolist() == [0.01, 0.02]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ConstantHazards.from_table(table_of_loans()), 'no column "monthly_hazard"'),
        (lambda: ConstantHazards.from_table(table_of_loans(ltv=[0.9, 97]), 0.004), "row 1.*ltv"),
        (lambda: ConstantHazards.from_table(table_of_loans(rate=["?", 0]), 0.004), "row 0.*rate"),
        (lambda: ConstantHazards.from_table(table_of_loans()[:0], 0.004), "no loans"),
        (lambda: Policy(63), "from 0 to 1"),
        (lambda: Policy(0.5, "random"), "base or probabilistic"),
        (lambda: Policy(0.5, budget=np.nan), "0 or more"),
        (lambda: means(Scripted(), []), "needs a policy"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_flat_monthly_hazards_give_poisson_counts_of_defaults():
    default = np.broadcast_to(0.05 * np.arange(25), (3, 2000, 25))
    pool = MonthlyHazards(np.ones(2000), np.ones(2000), default, 0 * default, np.full(2000, 20))
    row = means(pool, [Policy(1)], 24, 20).iloc[0]
    shares = [row.infusions_0 / 2000, row.infusions_1 / 2000, row.active / 2000]
    # The loans mature after 20 months, when one default is expected.
    assert shares == pytest.approx(np.array([1, 1, 2.5]) / np.e, abs=0.01)


@pytest.fixture(scope="module", params=["demo_world", "real_world"])
def fitted(request):
    world = request.getfixturevalue(request.param)
    pool, _ = world.pool_at("2007-06")
    settings = world.config.ekhaus
    own = settings.own_pool.model_copy(update={"max_loans": 500})
    settings = settings.model_copy(update={"own_pool": own, "budget": None})
    pool, month = sample_loans(pool, settings), int(pool.month.iloc[0])
    economy = history_for(pool, world.history, month + 60, month)
    hazards = MonthlyHazards.from_models(pool, economy, world.models, settings.assistance, 60)
    expected = expect_along(pool, economy, world.models, 60).loans.default_probability
    return hazards, compare_policies(hazards, settings), expected


def test_fitted_pool_defaults_as_its_projection_expects(fitted):
    hazards, table, expected = fitted
    assert hazards.expected_default_share() == pytest.approx(expected.mean())
    error = np.sqrt((expected * (1 - expected)).sum() / 200)
    assert (500 - table.active + table.saved).to_numpy() == pytest.approx(
        expected.sum(), abs=4 * error
    )


def test_infusions_lower_the_fitted_hazard_and_waiting_saves_fewer_loans(fitted):
    hazards, table, _ = fitted
    assert (np.diff(hazards.default[..., -1].mean(axis=1)) < 0).all()
    saved = table.query("policy == 'base'").sort_values("threshold").saved
    assert saved.is_monotonic_increasing
    assert saved.iloc[-1] > saved.iloc[0]
