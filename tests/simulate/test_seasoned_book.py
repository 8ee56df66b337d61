"""Late loans, odd contracts and staging, on twins that differ in one thing each."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.errors import InputError
from mortgagelab.factors import definitions
from mortgagelab.factors.definitions import FACTORS, Factor
from mortgagelab.factors.loans import FactorBasis, describe_loans, history_for
from mortgagelab.factors.situation import By
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.risk.reserves import credit_losses, origination_pd, weigh_reserves
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.factor_steps import require_steppable
from mortgagelab.simulation.pool import outstanding_pool
from mortgagelab.simulation.review import review_pool
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import read_table
from support.books import PRIME
from support.pools import LEVELS, START, constant_models, make_history, make_pool, with_terms

CONFIG = load_config()
COVER, NOW = CONFIG.insurance.primary, parse_month("2024-06")
BASE = {
    **{"as_of_date": "2024-06-30", "origination_date": "2022-06-10", "original_balance": 280_000},
    **{"current_balance": 272_000, "original_rate": 5.9, "current_rate": 5.9, "term_months": 360},
    **{"original_ltv": 75, "original_cltv": 75, "fico": 735, "dti": 35, "state": "TN"},
    **{"occupancy": "owner", "product": "FRM", "days_past_due": 0, "status": "current"},
    **{"lien_position": 1, "mi_coverage": 0},
}
LATE = {"days_past_due": 180, "status": "delinquent"}
INSURED = {"original_ltv": 95, "original_cltv": 95, "mi_coverage": 30, "current_ltv": 95}
OLD = {"origination_date": "2010-06-10", "current_balance": 210_000}
WEAK = {"fico": 650, "original_ltv": 95, "original_cltv": 95, "current_balance": 265_000}
TWINS = {
    "base": {},
    **{f"late{days}": LATE | {"days_past_due": days} for days in (30, 60, 90, 180, 720)},
    "foreclosure": {"days_past_due": None, "status": "foreclosure"},
    "reo": {"days_past_due": 600, "status": "REO"},
    "nonperforming": {"days_past_due": None, "status": "non-performing"},
    "forborne": {"days_past_due": None, "status": "forbearance"},
    "modified": {"status": "modified"},
    **{f"equity{ltv}": LATE | {"current_ltv": ltv} for ltv in (5, 20, 50)},
    "second": {"original_balance": 50_000, "current_balance": 48_000, "lien_position": 2}
    | {"original_ltv": 14, "original_cltv": 89},
    "first_at_89": {"original_balance": 50_000, "current_balance": 48_000}
    | {"original_ltv": 89, "original_cltv": 89},
    "small": {"original_balance": 42_000, "current_balance": 40_800},
    "large": {"original_balance": 2_100_000, "current_balance": 2_040_000},
    "slow_courts": {"state": "NY"},
    "reo_bare": {"status": "REO", "current_ltv": 200},
    "reo_fha": {"status": "REO", "current_ltv": 200, "government_insurer": "FHA"},
    "reo_va": {"status": "REO", "current_ltv": 200, "government_insurer": "VA"},
    "old_fha": OLD | {"current_ltv": 90, "government_insurer": "FHA"},
    "balloon": {"maturity_date": "2025-06-10"},
    "sunk_balloon": {"maturity_date": "2025-06-10", "current_ltv": 130},
    "past_maturity": {
        "origination_date": "2008-10-10",
        "term_months": 180,
        "current_balance": 90e3,
    },
    "paid_ahead": LATE | INSURED | {"current_balance": 225_000},
    "paid_ahead_bare": LATE | INSURED | {"current_balance": 225_000, "mi_coverage": 0},
    "lapsed": OLD | INSURED,
    "lapsed_bare": OLD | INSURED | {"mi_coverage": 0},
    "late_since_before": OLD | INSURED | LATE | {"days_past_due": 1500},
    "late_since_before_bare": OLD | INSURED | LATE | {"days_past_due": 1500, "mi_coverage": 0},
    "reappraised": {"current_ltv": 150},
    "made_in_pandemic": WEAK | {"origination_date": "2021-05-10"},
    "made_after": WEAK | {"origination_date": "2021-10-10"},
    "no_ltv": {"original_ltv": None, "original_cltv": None},
    "ltv_80": {"original_ltv": 80, "original_cltv": 80},
    "credit_line": {"product": "HELOC", "current_balance": 123_456},
}


def flat_history(last=NOW + 60, fall=0.0):
    months = np.arange(parse_month("2000-01"), last + 1)
    levels = LEVELS | {"hpi": 100 * (1 - fall * ((months - NOW) / 24).clip(0, 1))}
    frames = [
        pd.DataFrame({"series": name, "region": "US", "month": months, "name": "", "value": level})
        for name, level in levels.items()
    ]
    return MacroHistory(pd.concat(frames, ignore_index=True))


@pytest.fixture(scope="module")
def tape(tmp_path_factory):
    folder = tmp_path_factory.mktemp("twins")
    rows = [{"loan_id": name, **BASE, **own} for name, own in TWINS.items()]
    pd.DataFrame(rows).to_csv(folder / "twins.csv", index=False)
    loans, panel = folder / "loans.parquet", folder / "panel.parquet"
    clean_tape([folder / "twins.csv"], CONFIG.tape, loans, panel)
    basis = FactorBasis(specification="prime", market_spread=0, judicial_states=["NY"])
    return read_table(panel), describe_loans(read_table(loans), flat_history(), basis)


@pytest.fixture(scope="module")
def pool(tape):
    return outstanding_pool(*tape, NOW)


def follow(pool, *names, fall=0.0, months=480):
    own = pool[pool.loan_id.isin(names)] if names else pool
    economy = history_for(pool, flat_history(fall=fall), NOW + 60)
    return expect_along(own, economy, PRIME, months, COVER)


@pytest.fixture(scope="module")
def twins(pool):
    history = flat_history()
    losses = credit_losses(pool, history_for(pool, history, NOW + 60), PRIME, COVER)
    then = origination_pd(pool, history, PRIME)
    table = weigh_reserves(pool, [losses], [1], then, CONFIG.reserves.staging)
    table = table.join(follow(pool).loans.drop(columns=["loan_id", "balance"]))
    return table.assign(allowance=table.cecl / table.balance).set_index("loan_id")


def test_late_loans_roll_on_at_the_published_rates(twins):
    year = twins.pd_12m
    assert year.base < 0.01 and 0.08 < year.late30 < 0.3 and 0.25 < year.late60 < 0.6
    assert 0.5 < year.late90 <= twins.default_probability.late90 < 0.85
    assert list(twins.stage[["base", "late30", "late60", "late90"]]) == [1, 2, 2, 3]
    assert twins.payment_state.late90 == "90+ days late"


def test_loans_in_default_pay_nothing_until_they_are_sold(pool, twins):
    names = ["late180", "late720", "foreclosure", "reo", "past_maturity"]
    assert (twins.loc[names, ["pd_12m", "default_probability"]] == 1).all(axis=None)
    assert list(twins.payment_state[names]) == [*["in default"] * 3, "REO", "in default"]
    assert (twins.stage[names] == 3).all()
    cash = follow(pool, *names).cash_flows
    assert not cash[:, :3].any() and not cash[:6, 4:].any()
    assert cash[:, 4:].sum() == pytest.approx(twins.balance[names].sum())


def test_a_house_that_the_lender_owns_loses_more_than_one_in_foreclosure(twins):
    assert twins.expected_loss.reo > twins.expected_loss.foreclosure > 0.1


def test_statuses_without_days(twins):
    assert twins.stage.nonperforming == 3 and twins.pd_12m.nonperforming == twins.pd_12m.late90
    assert twins.stage.forborne == 2
    assert (twins.pd_12m[["forborne", "modified"]] > 2 * twins.pd_12m.base).all()


def test_equity_protects_the_lender(twins):
    assert (twins.allowance[["equity5", "equity20", "equity50"]] < [0.02, 0.02, 0.08]).all()


def test_a_second_lien_sees_the_combined_ltv_and_is_paid_last(twins):
    assert twins.downturn_lgd.second > 0.6 > twins.downturn_lgd.base
    assert twins.pd_12m.second == pytest.approx(twins.pd_12m.first_at_89, rel=0.15)


def test_small_loans_and_slow_courts_lose_more(twins):
    lgd = twins.downturn_lgd
    assert lgd.small > 1.5 * lgd.base > 1.5 * lgd.large
    assert lgd.slow_courts > 1.15 * lgd.base


def test_government_cover(twins):
    assert not twins.expected_loss[["reo_fha", "old_fha"]].any()
    sale = PRIME.severity.sale
    months = 6 + sale.months_by_state["TN"] + 1
    claim = (1 + 0.059 / 12) ** months + months * (
        sale.monthly_cost / 272e3 + sale.monthly_cost_share
    )
    saved = twins.expected_loss.reo_bare - twins.expected_loss.reo_va
    assert saved == pytest.approx(0.25 * claim, rel=1e-3)


def test_a_balloon_falls_due_and_may_not_be_refinanced(pool, twins):
    months = follow(pool, "balloon").months
    assert len(months) in (11, 12) and months.principal.iloc[-1] > 0.6 * 272_000
    assert months.principal[0] == pytest.approx(follow(pool, "base").months.principal[0])
    assert twins.pd_12m.sunk_balloon > 0.5 > twins.pd_12m.balloon > 3 * twins.pd_12m.base


def test_insurance_ends_by_the_schedule_and_only_for_a_borrower_who_is_up_to_date(twins):
    lost = twins.expected_loss
    assert lost.paid_ahead < 0.5 * lost.paid_ahead_bare
    assert lost.lapsed == lost.lapsed_bare > 0
    assert scheduled_balance(0.95, 0.059, 360, 168 - 50) > 0.78
    assert lost.late_since_before < 0.7 * lost.late_since_before_bare


def test_the_origination_pd_knows_nothing_later(twins):
    then = twins.pd_12m_origination
    assert then[["reappraised", "late720", "modified"]].to_numpy() == pytest.approx(then.base)
    assert twins.stage.reappraised == 2
    assert 1 / 1.5 < then.made_in_pandemic / then.made_after < 1.5


def test_only_history_has_a_pandemic():
    start, history = parse_month("2020-02"), flat_history()
    pool = make_pool(state=None).assign(month=start, price_region="US", labour_region="US")
    plain = constant_models(1e-3, 1e-12)
    models = replace(plain, default=with_terms(plain.default, forbearance=(np.log(3), 0)))
    observed = history_for(pool, history, start + 36, start)
    for until, hazard in ((start + 36, 0.048), (start, 0.024), (parse_month("2020-12"), 0.032)):
        loans = expect_along(pool, replace(observed, observed_until=until), models, 24).loans
        assert loans.default_probability[0] == pytest.approx(-np.expm1(-hazard))


def test_an_imputed_ltv_moves_with_prices(pool):
    calm, slump = (follow(pool, "no_ltv", "ltv_80", fall=f).loans.expected_loss for f in (0, 0.3))
    assert (slump > 3 * calm).all()
    assert slump.iloc[0] == pytest.approx(slump.iloc[1], rel=0.1)


def test_odd_loans_are_named(tape, caplog):
    with caplog.at_level(logging.WARNING):
        pool = outstanding_pool(*tape, NOW)
        review_pool(pool, history_for(pool, flat_history(), NOW), PRIME)
    assert "line of credit" in caplog.text and "123,456" in caplog.text
    assert "after their maturity" in caplog.text and "past_maturity" in caplog.text
    assert "no LTV" in caplog.text


def test_a_stage_3_allowance_is_the_balance_less_discounted_recoveries(pool):
    """Of a house that the lender owns, which cannot cure and is sold in the seventh month."""
    sale = PRIME.severity.sale.model_copy(update={"dispersion": 1e-9, "discount_elasticity": 0})
    models = replace(PRIME, severity=PRIME.severity.model_copy(update={"sale": sale}))
    reo = pool[pool.loan_id == "reo_bare"].assign(delinquency=30.0)
    losses = credit_losses(reo, history_for(reo, flat_history(), NOW + 60), models, COVER)
    costs = (30 + 7) * (sale.monthly_cost + sale.monthly_cost_share * 272_000)
    recovered = 136_000 * np.exp(-sale.discount) - costs
    assert losses.loss_lifetime[0] == pytest.approx(272_000 - recovered / (1 + 0.059 / 12) ** 7)
    assert losses.loss_undiscounted[0] == pytest.approx(
        272_000 * (1 + 0.059 / 12) ** 37 - recovered
    )


def test_a_deferred_balance_bears_no_interest_and_falls_due_at_the_end():
    pool = make_pool(term_months=60).assign(deferred_balance=50_000.0)
    economy = history_for(pool, make_history(), START + 60)
    months = expect_along(pool, economy, constant_models(1e-30, 1e-30), 60).months
    annuity = 150_000 * 0.005 / (1 - 1.005**-60)
    paid = (months.interest + months.principal).to_numpy()
    assert months.interest[0] == pytest.approx(750)
    assert paid == pytest.approx([*[annuity] * 59, annuity + 50_000])


def test_steins_scaling_by_status_can_stand_in_for_the_rolls():
    plain = constant_models(1e-3, 1e-12)
    scaled = plain.default.model_copy(update={"status_scales": [0.5, 2, 4, 8]})
    pool = make_pool(4).assign(delinquency=[0, 1, 2, 4], by_status=True, rolls=False)
    economy = history_for(pool, make_history(), START + 60)
    loans = expect_along(pool, economy, replace(plain, default=scaled), 24).loans
    assert np.allclose(-np.log1p(-loans.default_probability), 0.012 * np.array([1.5, 3, 5, 9]))


def test_every_built_in_factor_reads_only_what_it_declares():
    require_steppable(FACTORS, "severity", at_sale=True)
    with pytest.raises(InputError, match=r"forward_ltv.*looks ahead"):
        require_steppable(FACTORS, "default")


@pytest.mark.parametrize(
    ("factor", "refusal"),
    [
        (Factor("Fixed", lambda now: now.loans["fico"] / 700, high=2), None),
        (Factor("Undeclared", lambda now: now.age / 12), "reads age"),
        (Factor("By a method", lambda now: now.price(-6)), "reads price"),
        (Factor("Not compiled", lambda now: now.age / 12, varies_by=By.AGE), "changes with time"),
    ],
)
def test_a_new_factor_is_stepped_or_refused_by_name(factor, refusal, monkeypatch):
    monkeypatch.setitem(definitions.FACTORS, "mine", factor)
    pool, plain = make_pool(), constant_models(1e-3, 1e-12)
    models = replace(plain, default=with_terms(plain.default, mine=(1, 0)))
    arguments = pool, history_for(pool, make_history(), START + 60), models, 12
    if refusal:
        with pytest.raises(InputError, match=f"factor mine cannot be run forward.*{refusal}"):
            expect_along(*arguments)
    else:
        probability = expect_along(*arguments).loans.default_probability[0]
        assert probability == pytest.approx(-np.expm1(-0.012 * np.e))
