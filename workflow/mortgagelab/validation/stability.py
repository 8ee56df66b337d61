"""Whether the loans that a model scores still resemble earlier ones."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, Numeric

# The customary readings of the index.
_READINGS = {"stable": 0.1, "some shift": 0.25, "large shift": np.inf}


def stability_index(earlier: FloatArray, later: FloatArray, bins: int) -> float:
    """The population stability index, sum (q - p) ln(q / p), over the earlier values' quantiles.

    Unknown values have a bin of their own, and an empty bin counts as half a row.
    """
    known = earlier[~np.isnan(earlier)]
    cuts = np.unique(known)
    if len(cuts) > bins:
        cuts = np.unique(np.quantile(known, np.arange(1, bins) / bins, method="lower"))
    counts = np.array(
        [
            np.bincount(
                np.where(np.isnan(values), len(cuts) + 1, np.searchsorted(cuts, values)),
                minlength=len(cuts) + 2,
            )
            for values in (earlier, later)
        ]
    )
    p, q = np.maximum(counts[:, counts.any(axis=0)], 0.5) / [[len(earlier)], [len(later)]]
    return float((q - p) @ np.log(q / p))


def population_stability(
    variables: Mapping[str, Numeric], is_later: BoolArray, bins: int
) -> pd.DataFrame:
    """A row for each variable, or none if either part has no rows."""
    rows = []
    if is_later.any() and not is_later.all():
        for name, column in variables.items():
            values = np.asarray(column, float)
            psi = stability_index(values[~is_later], values[is_later], bins)
            rows.append((name, psi, next(word for word, top in _READINGS.items() if psi < top)))
    return pd.DataFrame(rows, columns=["variable", "psi", "reading"])
