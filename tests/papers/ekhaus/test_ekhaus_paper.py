"""Ekhaus's printed numbers, at his pool size with fewer iterations."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import truncexpon

from mortgagelab.config import resolve_config
from mortgagelab.errors import InputError
from mortgagelab.studies.ekhaus import claims, formulas
from mortgagelab.studies.ekhaus.appendices import measure_formulas
from mortgagelab.studies.ekhaus.closed_form import check_stated
from mortgagelab.studies.ekhaus.experiments import run_reading
from mortgagelab.studies.ekhaus.measures import measure_tables
from mortgagelab.studies.scorecard import READINGS, measured_table, score


def configured(**settings):
    return resolve_config({"ekhaus": settings}).ekhaus


SETTINGS = configured(iterations=40)


def run(settings):
    outcomes = [run_reading(settings, reading) for reading in READINGS]
    summary = pd.concat(outcome.summary for outcome in outcomes)
    months = pd.concat(outcome.months for outcome in outcomes)
    rows = [
        *measure_tables(summary, months, settings),
        *claims.measure_claims(summary, settings),
        *measure_formulas(settings),
    ]
    return summary, score("ekhaus", measured_table(rows))


@pytest.fixture(scope="module")
def results():
    return run(SETTINGS)


def gaps(scores, reading, tables, item):
    rows = scores[(scores.reading == reading) & scores.exhibit.str.match(f"table [{tables}]")]
    rows = rows[rows.item.str.contains(item)]
    assert len(rows)
    return (rows.reproduced / rows.published - 1).abs()


def test_every_printed_number_is_measured(results):
    assert results[1].reproduced.notna().all()


def test_never_defaulted_loans_match_under_the_implied_reading_alone(results):
    assert gaps(results[1], "implied", "2-6", "never_defaulted$").max() < 0.015
    assert gaps(results[1], "stated", "2-6", "never_defaulted$").min() > 0.5


def test_implied_base_policy_gives_the_printed_loans_and_money(results):
    assert gaps(results[1], "implied", "34", "active$").max() < 0.005
    assert gaps(results[1], "implied", "34", "infusions_[012]$").max() < 0.04
    assert gaps(results[1], "implied", "1", "threshold 95.*infused$").max() < 0.04


def test_stated_reading_agrees_with_its_closed_form(results):
    table = check_stated(results[0], SETTINGS)
    assert len(table) == 130
    # A count too rare to be seen in a short run has no standard error.
    allowed = 4 * table.std_error + 0.1
    assert ((table.simulated - table.closed_form).abs() <= allowed).all()


def test_the_formulas_hold_but_for_the_misprinted_ratio():
    scores = score("ekhaus", measured_table(measure_formulas(SETTINGS))).dropna(subset="reproduced")
    wrong = scores[scores.verdict == "differs"]
    assert wrong.item.tolist() == ["the formula of the ratio holds"]
    assert f"{np.sqrt(3):.6f} times" in wrong.note.iloc[0]


def test_truncated_times_are_scipys():
    reference, quantiles = truncexpon(0.05 * 20, scale=20), np.linspace(0, 0.99, 12)
    times = formulas.default_time(quantiles, 0.05, 20)
    assert times == pytest.approx(reference.ppf(quantiles))
    survival = np.exp(-0.05 * times) * formulas.truncation_factor(times, 0.05, 20)
    assert survival == pytest.approx(1 - quantiles)


@pytest.mark.parametrize("reading", READINGS)
def test_the_best_threshold_moves_with_the_budget(results, reading):
    table = claims.by_budget(results[0], SETTINGS).query("reading == @reading")
    best = claims.best_thresholds(table, ["budget"])
    assert best.most_saved_at.is_monotonic_increasing
    assert best.most_saved_at.iloc[0] <= 0.8 < best.most_saved_at.iloc[-1]
    assert (best.most_saved_per_dollar_at <= 0.55).all()


def test_a_claim_holds_when_it_names_the_best_threshold(results):
    settings = configured(iterations=40, claimed_threshold=0.40)
    rows = measured_table(claims.measure_claims(results[0], settings)).query("reading == 'implied'")
    assert rows[rows.item.str.startswith("saves most loans per dollar")].reproduced.eq(1).all()


def test_another_design_is_scored_where_it_overlaps_the_papers():
    design = {"thresholds": [0.1, 0.63], "categories": [0.8], "budget": None, "loans": 50}
    _, scores = run(configured(iterations=2, assistance={"max_infusions": 9}, **design))
    measured = scores.dropna(subset="reproduced")
    assert measured[measured.exhibit == "table 3"].item.str.startswith("threshold 63").all()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"claimed_threshold": 0.64}, "one of the thresholds"),
        ({"categories": [0.9995]}, "below highest_ltv"),
        ({"thresholds": [0.63, 0.63]}, "no value twice"),
        ({"horizon_months": 12}, "exceed interim_months"),
    ],
)
def test_inconsistent_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        configured(**settings)
