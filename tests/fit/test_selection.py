"""The selection aids, against statsmodels, lifelines and known changes in a coefficient."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter
from lifelines.statistics import proportional_hazard_test
from statsmodels.stats.outliers_influence import variance_inflation_factor

from mortgagelab.factors.terms import Predictor, Term
from mortgagelab.hazards import fit_cox, selection


def test_variance_inflation_is_statsmodels():
    random = np.random.default_rng(1)
    x = random.normal(size=(200, 3)) @ random.random((3, 3)) + 5
    theirs = [variance_inflation_factor(np.c_[x, np.ones(200)], column) for column in range(3)]
    np.testing.assert_allclose(selection.variance_inflation(pd.DataFrame(x)), theirs)


def test_proportional_hazards_is_lifelines_and_finds_a_fading_effect():
    random = np.random.default_rng(2)
    frame = pd.DataFrame(random.normal(size=(600, 2)), columns=["steady", "fading"])
    early = random.exponential(np.exp(-frame.steady - frame.fading))
    late = 0.5 + random.exponential(np.exp(-frame.steady))
    frame = frame.assign(stop=np.where(early < 0.5, early, late), event=1)
    ours = selection.proportional_hazards(
        fit_cox(frame, start=None, event="event", covariates=["steady", "fading"])
    )
    theirs = proportional_hazard_test(CoxPHFitter().fit(frame, "stop", "event"), frame, "rank")
    np.testing.assert_allclose(ours.age_trend_p_value, theirs.summary.p[ours.index], rtol=1e-2)
    assert ours.age_trend_p_value["fading"] < 1e-6 < 0.01 < ours.age_trend_p_value["steady"]
    assert ours.age_trend["fading"] < -1


def test_sub_periods_find_a_break_and_skip_what_they_cannot_identify(caplog):
    random = np.random.default_rng(3)
    months = pd.Series(random.integers(400, 460, 30_000))
    frame = pd.DataFrame(random.normal(size=(len(months), 3)), columns=["steady", "broken", "new"])
    frame["new"] *= months >= 445
    hazard = 0.02 * np.exp(0.5 * frame.steady + 0.6 * frame.broken * (months >= 445))
    frame = frame.assign(start=0, stop=1, stratum="all", event=random.random(len(frame)) < hazard)
    factors = ["steady", "broken", "new"]
    periods = selection.fit_sub_periods(frame, months, factors, 3, "efron")
    assert periods.factor.value_counts().to_dict() == {"steady": 3, "broken": 3, "new": 1}
    assert periods.query("factor == 'steady'").events.sum() == frame.event.sum()
    p = selection.equality_p_values(periods)
    assert p["broken"] < 1e-4 < 0.01 < p["steady"]
    assert np.isnan(p["new"])
    assert selection.fit_sub_periods(frame[:1000], months[:1000], factors, 3, "efron").empty
    assert "too few events" in caplog.text


def test_a_falling_curve_has_a_negative_sign_whatever_its_coefficient():
    curve = Term(factor="fico", knots=[600, 800], values=[-4, -7], coefficient=0.9)
    linear = [Term.linear(factor, -1.0) for factor in ("updated_ltv", "judicial", "log_balance")]
    coefficients = pd.DataFrame(
        {
            "factor": ["fico", "updated_ltv", "judicial", "log_balance"],
            "coefficient": [0.9, -1, -1, -1],
            "p_value": [0.001, 0.001, 0.4, 0.001],
            "expected_sign": [-1, 1, 1, 0],
        }
    ).assign(model="default", std_error=1.0)
    signs = selection.check_signs(coefficients, {"default": Predictor(terms=[curve, *linear])})
    assert signs.verdict.tolist() == [
        "agrees",
        "opposite",
        "opposite, not significant",
        "none expected",
    ]


def test_the_synthetic_tapes_constant_coefficients_are_rarely_flagged(demo_world):
    table, periods = selection.diagnose_hazards(
        demo_world.factors, demo_world.models.named(), 2, "efron"
    )
    assert periods.groupby("model")["first"].nunique().tolist() == [2, 2]
    for test in ("stability_p_value", "age_trend_p_value"):
        assert (table[test] < 0.05).mean() < 0.2


@pytest.mark.parametrize("defaults", [0, 5])
def test_a_sample_with_few_defaults_still_checks_prepayment(demo_world, caplog, defaults):
    rows = demo_world.factors[:20_000]
    rows = rows.assign(defaulted=rows.defaulted * (rows.defaulted.cumsum() <= defaults))
    table, _ = selection.diagnose_hazards(rows, demo_world.models.named(), 2, "efron")
    assert set(table.dropna(subset="vif").model) == {"prepay"}
    assert "too few events to check the default model" in caplog.text
