"""Signs, curves, interactions and strata of the fitted hazards, against known truths."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from mortgagelab.config.models import Signs
from mortgagelab.factors.loans import NEVER, choose_basis, describe_loans
from mortgagelab.figures.hazards import interactions
from mortgagelab.hazards import fit_cox
from mortgagelab.hazards.fitting import coefficient_table
from mortgagelab.hazards.selection import check_signs, interaction_curves
from mortgagelab.hazards.signs import nearest_allowed
from mortgagelab.months import to_dates
from mortgagelab.simulation.seasoning import scales_by_status
from mortgagelab.tape.tables import Panel
from mortgagelab.validation.challenger import challenge
from support.panels import fit, make_panel
from support.pools import START, constant_models, make_history, make_pool


def plain_loans(random, count):
    return {
        "fico": random.normal(700, 50, count),
        "updated_ltv": random.uniform(0.3, 1.4, count),
        "unemployment": random.uniform(0.03, 0.1, count),
        "log_balance": random.normal(12, 0.5, count),
        "low_documentation": random.integers(0, 2, count) * 1.0,
    }


def cox(rows, event, names, **options):
    rows = rows.assign(start=rows.age - 1, stop=rows.age)
    return fit_cox(rows, event=event, covariates=names, **options).coefficients


def test_a_wrong_sign_is_held_at_zero_and_the_free_fit_is_the_one_judged():
    panel = make_panel(
        plain_loans, lambda r: -5 + r.updated_ltv - 15 * r.unemployment, lambda r: -4
    )
    names = ["updated_ltv", "unemployment"]
    fitted = fit(panel, default_factors=names, prepay_factors=["fico"])
    table = coefficient_table(fitted, "prime")
    row = table.set_index(["model", "factor"]).loc["default"]
    assert list(row.coefficient) == pytest.approx(
        [cox(panel, "defaulted", names[:1]).iloc[0], 0], 1e-5
    )
    assert list(row.free_coefficient) == pytest.approx(list(cox(panel, "defaulted", names)), 1e-5)
    models = {name: hazard.model for name, hazard in fitted.items()}
    assert list(check_signs(table, models).verdict[:2]) == ["agrees", "opposite"]
    freed = fit(panel, default_factors=names, prepay_factors=["fico"], signs=Signs())
    assert freed["default"].cox.coefficients["unemployment"] == pytest.approx(-15, abs=6)


@pytest.mark.parametrize("seed", range(5))
def test_the_constrained_maximum_is_that_of_a_general_optimiser(seed):
    random = np.random.default_rng(seed)
    root, estimate, signs = (
        random.normal(size=(8, 5)),
        random.normal(size=5),
        random.integers(-1, 2, 5),
    )
    found = optimize.minimize(
        lambda b: np.sum((root @ (b - estimate)) ** 2),
        0.0 * estimate,
        bounds=[(0 if s > 0 else None, 0 if s < 0 else None) for s in signs],
        tol=1e-13,
    )
    assert nearest_allowed(estimate, root.T @ root, signs) == pytest.approx(found.x, abs=1e-4)


def test_a_specification_bends_only_the_factors_whose_truth_is_bent():
    def default(rows):
        return -5.5 + 4 * (rows.updated_ltv - 0.9).clip(0) - 0.008 * (rows.fico - 700)

    panel = make_panel(plain_loans, default, lambda r: -4 + 0.5 * (r.log_balance - 12), 12_000)
    table = coefficient_table(fit(panel), "prime").set_index(["model", "factor"])
    assert list(table.index[table["transform"] == "spline"]) == [("default", "updated_ltv")]
    # The truth rises by 2 over a range of 1.1.
    assert table.coefficient["default", "updated_ltv"] == pytest.approx(2 / 1.1, rel=0.2)


def test_loan_size_and_documentation_interact_as_in_figure_4():
    def default(rows):
        return -5 + (rows.log_balance - 12) * np.where(rows.low_documentation, 0.8, -0.6)

    model = fit(make_panel(plain_loans, default, lambda r: -4), choose_curves=False)[
        "default"
    ].model
    curves = interaction_curves(model)
    slopes = [np.polyfit(c.value, np.log(c.multiple), 1)[0] for _, c in curves.groupby("present")]
    assert slopes == pytest.approx([-0.6, 0.8], abs=0.2)
    assert len(interactions(curves).axes[0].lines) == 2
    # With its documentation unknown, a loan lies between the two kinds.
    known = {"log_balance": 13.0}
    scores = [
        model.sum_of_terms(lambda n, d=d: (known | {"low_documentation": d}).get(n, np.nan))
        for d in (0, np.nan, 1)
    ]
    assert scores[1] == pytest.approx((scores[0] + scores[2]) / 2, abs=0.1)


def products(random, count):
    arm = random.random(count) < 0.5
    return {
        "fico": random.normal(700, 50, count).clip(300, 850),
        "adjustable": arm * 1.0,
        "fixed_months": np.where(arm, 24, NEVER),
        "penalty_months": random.choice([0, 12], count),
    }


def test_arms_and_penalties_have_prepayment_models_and_baselines_of_their_own():
    def prepay(rows):
        held = rows.age <= rows.penalty_months
        return -3.5 + (rows.fico - 700) * np.where(rows.adjustable, -0.004, 0.006) - 1.5 * held

    panel = make_panel(products, lambda r: -5, prepay)
    fitted = fit(panel, choose_curves=False)
    ours, baselines = fitted["prepay"].cox.coefficients, fitted["prepay"].model.baselines
    apart = [
        cox(rows, "prepaid", ["fico"], strata="penalty_months").fico
        for _, rows in panel.groupby("adjustable")
    ]
    assert [ours.fico, ours.fico + ours["fico:adjustable"]] == pytest.approx(apart, rel=1e-3)
    assert set(baselines) == {"fixed", "fixed-penalty-12", "arm-24", "arm-24-penalty-12"}
    assert baselines["fixed-penalty-12"][5] < 0.35 * baselines["fixed"][5]
    assert baselines["fixed-penalty-12"][22] == pytest.approx(baselines["fixed"][22], rel=0.2)
    assert set(fitted["default"].model.baselines) == {"fixed", "arm-24"}


def test_the_subprime_market_rate_can_be_each_quarters_median():
    months = np.repeat([START - 10, START - 1], 41)
    rates = np.repeat([0.08, 0.10], 41) + np.tile(np.linspace(-0.01, 0.01, 41), 2)
    loans = make_pool(82, origination=to_dates(months), original_rate=rates, fico=600.0)
    basis = choose_basis(loans, make_history(), "auto", [], by_quarter=True)
    assert basis.spread_at(np.array([START - 30, START + 30])) == pytest.approx([0.02, 0.04])
    premium = describe_loans(loans, make_history(), basis).premium_at_origination
    assert premium.groupby(months).median().to_numpy() == pytest.approx(0, abs=1e-9)


def test_mid_course_scaling_by_status_recovers_each_status_multiple():
    def late_loans(random, count):
        return {"behind": random.choice([0, 1], count)}

    panel = make_panel(
        late_loans, lambda r: np.log(0.004 * (1 + 4 * r.behind)), lambda r: np.log(0.01)
    )
    panel = panel.assign(delinquency=panel.behind, period=to_dates(START + panel.age))
    pooled = pd.DataFrame({"quantity": ["default", "prepay"], "scale": [2, 1]})
    models = constant_models(0.004, 0.01)
    scales = scales_by_status(panel, models, pooled, START, START + 30)
    assert list(scales["default"][:2]) == pytest.approx([0.5, 2.5], rel=0.15)
    assert list(scales.prepay[:2]) == pytest.approx([1, 1], rel=0.15)


def test_the_challenger_finds_what_a_hazard_model_leaves_out():
    def default(rows):
        return -5 + 2.5 * ((rows.updated_ltv > 1) & (rows.fico < 700))

    panel = make_panel(plain_loans, default, lambda r: -4 + (r.log_balance - 12), 4000, 20)
    panel = panel.assign(loan_id=panel.loan, period=to_dates(START + panel.age))
    refit = partial(fit, default_factors=["fico"], prepay_factors=["log_balance"])
    table = challenge(Panel(panel), constant_models(0.01, 0.01), refit, START + 12)
    gains = table.pivot(index=["model", "sample"], columns="method", values="auc").eval(
        "boosted - hazard"
    )
    assert (gains["default"] > 0.08).all() and (gains["prepay"] < 0.01).all() and len(gains) == 4
