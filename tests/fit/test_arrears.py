"""Roll rates against a known truth, and loans in default that a panel still holds."""

import json

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.factors.loans import describe_loans, history_for
from mortgagelab.hazards.arrears import DEFAULTS, MOVES, TYPICAL_LTV, ArrearsModel, Moves
from mortgagelab.hazards.roll_rates import fit_arrears, monthly_reports
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import outstanding_pool, reports_of
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import Panel, read_table
from support.pools import BASIS, START, constant_models, make_history, make_pool

RATES = np.array(
    [[0.5, 0, 0.2, 0.28, 0.02], [0.2, 0.1, 0.2, 0.48, 0.02], [0.1, 0.1, 0.1, 0.69, 0.01]]
)
TRUTH = ArrearsModel(
    default_payments=6,
    moves=[Moves(**dict(zip(MOVES, row, strict=True))) for row in RATES],
    ltv_slope=2,
    relapse=1,
    modified=1,
)


def generate_reports(loans=6000, months=30):
    """Current loans fall behind at 3% a month, or at 9% if they were modified."""
    random = np.random.default_rng(1)
    ltv, modified = random.uniform(0.4, 1.3, loans), np.arange(loans) % 10 == 0
    relief = np.exp(2 * np.outer(TYPICAL_LTV - ltv, [1, 1, 0, 0, 1]))
    behind, running, rows = np.zeros(loans, int), np.ones(loans, bool), []
    for month in range(months):
        odds = (RATES[behind.clip(1, 3) - 1] * relief).cumsum(axis=1)
        move = (random.random((loans, 1)) * odds[:, -1:] > odds).sum(axis=1)
        prepaid, falls = (behind > 0) & (move == 4), random.random(loans) < 0.03 + 0.06 * modified
        moved = np.choose(move, [0, behind - 1, behind, behind + 1, 0])
        behind = np.where(behind > 0, moved, falls)
        columns = {"loan_id": np.arange(loans), "month": month, "ltv": ltv, "modified": modified}
        state = {"delinquency": behind, "prepaid": prepaid, "in_default": behind >= 6}
        rows.append(pd.DataFrame(columns | state)[running])
        running &= ~prepaid & (behind < 6)
    return pd.concat(rows).sort_values(["loan_id", "month"])


def test_a_tapes_own_rates_are_recovered():
    reports = generate_reports()
    halves = [own for _, own in reports.groupby(reports.loan_id < 2500)]
    model, observed = fit_arrears(halves, ArrearsModel.reference(), 6)
    assert observed > 10_000
    assert model.ltv_slope == pytest.approx(2, abs=0.25)
    found = [[getattr(row, name) for name in MOVES] for row in model.moves]
    np.testing.assert_allclose(found, RATES, atol=0.025)
    assert model.modified == pytest.approx(0.09 / 0.035, rel=0.1)
    assert model.relapse == pytest.approx(1, abs=0.1)


def test_a_tape_with_no_late_loan_keeps_the_reference_rates():
    reports = generate_reports(50, 5).assign(delinquency=np.nan, prepaid=False)
    model, observed = fit_arrears([reports], ArrearsModel.reference(), 3)
    assert (observed, model.moves, model.default_payments) == (0, ArrearsModel.reference().moves, 3)


def test_two_states_of_arrears_give_the_closed_form():
    """Before a cure, a loan 30 days late reaches 60 with chance a, and from there defaults with
    chance b or steps back with chance c."""
    a, b, c = 0.28 / 0.8, 0.48 / 0.8, 0.1 / 0.8
    wanted = [a * b / (1 - a * c), b / (1 - a * c)]
    arrears = TRUTH.model_copy(update={"default_payments": 3, "ltv_slope": 0})
    assert arrears.transitions()[1, 1:3, DEFAULTS] == pytest.approx(wanted)
    pool = make_pool(5, term_months=[360, 360, 360, 1, 1]).assign(delinquency=[1, 2, 3, 1, 2])
    models = LoanModels(*constant_models(1e-30, 0.01).named().values(), arrears)
    loans = expect_along(pool, history_for(pool, make_history(), START + 60), models, 60).loans
    assert list(loans.default_probability) == pytest.approx([*wanted, 1, *wanted])


def test_a_panel_keeps_its_defaulted_and_cured_loans_in_the_pool(tmp_path):
    histories = {
        "sound": [0, 0, 0, 0, 0, 0, 0],
        "cured": [0, 1, 2, 3, 4, 0, 0],
        "unsold": [1, 2, 3, 4, 5, 6, 7],
        "just_now": [0, 0, 0, 0, 1, 2, 3],
        "gone": [2, 3, 4, 5],
    }
    terms = {"origination": "2005-01", "original_balance": 1e5, "original_ltv": 80, "rate": 6}
    rows = [
        terms
        | {"loan_id": name, "period": f"2006-{month:02d}", "delinquency": behind}
        | {"term_months": 360, "state": "CA", "current_balance": 98e3, "status": "active"}
        for name, history in histories.items()
        for month, behind in enumerate(history, 1)
    ]
    rows[-1] |= {"status": "liquidated", "current_balance": 0}
    pd.DataFrame(rows).to_csv(tmp_path / "panel.csv", index=False)
    files = [tmp_path / f"{name}.parquet" for name in ("loans", "panel", "after_default")]
    settings = resolve_config({"tape": {"default_definition": "90-days"}}).tape
    clean_tape([tmp_path / "panel.csv"], settings, *files[:2])
    described = describe_loans(read_table(files[0]), make_history(), BASIS)
    pool = outstanding_pool(reports_of(files[1:], START + 7), described, START + 7)
    arrears = TRUTH.model_copy(update={"default_payments": 3, "relapse": 4})
    states = dict(zip(pool.loan_id, arrears.state_names(pool), strict=True))
    assert states == dict.fromkeys(["sound", "cured"], "current") | dict.fromkeys(
        ["unsold", "just_now"], "in default"
    )
    multiples = dict(zip(pool.loan_id, arrears.default_multiples(pool), strict=True))
    assert (multiples["sound"], multiples["cured"]) == (1, 4)
    economy = history_for(described, make_history(), START + 7)
    reports = monthly_reports(Panel(files[1]), Panel(files[2]), described, economy)
    late = sum(1 <= behind <= 5 for history in histories.values() for behind in history[:-1])
    assert fit_arrears(reports, TRUTH, 6)[1] == late


def test_models_of_format_1_load_and_mean_what_they_did(tmp_path):
    hazard = {"format_version": 1, "terms": [], "expert_terms": [], "status_scales": []}
    beta = {"distribution": {"alpha": 2.0, "beta": 6.0, "upper": 2.0}, "cure_share": 0.2}
    files = {
        "default": hazard | {"baselines": {"fixed": [0.01]}},
        "prepay": hazard | {"baselines": {"fixed": [1e-12]}},
        "severity": {"format_version": 1, "terms": [], "intercept": 0.0, "sigma": 1.0} | beta,
    }
    for name, content in files.items():
        (tmp_path / f"{name}.json").write_text(json.dumps(content))
    models, pool = LoanModels.load(tmp_path), make_pool()
    economy, cover = history_for(pool, make_history(), START + 60), resolve_config({}).insurance
    loan = expect_along(pool, economy, models, 12, cover.primary).loans.iloc[0]
    assert models.arrears == ArrearsModel.reference()
    assert loan.default_probability == pytest.approx(-np.expm1(-0.12))
    assert loan.expected_loss / loan.expected_default == pytest.approx(0.8 * 0.5, rel=1e-4)
