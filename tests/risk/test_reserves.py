"""Reserves against closed forms, and capital against Basel II's printed risk weights."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config, resolve_config
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import history_for
from mortgagelab.hazards.arrears import Balloon
from mortgagelab.risk.capital import economic_capital, irb_capital, risk_weight
from mortgagelab.risk.reserves import (
    assign_stages,
    credit_losses,
    origination_pd,
    scenario_totals,
    sum_by_segment,
    weigh_reserves,
)
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from support.pools import START, constant_models, make_history, make_pool, with_terms

CONFIG = load_config()
RULE, BASEL, COVER = CONFIG.reserves.staging, CONFIG.reserves.capital, CONFIG.insurance.primary


def losses_of(pool, models, history=None, rate=None):
    economy = history_for(pool, history or make_history(), START + 60)
    return credit_losses(pool, economy, models, COVER, rate)


@pytest.mark.parametrize(("rate", "yearly"), [(None, 0.06), (0.1, 0.1), (0, 0)])
def test_an_interest_only_loan_loses_a_geometric_series(rate, yearly):
    """The house is sold a year after the default, and the balloon is sure to be refinanced."""
    pool, models = make_pool(term_months=36, interest_only_months=36), constant_models(0.002, 1e-12)
    sure = models.arrears.model_copy(update={"balloon": Balloon(least=0, even_at_ltv=10)})
    row = losses_of(pool, replace(models, arrears=sure), rate=rate).iloc[0]
    default, discount = 1 - np.exp(-0.002), 1 / (1 + yearly / 12)
    ratio = (1 - default) * discount
    for months, loss in ((12, row.loss_12m), (36, row.loss_lifetime)):
        series = default * discount**13 * (1 - ratio**months) / (1 - ratio)
        assert loss == pytest.approx(200_000 * 0.4 * series, rel=1e-4)
    assert [row.pd_12m, row.pd_lifetime] == pytest.approx(1 - np.exp([-0.024, -0.072]))
    assert row.lgd == pytest.approx(0.4, rel=1e-4)


def test_undiscounted_losses_are_the_scenarios_and_short_loans_have_one_horizon():
    pool, models = make_pool(3, term_months=[6, 24, 48]), constant_models(0.002, 0.01)
    losses = losses_of(pool, models)
    along = expect_along(pool, history_for(pool, make_history(), START + 60), models, 48, COVER)
    assert np.allclose(losses.loss_undiscounted, along.loans.expected_loss * pool.balance)
    assert list(losses.loss_12m == losses.loss_lifetime) == [True, False, False]


def test_a_loan_that_cannot_default_has_no_loss_but_an_lgd():
    pool = make_pool(term_months=24, default_multiplier=0.0)
    row = losses_of(pool, constant_models(0.002, 0.01)).iloc[0]
    assert (row.loss_lifetime, row.lgd) == (0, pytest.approx(0.4, rel=1e-4))


@pytest.mark.parametrize("rise", [0, 0.06])
def test_only_a_change_in_the_economy_moves_the_pd_from_that_at_origination(rise):
    history = make_history(unemployment=lambda t: 0.05 + rise * (t > 6))
    pool = make_pool(2, history, term_months=[48, 30]).assign(month=START + 24, age=24)
    plain = constant_models(1e-4, 1e-12)
    seasoning = plain.default.model_copy(update={"baselines": {"fixed": np.arange(1, 61) * 1e-6}})
    models = LoanModels(with_terms(seasoning, unemployment=(20, 0)), plain.prepay, plain.severity)
    now, then = losses_of(pool, models, history).pd_12m, origination_pd(pool, history, models)
    assert np.allclose(np.log1p(-now) / np.log1p(-then), np.exp(20 * rise))


def test_stages():
    cases = [
        (0, 0.02, 0.01, 1),
        (0, 0.04, 0.01, 2),
        (0, 0.004, 0.0001, 1),  # forty times as high, but still tiny
        (np.nan, 0.04, 0.01, 2),
        (np.nan, 0.01, 0.01, 1),
        (1, 0.01, 0.01, 2),
        (2, 0.01, 0.01, 2),
        (3, 0.01, 0.01, 3),
    ]
    loans = pd.DataFrame(cases, columns=["delinquency", "pd_12m", "pd_12m_origination", "wanted"])
    assert list(assign_stages(loans, RULE).stage) == list(loans.wanted)


def test_allowances_follow_the_weights_and_the_stages():
    pool = make_pool(3, term_months=48).assign(delinquency=[0, 1, 6])
    calm, bad = (
        losses_of(pool, constant_models(d, 0.01, s), rate=0) for d, s in ((1e-3, 0.2), (4e-3, 0.6))
    )
    loans = weigh_reserves(pool, [calm, bad], [0.75, 0.25], np.full(3, 0.02), RULE)
    year, life = (0.75 * calm[c] + 0.25 * bad[c] for c in ("loss_12m", "loss_lifetime"))
    assert np.allclose(loans.ifrs9, [year[0], life[1], 0.3 * 200_000], rtol=1e-3)
    assert np.allclose(loans.cecl, [life[0], life[1], 0.3 * 200_000], rtol=1e-3)
    alone = [scenario_totals(pool, outcome, loans.stage, RULE)["ifrs9"] for outcome in (calm, bad)]
    assert np.dot(alone, [0.75, 0.25]) == pytest.approx(loans.ifrs9.sum())
    capital = irb_capital(loans, BASEL)
    assert capital.irb_capital[2] == pytest.approx((0.6 - 0.3) * 200_000, rel=1e-3)
    assert capital.risk_weight[0] == risk_weight(loans.pd_12m[0], bad.lgd[0], BASEL)


@pytest.mark.parametrize(
    ("lgd", "printed"), [(0.45, [10.69, 35.08, 56.40, 111.99]), (0.25, [5.94, 19.49, 31.33, 62.22])]
)
def test_risk_weights_are_those_of_basel_ii_annex_5(lgd, printed):
    weights = risk_weight(np.array([0.001, 0.005, 0.01, 0.03]), lgd, BASEL)
    assert 100 * weights == pytest.approx(printed, abs=0.005)


def test_floors():
    assert risk_weight(1 + 1e-15, 0.45, BASEL) == 0
    assert risk_weight(0, 0.45, BASEL) == risk_weight(0.0005, 0.45, BASEL)
    assert risk_weight(0.0006, 0.45, BASEL) > risk_weight(0.0005, 0.45, BASEL)
    assert risk_weight(0.01, 0, BASEL) == pytest.approx(0.5640 * 5 / 45, abs=1e-5)


def test_economic_capital_is_in_money():
    shares = {"var_contribution": [0.03, 0.05], "expected_loss_contribution": [0.01, 0.01]}
    assert np.allclose(economic_capital(pd.DataFrame({"balance": [100, 300], **shares})), [8, 16])


def test_segments_keep_their_order_and_the_unknown():
    groups = pd.DataFrame({"fico": pd.Categorical(["high", None, "low"], ["low", "mid", "high"])})
    table = sum_by_segment(pd.DataFrame({"cecl": [1, 2, 4]}), groups, ["cecl"])
    assert list(table.segment) == ["all", "low", "high", "unknown"]
    assert list(table.cecl) == [7, 4, 1, 2]


@pytest.mark.parametrize(
    ("scenarios", "message"),
    [
        ([("baseline", 0.5)], "add up to 1"),
        ([], "add up to 1"),
        ([("severe", 0.5), ("severe", 0.5)], "once"),
        ([("history", 1)], "after as_of"),
    ],
)
def test_bad_scenarios_are_refused(scenarios, message):
    entries = [{"scenario": name, "weight": weight} for name, weight in scenarios]
    with pytest.raises(InputError, match=message):
        resolve_config({"reserves": {"scenarios": entries}})
