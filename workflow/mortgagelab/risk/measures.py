"""Measures of a simulated loss distribution, with their simulation errors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError, notice

FEWEST_TAIL_PATHS = 10


class Estimate(NamedTuple):
    """A simulated `value` and its `std_error`, in the same unit. `float` gives the value."""

    value: float
    std_error: float

    def __float__(self) -> float:
        return self.value


def mean(values: FloatArray) -> Estimate:
    return Estimate(float(np.mean(values)), float(np.std(values, ddof=1) / np.sqrt(len(values))))


def quantile_rank(count: int, level: float) -> int:
    """The place of the value at risk among the losses, counted from 1 at the smallest."""
    return max(int(np.ceil(round(level * count, 6))), 1)


def value_at_risk(losses: FloatArray, level: float) -> Estimate:
    """The least loss that is exceeded on at most 1 - level of the paths (Stein et al. 2011,
    section 2.15.2), in the unit of `losses`. Its error is the exact bootstrap's (Maritz and
    Jarrett 1978).

    Examples:
        >>> import mortgagelab as ml
        >>> import numpy as np
        >>> ml.value_at_risk(np.arange(1, 1001) / 1000, 0.99).value
        0.99
    """
    if not 0 < level < 1:
        raise InputError(f"The level is {level:g}, but should be a fraction, such as 0.99.")
    ordered, count = np.sort(losses), len(losses)
    rank = quantile_rank(count, level)
    weights = np.diff(special.betainc(rank, count - rank + 1, np.arange(count + 1) / count))
    spread = np.sqrt(weights @ (ordered - weights @ ordered) ** 2)
    return Estimate(float(ordered[rank - 1]), float(spread))


def expected_shortfall(losses: FloatArray, level: float) -> Estimate:
    """The mean loss on the worst 1 - level of the paths, in the unit of `losses`.

    Examples:
        >>> import mortgagelab as ml
        >>> import numpy as np
        >>> round(ml.expected_shortfall(np.arange(1, 1001) / 1000, 0.99).value, 4)
        0.9955
    """
    threshold = value_at_risk(losses, level).value
    excess = mean(np.maximum(losses - threshold, 0) / (1 - level))
    return Estimate(threshold + excess.value, excess.std_error)


def weighted_quantile(losses: FloatArray, weights: FloatArray, tail: float) -> float:
    """The least loss that is exceeded with a probability of at most `tail`."""
    order = np.argsort(-losses, kind="stable")
    place = np.searchsorted(np.cumsum(weights[order]), round(tail * len(losses), 9), "right")
    return float(losses[order[min(int(place), len(losses) - 1)]])


def weighted_measures(
    losses: FloatArray, weights: FloatArray, level: float
) -> tuple[Estimate, Estimate]:
    """Value at risk and expected shortfall. The error of the first is a quarter of the distance
    between the quantiles at two errors of its probability on either side (Woodruff's method)."""
    tail = 1 - level
    var = weighted_quantile(losses, weights, tail)
    reach = 2 * mean(weights * (losses >= var)).std_error
    low, high = (weighted_quantile(losses, weights, tail + step) for step in (reach, -reach))
    excess = mean(weights * np.maximum(losses - var, 0) / tail)
    return Estimate(var, (high - low) / 4), Estimate(var + excess.value, excess.std_error)


def tail_expected_loss(
    losses: FloatArray, level: float, weights: FloatArray | None = None
) -> Estimate:
    """The loss rate, over all paths, of the slice of the pool above its value at risk. This is
    what Stein et al. (2011, section 2.15.3) call expected shortfall."""
    if weights is None:
        threshold, weights = value_at_risk(losses, level), np.ones(len(losses))
        chance_error = np.sqrt(level * (1 - level) / len(losses))
    else:
        threshold = weighted_measures(losses, weights, level)[0]
        chance_error = mean(weights * (losses >= threshold.value)).std_error or np.inf
    if threshold.value >= 1:
        return Estimate(0.0, 0.0)
    excess = weights * np.maximum(np.minimum(losses, 1) - threshold.value, 0)
    rate = float(excess.mean() / (1 - threshold.value))
    # A path beyond the value at risk also raises it, which takes back part of the path's excess.
    lift, beyond = threshold.std_error / chance_error, weights * (excess > 0)
    influence = (excess - (beyond.mean() - rate) * lift * beyond) / (1 - threshold.value)
    return Estimate(rate, mean(influence).std_error)


def summarise_portfolio(
    paths: pd.DataFrame,
    pool: pd.DataFrame,
    levels: Sequence[float],
    weighted: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Losses are shares of the pool's balance, and default and prepayment rates of its loans.

    The tail is measured on `weighted`, with the columns loss and weight, if given.
    """
    losses = paths.loss.to_numpy()
    rows = {
        "loans": (len(pool), 0.0),
        "balance": (pool.balance.sum(), 0.0),
        "paths": (len(paths), 0.0),
        "default_rate": mean(paths.default_rate),
        "prepay_rate": mean(paths.prepay_rate),
        "expected_loss": mean(losses),
        "expected_gross_loss": mean(paths.gross_loss),
    }
    # 99% and 99.9% are always there, as users' scripts rely on them.
    for level in sorted({*levels, 0.99, 0.999}):
        sample, weights = losses, None
        if weighted is not None:
            sample, weights = weighted.loss.to_numpy(), weighted.weight.to_numpy()
            var, shortfall = weighted_measures(sample, weights, level)
            beyond = float(np.sum(sample >= var.value))
        else:
            var, shortfall = value_at_risk(losses, level), expected_shortfall(losses, level)
            beyond = round((1 - level) * len(losses), 6)
        if beyond < FEWEST_TAIL_PATHS:
            notice(
                f"Fewer than {FEWEST_TAIL_PATHS} of the {len(sample):,} paths lie beyond the "
                f"{100 * level:g}% level, so its measures and their errors are rough."
            )
        rows[f"var_{100 * level:g}"], rows[f"es_{100 * level:g}"] = var, shortfall
        rows[f"tail_el_{100 * level:g}"] = tail_expected_loss(sample, level, weights)
    return pd.DataFrame(
        [(name, *row) for name, row in rows.items()], columns=["measure", "value", "std_error"]
    )
