"""Test the estimate on each vintage in turn, with that vintage left out."""

import logging
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.studies.reference.estimation import Histories, ever_defaults, fit
from mortgagelab.validation.predictions import auc

_LOG = logging.getLogger(__name__)


def leave_vintages_out(
    histories: Histories,
    vintage: IntArray,
    beta: FloatArray,
    signs: Mapping[str, int] | None = None,
    tested: Callable[[int], Histories] | None = None,
) -> pd.DataFrame:
    """A row for each vintage, then those predictions pooled, with and without the youngest.
    `tested` gives the histories on which to test a vintage, if they are not among `histories`."""
    fitted, _ = ever_defaults(histories, beta)
    held_out = np.empty_like(fitted)
    groups = {str(year): vintage == year for year in np.unique(vintage)}
    for year, rows in groups.items():
        _LOG.info("Estimating without the vintage %s", year)
        # Only the youngest vintage shows the pandemic, so that one coefficient cannot be left out.
        without, _ = fit(
            histories.of(~rows), beta, signs, ["forbearance"] * (year == str(vintage.max()))
        )
        held_out[rows], _ = ever_defaults(
            tested(int(year)) if tested else histories.of(rows), without
        )
    groups["all"] = np.ones(len(vintage), bool)
    groups[f"all but {vintage.max()}"] = vintage < vintage.max()
    table = []
    for label, rows in groups.items():
        weight, defaulted = histories.weight[rows], histories.defaulted[rows]
        realised = np.average(defaulted, weights=weight)
        table.append(
            {
                "vintage": label,
                "loans": round(weight.sum()),
                "realised": realised,
                "fitted_over_realised": np.average(fitted[rows], weights=weight) / realised,
                "held_out_over_realised": np.average(held_out[rows], weights=weight) / realised,
                "held_out_auc": auc(held_out[rows], defaulted, weight)[0],
            }
        )
    return pd.DataFrame(table)
