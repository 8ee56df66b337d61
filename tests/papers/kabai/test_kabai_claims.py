"""Kabai's claims hold on tables made to agree with his text, and fail on their opposites."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config
from mortgagelab.contracts.workout import PRODUCTS
from mortgagelab.studies.kabai import price_claims
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.claims import measure_claims
from mortgagelab.studies.kabai.flows import Book
from mortgagelab.studies.kabai.prices import Houses
from mortgagelab.studies.kabai.pricing import price_products
from mortgagelab.studies.kabai.results import under_both_readings
from mortgagelab.studies.scorecard import read_published

SAMPLE = {"bootstrap": pd.DataFrame({"sample": ["prices"]})}
SOURCE = {"behaviour": pd.DataFrame({"source": ["loans"]})}
# By product, at starting LTVs of 0.7 and 0.95
IRRS = np.array([[0.058, 0.059, 0.0591, 0.057], [0.04, 0.05, 0.051, 0.045]])


def by_product(values, **labels):
    rows = pd.DataFrame(values, pd.Index([0.7, 0.95], name="starting_ltv"), list(PRODUCTS))
    return rows.rename_axis(columns="product").stack().reset_index(name="value").assign(**labels)


def verdicts(findings):
    return {item: bool(holds) for _, item, holds, _ in findings}


def prices(equation_21, cash):
    return by_product(cash).assign(
        irr=lambda table: table.value, irr_equation_21=by_product(equation_21).value
    )


def curves(sign):
    """Two months. With a sign of 1 the FRM costs most, and the ABM-NPL's loss falls back."""
    last = by_product(0.5 + sign * np.array([[2, 1, 1, 1], [20, 2, 2, 3]]) / 100, month=2)
    interest = by_product(0.5 + sign * np.array([[2, 1, 1, 3], [20, 2, 2, 4]]) / 100).value
    if sign < 0:  # so that the FRM's range is no longer the widest
        cwm = (last["product"] == "CWM") & (last.starting_ltv == 0.95)
        last.loc[cwm, "value"], interest[cwm] = 0.99, 0.99
    costs = dict.fromkeys(["default_rate", "principal_loss", "total_cost"], last.value)
    last = last.assign(**costs, interest_shortfall=interest)
    return pd.concat([last.assign(month=1, principal_loss=last.value + sign / 100), last])


def payoffs(early, late, in_the_money):
    rows = pd.concat([by_product([early] * 2, month=120), by_product([late] * 2, month=121)])
    return rows.assign(payoff=rows.value, in_the_money=in_the_money)


def replay(sign):
    outcomes = {
        "default_rate": [3, 1, 1, 2],
        "principal_loss": [3, 1, 1, 2],
        "interest_shortfall": [3, 1, 1, 4],
        "total_cost": [3, 1, 1, 2],
    }
    table = (0.5 + sign * pd.DataFrame(outcomes) / 100).assign(product=PRODUCTS, vintage=0, month=1)
    return {"replay": table, "replay_vintages": pd.DataFrame({"loans": [9], "index": "an index"})}


@pytest.mark.parametrize(
    ("test", "agreeing", "opposite", "claims"),
    [
        (price_claims.returns, {"prices": prices(IRRS, -IRRS)}, {"prices": prices(-IRRS, IRRS)}, 5),
        (price_claims.costs, {"curves": curves(1)}, {"curves": curves(-1)}, 9),
        (
            price_claims.option,
            {"option_payoff": payoffs([60, 1, 1.04, 0], [40, 0, 0, 0], 0.009)},
            {"option_payoff": payoffs([12, 1, 1.06, 0], [18, 0, 0, 0], 0.011)},
            4,
        ),
        (price_claims.replay, replay(1), replay(-1), 5),
    ],
)
def test_each_claim_on_the_products_can_hold_and_can_fail(test, agreeing, opposite, claims):
    assert list(verdicts(test(agreeing)).values()) == [True] * claims
    assert list(verdicts(test(opposite)).values()) == [False] * claims


def test_one_contrary_ltv_or_product_fails_a_claim():
    table = prices(IRRS, IRRS)
    more = table[table.starting_ltv == 0.7].assign(starting_ltv=0.8, irr_equation_21=-IRRS[0])
    found = verdicts(price_claims.returns({"prices": pd.concat([table, more])}))
    assert list(found.values()) == [False, True, False, True, False]
    tables = replay(1)
    tables["replay"].loc[3, "total_cost"] = 0.6
    assert list(verdicts(price_claims.replay(tables)).values()) == [True] * 4 + [False]


def behaviour(agrees):
    """The tables of sections 6.1 to 6.4, as the text describes them or the other way round."""
    way = slice(None, None, 1 if agrees else -1)
    rates, years = np.array([0.001, 0.01, 0.03])[way], np.arange(2000, 2011)
    bands = pd.DataFrame({"ltv_low": [0.5, 0.9, 1.0], "exposure": 1000, "defaults": 1000 * rates})
    expected = np.geomspace(10, 1000, 11)
    vintages = np.array([2, 2, 2, 2, 3, 5, 8, 9, 6, 2, 1]) / 100
    errors, explained = np.array([9, 5, 4, 3])[way], np.array([0.1, 0.6, 0.7, 0.9])
    return {
        "default_timing": pd.DataFrame(
            {"quarter": pd.date_range("2000", periods=36, freq="QS"), "defaults": 10.0}
        ).assign(defaults=np.r_[[10] * 24, [21 if agrees else 19] * 12]),
        "bands": bands.assign(
            pooled_pd=rates, pd_low=0.9 * rates, pd_high=1.1 * rates, group=range(3)
        ),
        "bands_by_year": pd.DataFrame(
            {"year": [2004, 2005], "ltv_low": 0.9, "exposure": 1000, "defaults": [5, 9][way]}
        ),
        "years": pd.DataFrame(
            {
                "year": years,
                "exposure": 1e4,
                "expected": expected,
                "defaults": (expected * np.linspace(1, 1.1, 11))[way],
                "unemployment": np.linspace(0.1, 0.04, 11),
            }
        ),
        "backtest": pd.DataFrame(
            {"vintage": years, "month": 36, "realised": vintages if agrees else years / 1e4}
        ),
        "models": pd.DataFrame(
            {
                "model": ["threshold", "double_trigger", "bands", "bands_with_trend"],
                "rmse": errors / 100,
                "variance_explained": explained if agrees else 1 - explained,
                "parameter": 14,
            }
        ),
        "grid": pd.DataFrame({"model": ["bands_with_trend"], "rmse": 0.03}),
        "normality": pd.DataFrame(
            {"p_value": [0.049 if agrees else 0.051], "series": "hpi", "region": "FL"}
        ).assign(statistic=0.1, observations=99, step_months=1),
    }


@pytest.mark.parametrize("agrees", [True, False])
def test_each_claim_on_behaviour_can_hold_and_can_fail(agrees):
    rows = measure_claims(behaviour(agrees) | SAMPLE | SOURCE, synthetic=False)
    claims = read_published("kabai").query("kind == 'claim'")
    wanted = claims[claims.topic.str.contains("by LTV|backtest|house prices")]["item"]
    assert {row.item: row.reproduced for row in rows} == dict.fromkeys(wanted, float(agrees)) | {
        "look-back in months": 14
    }


def test_a_claim_is_not_tested_on_half_of_its_evidence():
    tables = behaviour(True)
    tables["backtest"] = tables["backtest"].query("vintage < 2009")
    tables["bands"]["pooled_pd"] = [0.001, 0.01, 0.0005]
    found = {row.item: row.reproduced for row in measure_claims(tables | SAMPLE | SOURCE, False)}
    assert "vintages from 2009 are back at early levels" not in found
    assert found["default rises with LTV"] == 0


def test_stated_claims_use_equation_21_and_implied_ones_the_narrow_dispersions_cash():
    def make(study):
        narrow = study.prices.dispersion_a == pytest.approx(0.002**2)
        return {"prices": prices(-IRRS, IRRS) if narrow else prices(IRRS * [[1], [-1]], -IRRS)}

    tables = under_both_readings(make, load_config().kabai) | behaviour(True) | SAMPLE | SOURCE
    rows = [row for row in measure_claims(tables, False) if row.exhibit == "figure 23"]
    assert [(row.reading, row.reproduced) for row in rows] == [
        *(("stated", holds) for holds in (1, 0, 1, 0, 0)),
        *[("implied", 1)] * 5,
    ]
    assert [row.item for row in rows if row.calibrated] == [
        "the CWM trails the FRM below an LTV of 0.85"
    ]


def test_equation_21_on_a_loan_of_two_months():
    """A tenth of the borrowers default in each month, and their houses fetch nothing."""
    rate, flat = 0.01, np.ones((2, 2))
    book = Book(2.0, 12 * rate, 2, Houses(flat, flat * 1e-12, flat))
    found = price_products(book, BandBehaviour(0.1, np.full(20, 0.1)), 0.26)[0].iloc[0]
    payment = rate / (1 - (1 + rate) ** -2)
    owed = payment / (1 + rate)  # before the second payment
    first = payment - 0.1 * 1 - 0.1 * rate
    second = payment - 0.09 * owed - 0.19 * rate * owed
    discount = max(np.roots([second, first, -1]))
    assert found.irr_equation_21 == pytest.approx(12 * (1 / discount - 1))
