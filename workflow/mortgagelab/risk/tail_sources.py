"""What the expected shortfall is due to: the economy, the models' errors, frailty or single loans.

A tail path is replayed with one more kind of draw made afresh each time. What its loss drops by, on
average, is due to that kind. What is left, over the expected loss, is due to the economy.
"""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.economy import Economy
from mortgagelab.risk.measures import Estimate
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.uncertainty import common_draws

REPLAYED_BLOCKS = 8
_REPLAYED = ("single loans", "frailty", "parameters")


def replay(
    simulator: PoolSimulator, economy: Economy, common: FloatArray, fresh_block: int
) -> FloatArray:
    """Losses [replay, path] with new draws for the loans, then frailty too, then the errors too."""
    fresh = common_draws(simulator.settings.seed, fresh_block)

    def losses(draws: FloatArray) -> FloatArray:
        return simulator.path_losses(simulator.run_block(economy, fresh_block, draws))

    first = losses(common)
    second = losses(np.vstack([fresh[:1], common[1:]])) if simulator.settings.frailty else first
    return np.array([first, second, losses(fresh) if simulator.errors else second])


def tail_sources(
    losses: FloatArray, shares: FloatArray, shortfall: Estimate, expected: Estimate
) -> pd.DataFrame:
    """Parts that add up to the shortfall. `losses` are the paths' own and then their replays', and
    `shares` their weights in the tail. With no replayed path in the tail, parts are unknown."""
    weights = shares / shares.sum() if shares.any() else shares * np.nan

    def average(values: FloatArray) -> Estimate:
        value = float(weights @ values)
        return Estimate(value, float(np.linalg.norm(weights * (values - value))))

    rest = average(losses[0] - losses[-1])
    error = np.linalg.norm([shortfall.std_error, expected.std_error, rest.std_error])
    parts = {
        "expected loss": expected,
        "economy": Estimate(shortfall.value - expected.value - rest.value, float(error)),
    } | dict(zip(_REPLAYED[::-1], map(average, -np.diff(losses, axis=0)[::-1]), strict=True))
    rows = [(source, *part) for source, part in parts.items()]
    return pd.DataFrame(rows, columns=["source", "value", "std_error"])
