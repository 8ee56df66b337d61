"""Add a straight piece of a term to a predictor, in one compiled pass over the rows."""

from typing import Any

import numpy as np

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.compiling import compiled


def add_segment(
    total: FloatArray, x: Numeric, low: float, high: float, slope: float, start: float
) -> None:
    """total += start + slope * clip(x, low, high), where x is known."""
    values = np.broadcast_to(x, total.shape).ravel()
    values = values if values.dtype == np.float32 else values.astype(float, copy=False)
    values.flags.writeable = False  # so that one compiled version serves for either
    _add(total.reshape(-1), values, float(low), float(high), float(slope), float(start))


@compiled(allocates=False, meets_nan=True)
def _add(total: Any, x: Any, low: float, high: float, slope: float, start: float) -> None:
    for at in range(len(x)):
        value = np.float64(x[at])
        held = high if value > high else low if value < low else value
        total[at] += start + slope * held if value == value else 0.0
