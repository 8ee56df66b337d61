"""A deal on simulated cash flows: its notes' measures, break-even rates and settings."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.config.deal import Note
from mortgagelab.deals.break_even import break_even_rates, implied_collateral
from mortgagelab.deals.pool_flows import Collateral, project_pool
from mortgagelab.deals.simulated import run_deal
from mortgagelab.deals.tranches import tranche_loss
from mortgagelab.deals.waterfall import plain_deal
from mortgagelab.errors import InputError
from mortgagelab.simulation.blocks import CASH_FLOWS

RATINGS = resolve_config({}).risk.ratings
POOL = Collateral.level_pay(1000, 0.06, 48, severity=0.4, liquidation_months=6)


def deal_of(shares, coupon):
    return plain_deal([Note(name=n, share=s, coupon=coupon) for n, s in enumerate(shares)], 0)


def simulate(paths=100, worst=0.04):
    default = np.tile(np.linspace(0, worst, paths), (48, 1))
    flows = project_pool(POOL, default, np.full(48, 0.01), survivors_prepay=True)
    return flows, np.stack([getattr(flows, name) for name in CASH_FLOWS]).T


def test_notes_without_coupons_lose_what_strict_seniority_says():
    flows, block = simulate()
    notes = run_deal(deal_of([0.7, 0.2, 0.1], 0), [block], 1000, 48, RATINGS).notes
    loss = tranche_loss(flows.loss.sum(axis=0), [[300], [100], [0]], [[1000], [300], [100]])
    np.testing.assert_allclose(notes.expected_loss, loss.mean(axis=1), atol=1e-12)
    np.testing.assert_allclose(notes.loss_probability, (loss > 0).mean(axis=1))
    np.testing.assert_allclose(notes.price, 100 * (1 - loss.mean(axis=1)))
    np.testing.assert_allclose(notes.credit_enhancement, [0.3, 0.1, 0])
    assert list(notes.rating) == ["withheld", "unrated", "unrated"]  # 100 paths show no Aaa


def test_notes_are_rated_on_weighted_tail_paths_and_against_the_stress():
    deal, calm, harsh = deal_of([0.9, 0.1], 0), simulate(worst=0.001)[1], simulate(worst=0.3)
    weights = np.repeat([1, 1e-4], 100)
    plain, weighted, stressed = (
        run_deal(deal, [calm], 1000, 48, RATINGS, *more).notes.iloc[0]
        for more in ((), ([harsh[1]], weights), ([harsh[1]], weights, harsh[1][-1]))
    )
    lost = tranche_loss(harsh[0].loss.sum(axis=0), 100, 1000)
    assert weighted.expected_loss == pytest.approx(1e-4 * lost.sum() / weights.sum())
    assert weighted.price == plain.price
    assert [note.rating for note in (plain, weighted, stressed)] == ["withheld", "Aaa", "Aa1"]


def test_results_do_not_depend_on_the_blocks():
    deal, block = resolve_config({}).deal, simulate()[1]
    one, many = (run_deal(deal, np.split(block, n), 1000, 48, RATINGS) for n in (1, 50))
    for table in ("notes", "summary", "paths", "cash_flows"):
        pd.testing.assert_frame_equal(getattr(one, table), getattr(many, table))


def test_loans_left_at_the_horizon_are_sold_at_par_with_a_notice(caplog):
    block = simulate(2, worst=0)[1]
    block[:, 12:] = 0
    notes = run_deal(deal_of([0.8, 0.2], "pool"), [block], 1000, 12, RATINGS).notes
    assert not notes.expected_loss.any()
    assert notes.average_life_years[1] == pytest.approx(1)
    assert notes.break_even_cdr.isna().all()
    assert "left after 12 months" in caplog.text


def test_the_pool_behind_mean_flows_is_recovered():
    pool, prepayment = implied_collateral(simulate()[0])
    assert (pool.severity, pool.liquidation_months) == pytest.approx((0.4, 6))
    np.testing.assert_allclose(pool.rate, 0.06)
    np.testing.assert_allclose(pool.amortisation, POOL.amortisation)
    np.testing.assert_allclose(prepayment[:-1], 0.01)


def test_break_even_rates_of_a_bullet_pool_have_a_closed_form():
    bullet = Collateral(1000, np.zeros(24), np.append(np.zeros(23), 1), severity=0.4)
    flows = project_pool(bullet, np.full(24, 0.01), np.zeros(24))
    rates = break_even_rates(deal_of([0.5, 0.3, 0.15, 0.05], 0), flows)
    below = np.array([np.nan, 0.2, 0.05, 0])  # the first note has more below it than can be lost
    np.testing.assert_allclose(rates.break_even_cdr, 1 - np.sqrt(1 - below / 0.4), atol=1e-5)
    np.testing.assert_allclose(rates.break_even_loss, below, atol=1e-5)


def test_a_coupon_that_the_pool_cannot_pay_gets_a_notice(caplog):
    break_even_rates(deal_of([1], "pool"), simulate()[0])
    assert not caplog.text
    assert break_even_rates(deal_of([1], 0.09), simulate()[0]).break_even_cdr[0] == 0
    assert "even if no loan defaults" in caplog.text


@pytest.mark.parametrize(
    ("notes", "message"),
    [
        ([("A", 0.9, 0.04), ("B", 0.2, 0.04)], "add up to 1.1"),
        ([("A", 0.5, 0.04), ("A", 0.2, 0.04)], "name of its own"),
        ([("A", 1, 4)], "such as 0.04, or pool"),
        ([("A", 1, "libor")], "such as 0.04, or pool"),
        ([], "deal.notes"),
    ],
)
def test_a_bad_deal_is_refused(notes, message):
    notes = [dict(zip(("name", "share", "coupon"), note, strict=True)) for note in notes]
    with pytest.raises(InputError, match=message):
        resolve_config({"deal": {"notes": notes}})
