"""Alarms sound for pools and models that are made to deserve them, and for no others."""

import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import scenario_economy, summarise_scenario
from mortgagelab.validation.checks.alarms import raise_alarms
from mortgagelab.validation.checks.evidence import Evidence
from support.books import PRIME
from support.economy import small_history, small_model
from support.pools import constant_models, make_pool, with_terms

STRESSES = {
    "jobs": {"unemployment_change": [[12, 0.06], [48, 0.06]]},
    "prices-up": {"price_change": [[24, 0.4]]},
}


def alarms(default=None, prepay=None, scenarios=(), model="fit", stray=0, **columns):
    settings = {"scenarios": list(scenarios), "stresses": STRESSES, "model": model}
    config = resolve_config(settings | {"simulation": {"horizon_months": 48}})
    history, economy, flat = small_history(), small_model("2005-12"), constant_models(0.002, 0.02)
    hazards = with_terms(flat.default, **default or {}), with_terms(flat.prepay, **prepay or {})
    models, pool, losses = LoanModels(*hazards, flat.severity), make_pool(4, history, **columns), {}
    for name in scenarios:
        path = scenario_economy(read_scenario(name, config.stresses), pool, history, economy, 48)
        loans = expect_along(pool, path, models, 48, config.insurance.primary).loans
        losses[name] = summarise_scenario(loans, config.insurance.pool)["expected_loss"]
    quality = pd.DataFrame({"rule": ["impossible value"], "field": "fico", "rows": stray})
    return raise_alarms(Evidence(config, pool, quality, models, history, economy, losses))


def test_sound_models_under_harsh_and_benign_scenarios_leave_only_the_header():
    sound = {"updated_ltv": (3, 0.8), "unemployment": (10, 0.05), "fico": (-0.01, 720)}
    names = ["baseline", "severe", "jobs", "prices-up", "rates-up", "rates-down"]
    found = alarms(sound, {"premium_change": (30, 0)}, names, "reference-prime")
    assert found.empty
    assert list(found) == ["check", "subject", "level", "detail"]


@pytest.mark.parametrize(
    ("default", "prepay", "scenario", "cause"),
    [
        ({"premium_change": (40, 0)}, {}, "rates-up", "premium_change, in the model of default"),
        ({}, {"unemployment": (20, 0.05)}, "jobs", "unemployment, in the model of prepay"),
        ({"unemployment": (-50, 0.05)}, {}, "severe", "unemployment, in the model of default"),
    ],
)
def test_a_stress_that_lowers_the_loss_names_its_factor(default, prepay, scenario, cause):
    found = alarms(default | {"updated_ltv": (1, 0.8)}, prepay, [scenario, "prices-up"])
    assert found.subject.tolist() == [scenario]
    assert cause in found.detail[0]


@pytest.mark.parametrize(
    ("model", "columns", "expected"),
    [
        ("reference-prime", {"state": "Utrecht"}, [["region", "error"]]),
        ("reference-prime", {"fico": [700, 700, None, None], "stray": 2}, [["fico", "error"]]),
        ("reference-prime", {"fico": [700, 700, None, None]}, []),
        ("reference-subprime", {"fico": 760.0}, [["fico", "warning"]]),
        ("reference-prime", {"fico": 620.0}, [["fico", "warning"]]),
        ("fit", {"state": "Utrecht", "fico": 620.0}, []),
    ],
)
def test_a_borrowed_model_must_suit_the_pool(model, columns, expected):
    found = alarms({"fico": (-0.01, 700)}, model=model, **columns)
    assert found[["subject", "level"]].to_numpy().tolist() == expected


@pytest.mark.parametrize(("score", "alarmed"), [(650, True), (720, False), (760, False)])
def test_the_prime_models_curve_of_scores_accepts_an_agency_book(score, alarmed):
    config, history = resolve_config({"model": "reference-prime", "scenarios": []}), small_history()
    pool, quality = (
        make_pool(4, history, fico=score),
        pd.DataFrame(columns=["rule", "field", "rows"]),
    )
    found = raise_alarms(
        Evidence(config, pool, quality, PRIME, history, small_model("2005-12"), {})
    )
    assert ("fico" in set(found.subject)) == alarmed
