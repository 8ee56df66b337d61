"""Parts of the studies that no printed number pins down, against answers worked by hand."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.config.ekhaus import Assistance
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import NEVER
from mortgagelab.macro.history import REQUIRED, MacroHistory
from mortgagelab.months import to_dates
from mortgagelab.studies.donchev.claims import measure_paper
from mortgagelab.studies.donchev.fitting import tape_rows
from mortgagelab.studies.donchev.storm import simulate_storm
from mortgagelab.studies.ekhaus import formulas
from mortgagelab.studies.ekhaus.engine import Policy, simulate_assistance
from mortgagelab.studies.ekhaus.pools import ConstantHazards
from mortgagelab.studies.kabai.backtest import Vintage, gather_vintages
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.prices import price_tables
from mortgagelab.studies.rajaratnam.measuring import measure
from mortgagelab.studies.scorecard import list_exhibits, measured_table
from mortgagelab.studies.stein.examples import example_loan

ONCE = Assistance(max_infusions=1, payments_per_infusion=3, probability_at_mean=0.65)
LOANS = pd.DataFrame({"balance": [1e5] * 400, "rate": 0.06, "term_months": 360})
POOL = ConstantHazards.from_table(LOANS.assign(monthly_hazard=0.1))
# Every series falls by 1% a month, from January 2000.
FALLING = MacroHistory(
    pd.DataFrame(
        [(name, "US", 360 + m, 0.05 * 0.99**m, "") for name in REQUIRED for m in range(150)],
        columns=["series", "region", "month", "value", "name"],
    )
)


def test_the_probability_of_assistance_is_section_4s():
    e = np.e
    early, late = 1 - (e - e**0.5) / (e - 1), 1 + (1 - e * e**-2) / (e - e * e**-2)
    found = formulas.assistance_probability(np.array([0, 0.5, 2]), 0.65)
    np.testing.assert_allclose(found, [0, 0.65 * early, 0.65 * late])


def test_appendix_bs_printed_ratio_runs_from_root_three_to_one():
    np.testing.assert_allclose(formulas.printed_ratio(np.array([1e-2, 50])), [3**0.5, 1], rtol=2e-3)


def test_the_spread_of_loans_that_never_default_is_binomial():
    months = simulate_assistance(POOL, [Policy(0)], ONCE, 6, 400, 1).months
    share = np.exp(-0.1 * months.month)
    np.testing.assert_allclose(months.never_defaulted_sd, np.sqrt(400 * share * (1 - share)), 0.12)


def test_a_budget_that_binds_in_the_last_month_holds():
    # Two months need about 0.33% of the balance, and one month half of that.
    summary = simulate_assistance(
        POOL, [Policy(1), Policy(1, budget=0.0025)], ONCE, 2, 5, 1
    ).summary
    free, limited = summary[summary.measure == "infused"]["mean"] / 4e7
    assert limited <= 0.0025 < free


@pytest.mark.parametrize(("months", "iterations"), [(0, 2), (1201, 2), (6, 1)])
def test_an_empty_or_endless_simulation_is_refused(months, iterations):
    with pytest.raises(InputError, match="A simulation needs"):
        simulate_assistance(POOL, [Policy(1)], ONCE, months, iterations, 1)


def test_donchevs_stated_reading_takes_the_examples_baseline_and_fits_nothing():
    small = {"paths": 20, "pool": {"loans": 5}, "horizons": [24], "declines": [0]}
    settings = resolve_config({"donchev": small}).donchev
    results = simulate_storm(settings)
    risk = np.exp(2.792984442 * 0.3 + 37.66940855 * 0.048 + 60.52762111 * 0.015)
    yearly = results.baselines.set_index("variant").yearly_baseline
    assert yearly["stated"] == pytest.approx(-np.log(1 - 0.01071) / risk * 12 / 37)
    rows = measured_table(measure_paper(results, settings))
    assert list(rows.reading[rows.calibrated]) == ["implied"]
    assert rows.set_index("item").reproduced["losses grow with the horizon"] == 1


def test_a_period_at_risk_ends_at_the_loans_age():
    panel = pd.DataFrame({"period": to_dates([400]), "age": 21, "months": 3})
    rows = tape_rows(panel, FALLING, ["treasury_10y"])
    assert rows[["start", "stop"]].to_numpy().tolist() == [[18, 21]]


@pytest.mark.parametrize("holds", [True, False])
def test_rajaratnams_claims_can_hold_and_can_fail(holds):
    sds = [2, 1, 28, 25, 5, 23, 66, 76] if holds else [2, 28, 1, 25, 5, 23, 66, 76]
    summary = pd.DataFrame(
        {"model": np.repeat(["basel", "copula"], 4), "tranche": [*"ABC", "total"] * 2, "sd": sds}
    ).assign(mean=1.0, mean_error=0.0, sd_error=0.0)
    curves = ["stated", "common", "implied"]
    tests = pd.DataFrame({"curve": curves, "rejected": [holds, holds, not holds]})
    rows = measure(
        resolve_config({}).rajaratnam,
        pd.concat(summary.assign(curve=curve) for curve in curves),
        tests.assign(tranche="total", difference=1.0, p_value=0.5),
    )
    assert [row.reproduced for row in rows if row.exhibit == "section 4"] == [holds] * 6


def test_a_backtests_ltv_is_the_scheduled_debt_over_last_months_indexed_value():
    changes = {"prices": {"dispersion_a": 0, "dispersion_b": 0}}
    changes |= {"backtest": {"min_loans": 1, "houses": 1}}
    dates = ["origination", "first_payment", "first_period", "last_period"]
    loan = dict(zip(dates, to_dates([400, 401, 401, 412]), strict=True))
    terms = {"starting_ltv": 0.8, "original_rate": 0.0, "term_months": 100, "vintage": 2003}
    loans = pd.DataFrame([loan | terms]).assign(price_region="US", outcome="active")
    (vintage,) = gather_vintages(loans, FALLING, 1, resolve_config({"kabai": changes}).kabai, 1)
    paid = np.arange(12)
    np.testing.assert_allclose(vintage.ltv[:, 0], 0.8 * (1 - paid / 100) / 0.99**paid)


def test_a_loan_can_default_at_any_ltv_until_it_is_repaid():
    vintage = Vintage(2000, 1, np.zeros(3), np.ones(3), np.array([[0.5], [0.2], [0]]), np.ones(3))
    curve = vintage.simulate(BandBehaviour(0.1, np.full(20, 0.1)))
    np.testing.assert_allclose(curve, [0.1, 0.19, 0.19])


def test_paths_drawn_from_falling_prices_fall():
    settings = resolve_config({"kabai": {"prices": {"region": "US"}}}).kabai.prices
    table = price_tables(FALLING, settings, 1)["bootstrap"]
    assert table[["falls_history", "falls_paths"]].to_numpy().tolist() == [[1, 1]] * 4


def test_figure_7s_loan_is_the_young_arm_with_the_median_rate():
    pool = pd.DataFrame(
        {"loan_id": [*"abcdefg"], "age": [1] * 6 + [50], "rate": [5, 4, 3, 2, 1, 9, 9]}
    ).assign(fixed_months=[24] * 5 + [NEVER, 24])
    assert list(example_loan(pool).loan_id) == ["c"]


def test_an_exhibit_that_was_not_made_says_why(tmp_path):
    (tmp_path / "report/rajaratnam").mkdir(parents=True)
    (tmp_path / "report/rajaratnam/figure_2.png").touch()
    table = list_exhibits("rajaratnam", tmp_path).set_index("exhibit")
    assert list(table.index[table.output != ""]) == ["figure 2"]
    assert list(table.index[table.note.str.contains("do not allow")]) == [
        *("table 1", "figure 3", "figure 4")
    ]
