"""Alarms sound for pools and models that are made to deserve them, and for no others."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config
from mortgagelab.factors.terms import Term
from mortgagelab.macro.scenario_files import read_scenarios
from mortgagelab.resources import PROJECT
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import scenario_economy, summarise_scenario
from mortgagelab.validation.checks.findings import alarms_among, findings_table
from mortgagelab.validation.checks.model_fit import check_pool, compare_with_sample
from mortgagelab.validation.checks.signs import check_models
from mortgagelab.validation.checks.stresses import Projector, check_stresses
from mortgagelab.validation.development import DevelopmentProfile, FactorProfile, profile_panel
from support.economy import small_history, small_model
from support.pools import constant_models, make_history, make_pool, with_terms

CONFIG = load_config()
REFERENCE = PROJECT / "data" / "reference"
HISTORY = make_history()


def raised(findings):
    alarms = alarms_among(findings_table(findings))
    return alarms[["check", "subject", "level"]].to_numpy().tolist()


def models_with(default=None, prepay=None):
    flat = constant_models(0.002, 0.02)
    hazards = with_terms(flat.default, **default or {}), with_terms(flat.prepay, **prepay or {})
    return LoanModels(*hazards, flat.severity)


def stressed(models, names):
    scenarios = read_scenarios(["baseline", *names], CONFIG.stresses)
    baseline, history, economy = scenarios.pop("baseline"), small_history(), small_model("2005-12")
    pool, terms, losses = make_pool(4, history), CONFIG.insurance, {}
    for name, scenario in scenarios.items():
        path = scenario_economy(scenario, pool, history, economy, 48)
        loans = expect_along(pool, path, models, 48, terms.primary).loans
        losses[name] = summarise_scenario(loans, terms.pool)["expected_loss"]
    projector = Projector(pool, models, history, economy, baseline, 48, terms)
    return list(check_stresses(losses, scenarios, lambda: projector))


def test_nothing_is_projected_again_while_each_stress_loses_more():
    scenarios = read_scenarios(["baseline", "severe"], CONFIG.stresses)
    found = check_stresses({"baseline": 0.01, "severe": 0.05}, scenarios, pytest.fail)
    assert [(f.subject, f.level) for f in found] == [("severe", "passed")]


def test_sound_models_pass_each_stress_and_falling_rates_are_none():
    default = {"updated_ltv": (3, 0.8), "unemployment": (10, 0.05)}
    models = models_with(default, {"premium_change": (30, 0)})
    found = stressed(models, ["severe", "rates-up", "rates-down"])
    assert {f.subject: f.level for f in found} == {"severe": "passed", "rates-up": "passed"}


@pytest.mark.parametrize(
    ("default", "prepay", "scenario", "cause"),
    [
        ({"premium_change": (40, 0)}, {}, "rates-up", "premium_change, in the model of default"),
        ({}, {"unemployment": (60, 0.05)}, "adverse", "unemployment, in the model of prepayment"),
        ({"unemployment": (-50, 0.05)}, {}, "severe", "unemployment, in the model of default"),
    ],
)
def test_a_stress_that_lowers_the_loss_names_its_factor(default, prepay, scenario, cause):
    (found,) = stressed(models_with(default | {"updated_ltv": (1, 0.8)}, prepay), [scenario])
    assert (found.subject, found.level) == (scenario, "warning")
    assert cause in found.detail


@pytest.mark.parametrize("name", ["reference-prime", "reference-subprime"])
def test_the_shipped_models_have_the_right_signs(name):
    assert [f.level for f in check_models(LoanModels.load(REFERENCE / name))] == ["passed"]


def test_a_wrong_sign_is_found_whether_fitted_added_by_judgment_or_named_by_the_user():
    models = models_with({"fico": (0.01, 700), "dti": (1, 0.3), "term": (0.01, 360)})
    assert [row[1] for row in raised(check_models(models))] == ["default: fico"]
    judged = models.default.model_copy(update={"expert_terms": [Term.linear("dti", -2)]})
    found = check_models(replace(models, default=judged), {"default": {"term": -1, "fico": 0}})
    assert [row[1] for row in raised(found)] == ["default: dti", "default: fico", "default: term"]


def test_an_assumed_severity_is_an_alarm():
    models = models_with()
    assumed = replace(models, severity=models.severity.model_copy(update={"assumed": True}))
    assert raised(check_models(models)) == []
    assert raised(check_models(assumed)) == [["inputs_known", "severity", "warning"]]


def fitness(model="reference-prime", profile=None, ledger=None, scheduled=False, **columns):
    models = LoanModels.load(REFERENCE / model)
    profile = profile or DevelopmentProfile.in_folder(REFERENCE / model)
    age = columns.pop("age", 0)
    loans = {"fico": 745.0, "dti": 0.35, "original_rate": 0.06 + 0.015 * ("sub" in model)}
    pool = make_pool(4, HISTORY, **loans | columns).assign(age=age)
    quality = pd.DataFrame([ledger] if ledger else [], columns=["field", "rule", "rows"])
    table = compare_with_sample(pool, HISTORY, models, profile)
    return raised(check_pool(pool, models, profile, table, quality, scheduled))


HALF = [700, 760, None, None]
ARM = {"product": "arm", "fixed_months": 60, "margin": 0.02}


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        ({}, []),
        ({"state": "Utrecht"}, [["model_fits_pool", "region", "error"]]),
        ({"fico": 640.0}, [["model_fits_pool", "fico", "warning"]]),
        ({"model": "reference-subprime"}, [["model_fits_pool", "fico", "warning"]]),
        ({"model": "reference-subprime", "fico": 650.0}, []),
        ({"dti": [0.3, 0.3, 0.3, 0.69]}, [["pool_in_range", "dti", "warning"]]),
        ({"fico": HALF}, [["inputs_known", "fico", "warning"]]),
        (
            {"fico": HALF, "ledger": ("fico", "impossible value", 2)},
            [["model_fits_pool", "fico", "error"], ["inputs_known", "fico", "warning"]],
        ),
        ({"original_ltv": np.nan, "original_cltv": np.nan}, [["inputs_known", "ltv", "warning"]]),
        (
            {"unsupported_product": ["line of credit", None, None, None]},
            [["products_covered", "products", "warning"]],
        ),
        (ARM, [["products_covered", "adjustable", "warning"]]),
        (
            {"ledger": ("closing_balance", "from the schedule", 2)},
            [["inputs_known", "balance", "warning"]],
        ),
        ({"scheduled": True, "age": 3}, []),
        ({"scheduled": True, "age": 24}, [["inputs_known", "balance", "warning"]]),
    ],
)
def test_the_models_must_suit_the_pool(case, expected):
    assert fitness(**case) == expected


@pytest.mark.parametrize(("score", "alarms"), [(650.0, 1), (720.0, 0), (760.0, 0)])
def test_models_with_no_profile_are_still_judged_by_their_mean_score(score, alarms, tmp_path):
    assert len(fitness(profile=DevelopmentProfile.in_folder(tmp_path), fico=score)) == alarms


@pytest.mark.parametrize(
    ("state", "levels"), [("Utrecht", []), ("Wales", ["warning"]), ("CA", ["error"])]
)
def test_a_foreign_model_suits_its_own_regions(state, levels):
    dutch = DevelopmentProfile(sample="Dutch loans", regions=["Utrecht", "Zeeland"])
    assert [row[2] for row in fitness(profile=dutch, state=state)] == levels


def test_the_stability_index_and_range_match_a_case_by_hand():
    profile = FactorProfile.of(np.array([0.0, 1.0]), np.array([3.0, 1.0]))
    index = profile.stability_index(np.array([0.0, 1.0]))
    assert index == pytest.approx(-0.25 * np.log(0.5 / 0.75) + 0.25 * np.log(0.5 / 0.25))
    assert profile.outside(np.array([-1, 0.5, 2, np.nan])).tolist() == [True, False, True, False]


def test_a_fitted_profile_describes_its_own_panel(demo_world):
    rows = demo_world.factors
    profile = profile_panel(rows, demo_world.described.state, models_with({"updated_ltv": (1, 0)}))
    assert set(profile.regions) == set(demo_world.described.state.dropna())
    for name in ("fico", "original_ltv", "updated_ltv"):
        values, factor = rows[name].dropna().to_numpy(float), profile.factors[name]
        assert factor.mean == pytest.approx(values.mean(), rel=1e-3)
        assert factor.stability_index(values) < 1e-3
        assert factor.outside(values).mean() < 0.003


def test_the_shipped_subprime_profile_is_that_of_its_panel(real_world):
    folder = REFERENCE / "reference-subprime"
    made = profile_panel(real_world.factors, real_world.described.state, LoanModels.load(folder))
    assert made == DevelopmentProfile.in_folder(folder)
