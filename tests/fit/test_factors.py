"""Factors and contracts, on cases worked by hand."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.contracts.amortisation import level_payment, scheduled_balance
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans, history_for
from mortgagelab.macro.history import MacroHistory
from support.pools import START, make_history, make_pool


def factor(name, history, elapsed, balance=180_000.0, rate=0.06, **terms):
    pool = make_pool(history=history, **terms)
    economy = history_for(pool, history, START + 60)
    state = (np.array([value]) for value in (START + elapsed, elapsed, balance, rate))
    return compute_factor(name, Situation(Loans.locate(pool, economy), economy, *state))[0]


def test_level_payment_and_balance():
    assert level_payment(100_000, 0.06, 360) == pytest.approx(599.55, abs=0.005)
    assert level_payment(1200, 0.0, 12) == pytest.approx(100)
    balance = 100_000
    for _ in range(100):
        balance = balance * 1.005 - 599.5505252
    assert scheduled_balance(100_000, 0.06, 360, 100) == pytest.approx(balance)
    assert scheduled_balance(100_000, 0.06, 360, np.array([-1, 360, 400])) == pytest.approx(
        [100_000, 0, 0]
    )


def test_ltv_follows_the_index():
    falling = make_history(hpi=lambda months: 100 * 0.99**months)
    value = 250_000 * 0.99**24
    assert factor("updated_ltv", falling, 24) == pytest.approx(180_000 / value)
    assert factor("junior_ltv", falling, 24, original_cltv=0.9) == pytest.approx(25_000 / value)
    assert factor("combined_ltv", falling, 24, original_cltv=0.9) == pytest.approx(205_000 / value)
    assert factor("price_trend", falling, 24) == pytest.approx(0.99**12 - 1)
    assert factor("forward_ltv", falling, 24) == pytest.approx(180_000 / value / 0.99**12)
    assert factor("forward_ltv", falling, 24, state="FL") == pytest.approx(
        180_000 / value / 0.99**18
    )


def test_a_snapshots_valuation_is_indexed_from_its_own_month():
    falling = make_history(hpi=lambda months: 100 * 0.99**months)
    valued = {"current_value": 300_000.0, "last_period": pd.Timestamp("2006-12-01")}
    assert factor("updated_ltv", falling, 24, **valued) == pytest.approx(0.6 / 0.99**12)


def test_a_loan_takes_its_metro_else_its_state_else_the_nation(caplog):
    observed = make_history().observations
    metro = observed.query("series == 'hpi' and region == 'CA'").assign(
        region="31084", name="Los Angeles, CA"
    )
    history = MacroHistory(pd.concat([observed, metro], ignore_index=True))
    pool = make_pool(
        4, history, metro=["31084", "99999", None, None], state=["CA", "CA", "FL", "PR"]
    )
    assert list(pool.price_region) == ["31084", "CA", "FL", "US"]
    assert list(pool.labour_region) == ["CA", "CA", "FL", "US"]
    assert "no series of house prices take a wider area's: 1." in caplog.text


@pytest.mark.parametrize(
    ("cheap_months", "elapsed", "penalty", "expected"),
    [
        ([5], 12, 0, 0),
        ([5, 9], 8, 0, 0),
        ([5, 9], 9, 0, 1),
        ([5, 9], 28, 0, 1),
        ([5, 9], 29, 0, 0),
        ([5, 9], 12, 6, 0),
        ([-3, -2], 3, 0, 0),
    ],
)
def test_burnout_needs_two_chances_in_two_years_outside_the_penalty(
    cheap_months, elapsed, penalty, expected
):
    history = make_history(
        mortgage_rate=lambda months: np.where(np.isin(months, cheap_months), 0.039, 0.06)
    )
    assert factor("burnout", history, elapsed, penalty_months=penalty) == expected


def test_premium_and_payment_shock():
    history = make_history(mortgage_rate=lambda months: 0.055 - 0.0001 * months)
    assert factor("premium_at_origination", history, 20) == pytest.approx(0.005)
    assert factor("premium_change", history, 20, rate=0.07) == pytest.approx(0.012)
    assert factor("payment_shock", history, 20) == 0
    assert factor("payment_shock", history, 24, rate=0.08) == pytest.approx(
        733.76 / 599.55 - 1, abs=1e-4
    )
    assert factor("payment_shock", history, 59, interest_only_months=60) == pytest.approx(0)
    assert factor("payment_shock", history, 60, interest_only_months=60) == pytest.approx(
        644.30 / 500 - 1, abs=1e-4
    )


@pytest.mark.parametrize("name", ["dti", "cash_out", "in_penalty", "lending_standard"])
def test_what_the_tape_lacks_stays_unknown(name):
    assert np.isnan(factor(name, make_history(), 3))
