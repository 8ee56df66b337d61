"""Errors of attachments, ratings that the paths support, and what the tail is due to."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import resolve_config
from mortgagelab.deals.tranching import tranche_table
from mortgagelab.risk.importance import run_tail
from mortgagelab.risk.measures import summarise_portfolio
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.shards import run_blocks
from mortgagelab.simulation.uncertainty import ModelErrors, common_draws
from support.economy import past_of, small_history, small_model
from support.pools import constant_models, make_pool, with_terms

RISK = resolve_config({"risk": {"ratings": [{"name": "Aaa", "expected_loss": 5.5e-5}]}}).risk
GRADED = resolve_config({}).risk
MEAN = 0.02  # of the exponential losses


def weighted_exponentials(seed, count=3000):
    """Drawn with four times the mean, and weighted back."""
    losses = np.random.default_rng(seed).exponential(4 * MEAN, count)
    return losses, 4 * np.exp(-0.75 * losses / MEAN)


def test_weighted_attachments_and_far_measures_are_right_with_the_stated_errors():
    found = []
    for seed in range(25):
        losses, weights = weighted_exponentials(seed)
        table = tranche_table(losses, RISK, weights).set_index("tranche")
        paths = pd.DataFrame(0.0, range(9), ["loss", "gross_loss", "default_rate", "prepay_rate"])
        weighted = pd.DataFrame({"loss": losses, "weight": weights})
        summary = summarise_portfolio(paths, pd.DataFrame({"balance": [1]}), [], weighted)
        attachments = table.loc[["Aaa", "PD 0.1%"], ["attachment", "attachment_std_error"]]
        found.append([*attachments.to_numpy(), *summary.set_index("measure").to_numpy()[-3:]])
    values, errors = np.moveaxis(found, -1, 0)
    var, top = MEAN * np.log(1000), 0.12
    for _ in range(9):  # the top tranche loses MEAN exp(-top / MEAN) / (1 - top)
        top = MEAN * np.log(MEAN / 5.5e-5 / (1 - top))
    truth = [top, var, var, var + MEAN, 0.001 * MEAN / (1 - var)]
    assert (abs(values.mean(axis=0) - truth) < 3 * stats.sem(values)).all()
    assert errors.mean(axis=0) == pytest.approx(values.std(axis=0), rel=0.4)


def test_a_rating_is_withheld_until_the_paths_support_it():
    def senior(losses, weights=None):
        return tranche_table(losses, GRADED, weights).set_index("tranche").loc["senior"]

    # The tranche above 15% loses 0.0013%, well within Aaa's 0.0055%.
    plain = senior(np.random.default_rng(1).exponential(MEAN, 3000))
    assert (plain.indicative_rating, plain.best_rating) == ("withheld", "Aaa")
    aimed = senior(*weighted_exponentials(1))
    assert (aimed.indicative_rating, aimed.worst_rating) == ("Aaa", "Aaa")
    # No path reaches it, but those that come nearest are rare enough.
    losses, weights = weighted_exponentials(1)
    assert senior(losses / 8, weights)[["paths_hit", "indicative_rating"]].tolist() == [0, "Aaa"]


def test_nothing_below_the_stress_has_the_top_rating():
    losses, weights = weighted_exponentials(1)
    table = tranche_table(losses, GRADED, weights, stress_loss=0.2).set_index("tranche")
    assert table.loc["Aaa", ["attachment", "status"]].tolist() == [0.2, "held at the stress"]
    assert table.indicative_rating["senior"] == "Aa1"
    assert table.attachment[table.best_rating == "Aaa"].min() == 0.2
    mild = tranche_table(losses, GRADED, weights, stress_loss=0.01)
    pd.testing.assert_frame_equal(mild, tranche_table(losses, GRADED, weights))


def simulator_of(loans, errors, **settings):
    """Every loan's score is 100 points from the centre, and the economy moves nothing."""
    flat, model = constant_models(0.004, 1e-9), small_model("2005-12")
    models = replace(
        flat,
        default=with_terms(flat.default, fico=(0, 600)),
        severity=with_terms(flat.severity, fico=(0, 600)),
    )
    table = pd.DataFrame({"model": list(errors), "factor": "fico", "std_error": errors.values()})
    config = resolve_config({"simulation": {"horizon_months": 12, **settings}})
    pool, past = make_pool(loans, small_history()), past_of(model, small_history(), ("CA", "US"))
    known = ModelErrors.of(models, table)
    return PoolSimulator(pool, past, models, config.simulation, config.insurance, known), model


def test_a_coefficients_error_moves_each_path_by_the_factor_times_its_draw():
    simulator, model = simulator_of(6000, {"default": 0.004, "severity": 0.005})
    ((_, paths, _),) = run_blocks(simulator, model, [0])
    _, default, _, severity = common_draws(simulator.settings.seed, 0)
    hazards = -np.log1p(-paths.default_rate) / (12 * 0.004)
    np.testing.assert_allclose(np.polyfit(default, np.log(hazards), 1), [0.4, -0.08], atol=0.03)
    expected = simulator.models.severity.expected(0.5 * severity)
    np.testing.assert_allclose(paths.loss / paths.defaulted_balance, expected, atol=0.06)
    assert not simulator_of(1, {"default": 0.004}, parameter_uncertainty=False)[0].errors


@pytest.mark.parametrize(
    ("loans", "error", "frailty", "source"),
    [(20, 0, 0, "single loans"), (600, 0, 0.15, "frailty"), (600, 0.008, 0, "parameters")],
)
def test_the_tail_is_put_down_to_its_one_cause(loans, error, frailty, source):
    settings = {"frailty": frailty, "tail_paths": 384, "tail_level": 0.99}
    simulator, model = simulator_of(loans, {"default": error}, **settings)
    plain = np.concatenate([table.loss for _, table, _ in run_blocks(simulator, model, range(8))])
    tail = run_tail(simulator, model, plain)
    parts, summary = tail.sources.set_index("source"), tail.summary.set_index("measure").value
    assert parts.value.sum() == pytest.approx(summary["es_99"])
    assert parts.value[source] > 0.8 * (summary["es_99"] - plain.mean())
    assert abs(parts.value["economy"]) < 3 * parts.std_error["economy"]
    pooled = np.average(tail.paths.loss, weights=tail.paths.weight)
    assert pooled == pytest.approx(plain.mean(), abs=3 * stats.sem(plain))
    # Plain paths would put four in the tail.
    assert summary["effective_tail_paths"] > 40 or source == "single loans"
