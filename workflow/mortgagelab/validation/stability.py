"""Whether the loans that a model scores still resemble earlier ones."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray

# The customary readings of the index.
_READINGS = {"stable": 0.1, "some shift": 0.25, "large shift": np.inf}


def stability_index(earlier: FloatArray, later: FloatArray, bins: int) -> float:
    """The population stability index, sum (q - p) ln(q / p), over the earlier values' quantiles.

    Unknown values have a bin of their own, and an empty bin counts as half a row.
    """
    return _index_of_sorted(np.sort(earlier), np.sort(later), bins)


def _index_of_sorted(earlier: FloatArray, later: FloatArray, bins: int) -> float:
    unknown = np.float32("nan")  # sorts last
    known = earlier[: np.searchsorted(earlier, unknown)]
    changes = known[1:] != known[:-1]
    if np.count_nonzero(changes) < bins:
        cuts = np.append(known[:-1][changes], known[-1:])
    else:
        cuts = np.unique(known[np.arange(1, bins) * (len(known) - 1) // bins])
    ends = [
        [0, *np.searchsorted(values, cuts, "right"), np.searchsorted(values, unknown), len(values)]
        for values in (earlier, later)
    ]
    counts = np.diff(np.array(ends, int))
    p, q = np.maximum(counts[:, counts.any(axis=0)], 0.5) / [[len(earlier)], [len(later)]]
    return float((q - p) @ np.log(q / p))


def population_stability(
    variables: Iterable[tuple[str, FloatArray]], is_later: BoolArray, bins: int
) -> pd.DataFrame:
    """A row for each variable, or none if either part has no rows."""
    rows = []
    if is_later.any() and not is_later.all():
        for name, values in variables:
            earlier, later = values[~is_later], values[is_later]
            earlier.sort()
            later.sort()
            psi = _index_of_sorted(earlier, later, bins)
            del values, earlier, later  # before the next variable is read
            rows.append((name, psi, next(word for word, top in _READINGS.items() if psi < top)))
    return pd.DataFrame(rows, columns=["variable", "psi", "reading"])
