"""Importance sampling against a closed form, against equal weights and against plain paths."""

import numpy as np
import pytest
from scipy import stats

from mortgagelab.config import resolve_config
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.macro.shocks import Shocks
from mortgagelab.risk.importance import (
    FIRST_BLOCK,
    Tilt,
    sample_tail,
    tail_weights,
    weighted_measures,
)
from mortgagelab.risk.measures import expected_shortfall, value_at_risk
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.shards import run_blocks
from support.economy import past_of, small_history, small_model
from support.pools import constant_models, make_pool, with_terms

QUARTERS = 8


def price_falls(block, shift=0.0):
    """A standard normal loss, from the first two years' shocks to house prices."""
    shocks = Shocks(1, block, (QUARTERS, BLOCK_PATHS))("hpi", "US") + shift
    return -shocks.sum(axis=0) / np.sqrt(QUARTERS)


@pytest.mark.parametrize(("count", "level"), [(1000, 0.99), (777, 0.95), (50, 0.999), (10, 0.5)])
def test_equal_weights_give_the_plain_measures(count, level):
    losses, weights = np.random.default_rng(count).gamma(2, size=count).round(1), np.ones(count)
    var, shortfall = weighted_measures(losses, weights, level)
    assert var.value == value_at_risk(losses, level).value
    assert shortfall == pytest.approx(expected_shortfall(losses, level))
    assert tail_weights(losses, weights, level) @ losses == pytest.approx(shortfall.value)


def test_a_normal_tail_is_found_with_the_stated_errors():
    tilt = Tilt.fit(np.concatenate([price_falls(b) for b in range(32)]), 1, 3 * QUARTERS, 0.999)
    z = stats.norm.ppf(0.999)
    assert tilt.shift[0] == pytest.approx(-z / np.sqrt(QUARTERS), rel=0.05)
    shift = tilt.shift[0][:, None] * (np.arange(BLOCK_PATHS) >= 8)
    runs = np.arange(60 * 16).reshape(60, 16).tolist()
    found = np.array(
        [
            weighted_measures(
                np.concatenate([price_falls(FIRST_BLOCK + b, shift) for b in blocks]),
                np.concatenate([tilt.weights(b) for b in blocks]),
                0.999,
            )
            for blocks in runs
        ]
    )
    values, errors = found[..., 0], found[..., 1]
    truth = [z, stats.norm.pdf(z) / 0.001]
    assert (abs(values.mean(axis=0) - truth) < 3 * stats.sem(values)).all()
    assert errors.mean(axis=0) == pytest.approx(values.std(axis=0), rel=0.3)
    plain_error = np.sqrt(0.001 * 0.999 / 1024) / stats.norm.pdf(z)
    assert values[:, 0].std() < plain_error / 10


@pytest.mark.parametrize("losses", [np.zeros(256), np.array([0.1, 0.2])])
def test_losses_that_say_nothing_leave_the_paths_unshifted(losses):
    assert Tilt.fit(losses, 1, 60, 0.999).weights(0) == pytest.approx(1)


def test_a_pool_s_weighted_tail_agrees_with_plain_paths_on_any_threads():
    model, flat = small_model("2005-12"), constant_models(0.004, 0.005)
    # A steeper term would default the whole pool in a bust, and leave the tail to chance alone.
    default = with_terms(flat.default, price_change=(-4, 0.2), unemployment=(20, 0.05))
    settings = {"horizon_months": 36, "paths": 6400, "tail_paths": 1000, "tail_level": 0.99}
    config = resolve_config({"simulation": settings})
    simulator = PoolSimulator(
        make_pool(300, small_history(), default_multiplier=[0, 1, 1] * 100),
        past_of(model, small_history(), ("CA", "US")),
        LoanModels(default, flat.prepay, flat.severity),
        config.simulation,
        config.insurance,
    )
    plain = np.concatenate([table.loss for _, table, _ in run_blocks(simulator, model, range(100))])
    summary, loans = sample_tail(simulator, model, plain)
    found = summary.set_index("measure")
    assert found.value["paths"] == 1024
    for name, measure in (("var_99", value_at_risk), ("es_99", expected_shortfall)):
        value, error = measure(plain, 0.99)
        assert abs(found.value[name] - value) < 3 * np.hypot(error, found.std_error[name])
        assert found.std_error[name] < error
    assert loans.es_contribution.sum() == pytest.approx(found.value["es_99"])
    assert ((loans.es_contribution == 0) == (loans.index % 3 == 0)).all()
    again = sample_tail(simulator, model, plain, threads=3)
    assert again[0].equals(summary) and again[1].equals(loans)
