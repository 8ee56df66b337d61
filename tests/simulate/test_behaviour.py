"""How the shipped models' loans behave, and which way stresses point."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config
from mortgagelab.config.adjustments import Multiplier
from mortgagelab.factors.loans import FactorBasis, describe_loans, history_for
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month, to_dates
from mortgagelab.resources import PROJECT
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.overrides import apply_multipliers
from mortgagelab.simulation.pool import balance_on_schedule
from support.books import PRIME, mixed_pool
from support.pools import BASIS, START, constant_models, make_history, make_pool

CONFIG, NOW = load_config(), parse_month("2024-09")
SUBPRIME = LoanModels.load(PROJECT / "data" / "reference" / "reference-subprime")
PRIME_BASIS = FactorBasis.load(PROJECT / "data/reference/reference-prime/factors.json")
# The survey rate's turning points, rounded
RATES = {"2008-01": 0.06, "2013-01": 0.035, "2018-10": 0.048, "2021-01": 0.028, "2021-12": 0.031}
RATES |= {"2022-10": 0.069, "2023-10": 0.076, "2024-09": 0.062}


def recent_history(rate_shift=0.0):
    months = np.arange(parse_month("2005-01"), NOW + 25)
    rate = np.interp(months, list(map(parse_month, RATES)), list(RATES.values()))
    rate += rate_shift * ((months - NOW) / 6).clip(0, 1)
    series = {"hpi": 100 * 1.04 ** (months / 12), "unemployment": 0.04, "mortgage_rate": rate}
    series["treasury_10y"] = rate - 0.02
    frames = [
        pd.DataFrame({"series": name, "region": "US", "month": months, "name": "", "value": value})
        for name, value in series.items()
    ]
    return MacroHistory(pd.concat(frames, ignore_index=True))


def year_of(made, rate, models=PRIME, rate_shift=0.0, rate_now=None, **terms):
    """The coming year's probabilities for a loan of $300,000."""
    history, month = recent_history(rate_shift), parse_month(made)
    dates = {"origination": to_dates([month])[0], "first_payment": to_dates([month + 2])[0]}
    terms = {"original_balance": 3e5, "fico": 740.0, "original_rate": rate} | dates | terms
    pool = make_pool(1, history, PRIME_BASIS if models is PRIME else BASIS, **terms).assign(
        month=NOW, age=NOW - month - 1, rate=rate_now or rate
    )
    pool["balance"] = balance_on_schedule(pool, pool.age)
    return expect_along(pool, history_for(pool, history, NOW + 24), models, 12).loans.iloc[0]


def speed(*arguments, **options):
    return year_of(*arguments, **options).prepay_probability


def test_locked_in_loans_only_turn_over():
    assert 0.03 < speed("2021-06", 0.03) < 0.07
    jumbo = speed("2021-06", 0.03, original_balance=1.2e6, original_value=1.5e6)
    assert jumbo == pytest.approx(speed("2021-06", 0.03, original_balance=8e5, original_value=1e6))
    assert jumbo < 0.07


def test_the_incentive_is_the_loans_rate_less_the_markets():
    assert speed("2023-10", 0.055) < 0.10 < 0.2 < speed("2023-10", 0.075)
    assert speed("2023-10", 0.075, rate_shift=-0.02) > speed("2023-10", 0.075)
    assert speed("2023-10", 0.065, rate_shift=-0.02) > 1.5 * speed("2023-10", 0.065)


def test_weak_borrowers_and_small_loans_refinance_less():
    assert speed("2023-10", 0.075, fico=560.0) < 0.7 * speed("2023-10", 0.075, fico=820.0)
    assert speed("2023-10", 0.075, original_balance=6e4) < 0.7 * speed("2023-10", 0.075)


def test_borrowers_who_passed_up_years_of_chances_are_slow():
    assert speed("2009-01", 0.075) < 0.75 * speed("2023-06", 0.075)


@pytest.mark.parametrize("models", [PRIME, SUBPRIME], ids=["prime", "subprime"])
def test_resets_and_the_end_of_interest_only_are_payment_shocks(models):
    def pd_of(*arguments, **options):
        return year_of(*arguments, models, **options).default_probability

    arm = {"product": "arm", "fixed_months": 60, "margin": 0.03, "periodic_cap": 0.02}
    assert pd_of("2018-06", 0.04, rate_now=0.078, **arm) > pd_of("2018-06", 0.046)
    ending, lasting = (pd_of("2014-09", 0.041, interest_only_months=n) for n in (120, 180))
    assert ending > 1.1 * lasting


def pool_loss(pool, economy, models):
    loans = expect_along(pool, economy, models, 120, CONFIG.insurance.primary).loans
    return loans.expected_loss @ loans.balance


def assert_stresses_raise_losses(pool, economy, models, strictly=True):
    since = (np.arange(economy.months) + economy.first_month - pool.month.max())[:, None]
    ramp, calm = (since / 18).clip(0, 1), pool_loss(pool, economy, models)
    for name, stressed in {
        "prices": [economy.prices * (1 - fall * ramp) for fall in (0.05, 0.3)],
        "unemployment": [economy.unemployment + rise * ramp for rise in (0.01, 0.06)],
    }.items():
        mild, severe = (pool_loss(pool, replace(economy, **{name: s}), models) for s in stressed)
        assert calm <= mild <= severe and (severe > calm or not strictly), name


@pytest.mark.parametrize("models", [PRIME, SUBPRIME], ids=["prime", "subprime"])
@pytest.mark.parametrize("seed", range(2))
def test_stresses_raise_the_losses_of_the_shipped_models(models, seed):
    pool = mixed_pool(150, seed)
    assert_stresses_raise_losses(pool, history_for(pool, make_history(), START + 150), models)


@pytest.mark.parametrize("world", ["demo_world", "real_world"])
def test_stresses_raise_the_losses_of_fitted_models(world, request):
    world = request.getfixturevalue(world)
    pool, past = world.pool_at("2006-12")
    economy = history_for(pool, world.history.until(past.last_month), past.last_month + 150)
    assert_stresses_raise_losses(pool[:500], economy, world.models)


def test_rescission_can_be_set_loan_by_loan():
    pool = make_pool(3, original_ltv=0.95, mi_coverage=[0.3, 0.3, 0]).assign(delinquency=9.0)
    never_paid = Multiplier.model_validate({"rescission": 1, "where": {"loan_id": "L1"}})
    pool, report = apply_multipliers(pool, [never_paid], {})
    economy = history_for(pool, make_history(), START + 60)
    lost = expect_along(pool, economy, PRIME, 12, CONFIG.insurance.primary).loans.expected_loss
    assert lost[0] < lost[1] == lost[2]
    assert list(report.quantity) == ["rescission"]


def test_severity_can_be_a_share_of_the_original_balance():
    """Half-repaid loans lost 60% of what they owed, so 30% of what they borrowed."""
    losses = pd.DataFrame({"severity": np.linspace(0.4, 0.8, 50), "share_owed": 0.5})
    settings = CONFIG.severity.model_copy(update={"factors": [], "share_of": "original_balance"})
    models = replace(
        constant_models(0.01, 0.01), severity=fit_severity(losses, "prime", settings)[0]
    )
    pool = make_pool(2).assign(delinquency=9.0, balance=[200e3, 150e3])
    economy = history_for(pool, make_history(), START + 60)
    loans = expect_along(pool, economy, models, 12, CONFIG.insurance.primary).loans
    assert list(loans.expected_loss * loans.balance) == pytest.approx([60e3, 60e3], rel=1e-3)


def test_an_adjustable_loans_usual_discount_is_no_sign_of_good_credit():
    history, basis = make_history(), PRIME_BASIS
    fixed = make_pool(1, history)
    arm = make_pool(1, history, product="arm", fixed_months=60, margin=0.03)
    arm["original_rate"] -= 0.0066
    premiums = [describe_loans(p, history, basis).premium_at_origination[0] for p in (fixed, arm)]
    assert premiums[1] == pytest.approx(premiums[0])
