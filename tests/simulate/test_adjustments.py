"""Multipliers, expert terms, mid-course scaling and stored models."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.hazards.model import HazardModel
from mortgagelab.simulation.expert import add_expert_terms
from mortgagelab.simulation.overrides import apply_multipliers
from mortgagelab.simulation.seasoning import mid_course_scales, record_to_date
from support.pools import constant_models, make_pool


def multiply(pool, *multipliers, **mid_course):
    return apply_multipliers(
        pool, resolve_config({"multipliers": list(multipliers)}).multipliers, mid_course
    )


def test_multipliers_of_all_sources_combine_and_are_reported():
    pool = make_pool(
        4,
        state=["FL", "FL", "CA", "CA"],
        fico=[600, 700, 600, 700],
        default_multiplier=[1, 1, 1, 5],
    )
    pool, report = multiply(
        pool,
        {"default": 2, "where": {"state": "fl", "fico": {"below": 620}}},
        {"severity": 1.5, "where": {"loan_id": ["L2"]}},
        {"prepay": 0.5},
        default=1.1,
    )
    assert list(pool.default_multiplier) == pytest.approx([2.2, 1.1, 1.1, 5.5])
    assert list(pool.severity_multiplier) == [1, 1, 1.5, 1]
    assert list(report.source) == ["tape", "mid-course scaling", "config", "config", "config"]
    assert list(report.share_of_balance) == [0.25, 1, 0.25, 0.25, 1]


def test_a_multiplier_that_fits_nothing_is_not_silent(caplog):
    multiply(make_pool(), {"default": 2, "where": {"state": "ZZ"}})
    assert "applies to no loan: state ZZ" in caplog.text
    with pytest.raises(InputError, match="stat is not a column"):
        multiply(make_pool(), {"default": 2, "where": {"stat": "FL"}})


def test_an_expert_term_acts_only_within_its_range():
    term = {
        "model": "default",
        "factor": "unemployment",
        "coefficient": 10,
        "above": 0.1,
        "below": 0.25,
    }
    models = add_expert_terms(
        constant_models(0.01, 0.02), resolve_config({"expert_terms": [term]}).expert_terms
    )
    log_hazard = models.default.log_hazard(lambda _: np.array([0.05, 0.15, 0.3]), 0, 1)
    assert log_hazard - np.log(0.01) == pytest.approx([0, 0.5, 1.5])


def test_mid_course_scaling_undoes_a_known_error(demo_world):
    def scaled(model, multiple):
        baselines = {
            name: [multiple * h for h in values] for name, values in model.baselines.items()
        }
        return HazardModel(terms=model.terms, baselines=baselines)

    models = demo_world.models
    wrong = replace(models, default=scaled(models.default, 0.5), prepay=scaled(models.prepay, 2))
    losses = demo_world.losses.assign(severity=1.3 * demo_world.losses.severity)
    scales = mid_course_scales([demo_world.factors], losses, wrong, 0, demo_world.last_month)
    assert list(scales.scale) == pytest.approx([2, 0.5, 1.3], rel=0.03)
    last = demo_world.last_month
    assert list(mid_course_scales([demo_world.factors], losses, wrong, last, last).scale[::2]) == [
        1,
        1,
    ]


def test_record_to_date_separates_final_from_pending_losses():
    loans = make_pool(3).assign(
        first_period=pd.to_datetime(["2006-01-01"] * 3),
        default_balance=[1000, 2000, np.nan],
        loss=[500, 900, np.nan],
        mi_recovery=[100, 0, np.nan],
    )
    defaults = pd.DataFrame({"loan_id": ["L0", "L1"], "severity": [0.5, np.nan]})
    record = record_to_date(loans, defaults, constant_models(0.01, 0.01, severity=0.4), 500)
    assert list(record.amount) == pytest.approx([600_000, 3000, 400, 800], rel=1e-3)


def test_a_stored_model_opens_whole_or_says_why_not(demo_world, tmp_path):
    path, model = tmp_path / "default.json", demo_world.models.default
    model.save(path)
    assert HazardModel.load(path).model_dump() == model.model_dump()
    text = path.read_text()
    for damaged, message in (
        (text.replace('"format_version": 2', '"format_version": 99'), "newer mortgagelab"),
        (text[:100], "not valid JSON"),
        (text.replace('"knots"', '"nots"'), "knots"),
    ):
        path.write_text(damaged)
        with pytest.raises(InputError, match=message):
            HazardModel.load(path)
