"""House price paths resampled from history, and single houses around an index."""

from collections.abc import Sequence

import numpy as np

from mortgagelab.arrays import FloatArray


def bootstrap_growth(
    histories: Sequence[FloatArray],
    months: int,
    paths: int,
    mean_block_months: float,
    rng: np.random.Generator,
) -> FloatArray:
    """Monthly log growth, months by paths, by the stationary bootstrap of Politis and Romano.

    A path follows one region's history month by month, which keeps its trends, and now and then
    jumps to a random region and month. The histories are joined in a ring, so that a crash at the
    end of the sample is drawn as often as any other stretch.
    """
    ring = np.concatenate(histories)
    month = np.arange(months)[:, None]
    jumps = rng.random((months, paths)) < 1 / mean_block_months
    last_jump = np.maximum.accumulate(jumps * month, axis=0)
    landed = np.take_along_axis(rng.integers(len(ring), size=(months, paths)), last_jump, axis=0)
    return ring[(landed + month - last_jump) % len(ring)]


def dispersion_variance(months: int, a: float, b: float) -> FloatArray:
    """Variance of a house's log price around its index after 1, 2, ... months: a t + b t^2, with
    t in quarters as FHFA gives it. With a negative b it stays at its peak, and does not shrink."""
    quarters = np.arange(1, months + 1) / 3
    return np.maximum.accumulate(np.maximum(a * quarters + b * quarters**2, 0.0))


def disperse_houses(
    months: int, paths: int, a: float, b: float, rng: np.random.Generator
) -> FloatArray:
    """True value over indexed value, months by paths. Its log is a random walk with mean zero,
    because a repeat-sales index follows the geometric mean of its houses."""
    steps = np.sqrt(np.diff(dispersion_variance(months, a, b), prepend=0.0))
    return np.exp(np.cumsum(steps[:, None] * rng.standard_normal((months, paths)), axis=0))
