"""The roll-forward, in cases where one cause alone has changed."""

from dataclasses import replace

import numpy as np
import pytest

from mortgagelab.risk.roll_forward import Basis, Position, roll_forward, stage_moves
from support.outlooks import COVER, jobless, jobs_models, make_outlook, reserve_settings
from support.pools import BASIS, START, constant_models, make_history, make_pool, with_terms

POOL = make_pool(4, term_months=40, original_balance=[1e5, 2e5, 3e5, 4e5]).assign(delinquency=0.0)
AGED = POOL.assign(month=START + 6, age=6, balance=0.85 * POOL.balance)
BOTH = ["cecl", "ifrs9"]


def position(pool=POOL, future=None, models=None, weights=(0.7, 0.3), **settings):
    outlook = make_outlook(future or make_history(), jobless(0.02))
    settings = reserve_settings(weights, **settings)
    basis = Basis(lambda _: outlook, models or jobs_models(), COVER, settings)
    pool = pool.reset_index(drop=True)
    return Position(pool, basis.value(pool), basis)


@pytest.fixture(scope="module")
def opening():
    return position(POOL[:3])


@pytest.mark.parametrize(
    ("step", "change"),
    [
        ("Loans that defaulted and left", {"pool": POOL[1:3]}),
        ("Other loans that left", {"pool": POOL[:2]}),
        ("Ageing and repayments", {"pool": AGED[:3]}),
        ("Economy and forecasts", {"future": jobless(0.01)}),
        ("Economy and forecasts", {"weights": (0.2, 0.8)}),
        ("Arrears and stage moves", {"pool": POOL[:3].assign(delinquency=[0, 2, 0])}),
        ("Models and settings", {"models": jobs_models(default=0.002)}),
        ("Models and settings", {"pool": POOL[:3].assign(severity_multiplier=1.2)}),
        ("Models and settings", {"discount_rate": 0}),
        ("New loans", {"pool": POOL[::-1]}),
    ],
)
def test_one_cause_takes_the_whole_change(opening, step, change):
    closing = position(**{"pool": POOL[:3]} | change)
    lines = roll_forward(opening, closing, ["L0"]).set_index("step")[BOTH][1:-1]
    whole = closing.loans[BOTH].sum() - opening.loans[BOTH].sum()
    assert (whole.abs() > 10).all()
    np.testing.assert_allclose(lines.loc[step], whole)
    np.testing.assert_allclose(lines.drop(step), 0, atol=1e-8)


def test_a_worse_economy_moves_stages_under_ifrs_9_alone(opening):
    closing = position(POOL[:3], jobless(0.1))
    line = roll_forward(opening, closing).set_index("cause").loc["stage moves"]
    assert (line.loans, line.cecl) == (3, 0)
    assert line.ifrs9 == pytest.approx((closing.loans.loss_lifetime - closing.loans.loss_12m).sum())


def test_all_causes_at_once_sum_to_the_change_with_the_model_last(opening):
    pool = AGED[1:].assign(delinquency=[1, 0, 0])
    closing = position(pool.assign(severity_multiplier=1.5), jobless(0.01))
    table = roll_forward(opening, closing).set_index("cause")[["balance", *BOTH]]
    np.testing.assert_allclose(table[:-1].sum(), closing.loans[["balance", *BOTH]].sum())
    scaling = closing.loans[BOTH] - position(pool, jobless(0.01)).loans[BOTH]
    np.testing.assert_allclose(table.loc["model", BOTH], scaling[:2].sum())
    counts = stage_moves(opening, closing).set_index("from")
    assert counts.loc["stage 1"].tolist() == [1, 1, 0, 1]
    assert counts.loc["new"].tolist() == [1, 0, 0, 0]


def lifetime_loss(balance, months, default, prepay=0.01, severity=0.4, rate=0.005):
    """By hand, for a level-payment loan with constant monthly hazards."""
    made = np.arange(months)
    owed = balance * (1 - (1 + rate) ** (made - months)) / (1 - (1 + rate) ** -months)
    return severity * (1 - np.exp(-default)) * (np.exp(-(default + prepay) * made) * owed).sum()


def test_the_steps_are_those_worked_out_by_hand():
    plain = {"discount_rate": 0, "weights": (1, 0)}
    opening = position(POOL[:3], models=constant_models(0.001, 0.01), **plain)
    closing = position(AGED[1:], models=constant_models(0.002, 0.01), **plain)
    steps = roll_forward(opening, closing).set_index("step").cecl
    stayed, aged = lifetime_loss(5e5, 40, 0.001), lifetime_loss(0.85 * 5e5, 34, 0.001)
    by_hand = {
        "Other loans that left": -lifetime_loss(1e5, 40, 0.001),
        "Ageing and repayments": aged - stayed,
        "Economy and forecasts": 0,
        "Models and settings": lifetime_loss(0.85 * 5e5, 34, 0.002) - aged,
        "New loans": lifetime_loss(0.85 * 4e5, 34, 0.002),
    }
    assert steps[list(by_hand)].to_dict() == pytest.approx(by_hand, rel=1e-6)


def test_an_opening_figure_that_its_basis_no_longer_gives_is_a_change_of_model(opening):
    reported = replace(opening, loans=opening.loans.assign(**(2 * opening.loans[BOTH])))
    lines = roll_forward(reported, opening).set_index("step")[BOTH][1:-1]
    np.testing.assert_allclose(lines.loc["Models and settings"], -opening.loans[BOTH].sum())
    np.testing.assert_allclose(lines.drop("Models and settings"), 0, atol=1e-8)


def test_a_market_rate_that_moves_by_month_is_economy_and_not_model():
    factors = BASIS.model_copy(update={"spread_by_month": {"2005-12": 0, "2006-06": -0.02}})
    models = jobs_models()
    models = replace(models, prepay=with_terms(models.prepay, premium_change=(30, 0)))
    opening, closing = (
        position(models=models),
        position(AGED.assign(market_spread=-0.02), models=models),
    )
    opening = replace(opening, basis=replace(opening.basis, factors=factors))
    lines = roll_forward(opening, closing).set_index("cause").cecl
    assert lines["economy"] < -100 and lines["model"] == pytest.approx(0, abs=1e-8)
