"""The waterfall: any deal conserves cash, and small deals pay what is worked out by hand."""

import numpy as np
import pytest

from mortgagelab.config.deal import DealSettings, Note
from mortgagelab.deals.pool_flows import Collateral, PoolFlows, project_pool
from mortgagelab.deals.valuation import value_notes
from mortgagelab.deals.waterfall import plain_deal, run_waterfall


def random_deal(random):
    count = random.integers(1, 5)
    shares = random.dirichlet(np.ones(count)) * random.choice([1, 0.9])
    coupons = ["pool" if random.random() < 0.3 else random.uniform(0, 0.12) for _ in shares]
    return DealSettings(
        notes=[Note(name=n, share=min(shares[n], 1), coupon=coupons[n]) for n in range(count)],
        principal=str(random.choice(["sequential", "pro_rata"])),
        servicing_fee=random.choice([0, 0.01]),
        excess_spread=bool(random.integers(2)),
        reserve=random.choice([0, 0.01, 0.3]),
        loss_trigger=[None, 0, 0.05][random.integers(3)],
        discount_rate=0.05,
    )


def random_flows(random):
    """From no defaults to the loss of everything, and severities beyond 100%."""
    terms = random.uniform(0, 0.15), 36, random.uniform(0, 1.5), random.integers(7)
    default = random.random((36, 30)) ** 4 * np.append(0, np.geomspace(1e-3, 1, 29))
    pool = Collateral.level_pay(1000, *terms, advances=random.random() < 0.3)
    return project_pool(pool, default, random.random((36, 30)) * 0.1)


@pytest.mark.parametrize("seed", range(100))
def test_cash_is_conserved_every_month(seed):
    random = np.random.default_rng(seed)
    deal, flows = random_deal(random), random_flows(random)
    collected = flows.interest + flows.principal + flows.prepayment + flows.recovery
    par = 1000 * np.array([[note.share] for note in deal.notes])
    held, repaid = 1000 * deal.reserve, 0
    for cash, paid in zip(collected, run_waterfall(deal, flows), strict=True):
        out = paid.interest.sum(axis=0) + paid.principal.sum(axis=0) + paid.fee + paid.residual
        kept = paid.reserve - paid.unpaid_costs
        np.testing.assert_allclose(out + kept, cash + held, atol=1e-9)
        held, repaid = kept, repaid + paid.principal
        for part in (paid.interest, paid.principal, paid.fee, paid.residual, paid.reserve):
            assert part.min() > -1e-9
        assert (repaid + paid.balance < par + 1e-9).all()
    assert not paid.reserve.any()
    assert paid.balance.max() < 1e-9
    # No note gets principal that a senior one has lost, unless they were paid side by side.
    if deal.principal == "sequential":
        assert (repaid[1:][(par - repaid)[:-1] > 1e-6] < 1e-6).all()
    losses = value_notes(deal, flows).loss
    assert ((losses >= 0) & (losses <= 1)).all()


def two_notes(**changes):
    notes = [Note(name="A", share=0.8, coupon=0.12), Note(name="B", share=0.2, coupon=0.12)]
    return plain_deal(notes, 0.12).model_copy(update=changes)


def by_hand(interest, principal, loss):
    interest, principal, loss = (np.array(x, float)[:, None] for x in (interest, principal, loss))
    return PoolFlows(100, interest, principal, 0 * loss, loss, 0 * loss, loss)


def paid(deal, flows, field):
    return np.array([getattr(month, field)[..., 0] for month in run_waterfall(deal, flows)])


def test_sequential_and_pro_rata():
    flows = by_hand([1, 0.5], [50, 50], [0, 0])
    np.testing.assert_allclose(paid(two_notes(), flows, "principal"), [[50, 0], [30, 20]])
    np.testing.assert_allclose(paid(two_notes(), flows, "interest"), [[0.8, 0.2], [0.3, 0.2]])
    np.testing.assert_allclose(value_notes(two_notes(), flows).average_life, [[110 / 80], [2]])
    pro_rata = two_notes(principal="pro_rata")
    np.testing.assert_allclose(paid(pro_rata, flows, "principal"), [[40, 10], [40, 10]])
    np.testing.assert_allclose(value_notes(pro_rata, flows).value, [[80], [20]])


def test_a_loss_meets_excess_spread_then_the_reserve_then_the_junior_note():
    flows = by_hand([3, 0.9], [0, 90], [10, 0])
    deal = two_notes(excess_spread=True, reserve=0.03)
    np.testing.assert_allclose(paid(deal, flows, "balance")[0], [80 - 2 - 3, 20 - 5])
    valuation = value_notes(deal, flows)
    received = 0.2 / 1.01 + 15.15 / 1.01**2
    np.testing.assert_allclose(valuation.loss, [[0], [1 - received / 20]])
    assert valuation.average_life[1, 0] == pytest.approx((5 * 1 + 15 * 2) / 20)


def test_later_spread_makes_good_a_write_down_with_its_interest():
    flows = by_hand([1, 9, 9], [0, 0, 95], [5, 0, 0])
    valuation = value_notes(two_notes(excess_spread=True), flows)
    np.testing.assert_allclose(valuation.balance[:, 1], [15, 20, 0])
    np.testing.assert_allclose(valuation.value, [[80], [20]])
    assert valuation.average_life[1, 0] == pytest.approx(3)
    assert value_notes(two_notes(), flows).loss[1, 0] > 0.24


def test_the_trigger_ends_pro_rata_pay_and_traps_the_spread():
    flows = by_hand([3, 3.9, 1], [10, 10, 78], [0, 2, 0])
    deal = two_notes(principal="pro_rata", excess_spread=True, loss_trigger=0.01)
    np.testing.assert_allclose(paid(deal, flows, "principal")[:2], [[8, 2], [13, 0]])
    np.testing.assert_allclose(paid(deal, flows, "residual")[:2], [2, 0], atol=1e-12)


def test_overcollateral_takes_the_first_loss():
    deal = plain_deal([Note(name="A", share=0.9, coupon=0)], 0)
    valuation = value_notes(deal, by_hand([0, 0], [0, 93], [7, 0]))
    assert (valuation.loss[0, 0], valuation.residual_value[0]) == pytest.approx((0, 3))


def test_missing_interest_comes_from_the_reserve_and_then_for_the_senior_note_from_principal():
    flows = by_hand([0, 0], [10, 90], [0, 0])
    np.testing.assert_allclose(paid(two_notes(reserve=0.05), flows, "interest")[0], [0.8, 0.2])
    np.testing.assert_allclose(paid(two_notes(), flows, "interest")[0], [0.8, 0])
    np.testing.assert_allclose(paid(two_notes(), flows, "principal")[0], [9.2, 0])
