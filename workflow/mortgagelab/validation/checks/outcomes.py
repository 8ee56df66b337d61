"""Whether the tape's own outcomes bear the models out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortgagelab.validation.checks.findings import Finding

# With enough loans any model is rejected, so a miss must also be surely larger than this multiple.
TOLERANCE = 1.25
_NAMED = 3  # segments in an alarm


def misses(outcomes: pd.DataFrame) -> pd.Series:
    """Which rows of the outcome tests have their whole interval beyond the tolerance."""
    return (outcomes.low > TOLERANCE) | (outcomes.high < 1 / TOLERANCE)


def check_outcomes(outcomes: pd.DataFrame) -> Iterator[Finding]:
    """One finding for each outcome and sample of `validation.outcomes`' tables."""
    for (outcome, sample), tests in outcomes.groupby(["outcome", "sample"], sort=False):
        subject, is_whole = f"{outcome}, {sample}", tests.segment == "all"
        detail = f"{subject.capitalize()}: {tests.ratio[is_whole].iloc[0]:.2f} times the prediction"
        missed = tests[misses(tests)]
        if missed.empty:
            yield Finding("outcomes_as_predicted", subject, "passed", f"{detail}.")
            continue
        whole, parts = tests[is_whole].iloc[0], missed[missed.segment != "all"]
        detail += f", with an interval of {whole.low:.2f} to {whole.high:.2f}."
        if len(parts):
            furthest = parts.loc[np.maximum(parts.low, 1 / parts.high).nlargest(_NAMED).index]
            listed = "; ".join(
                f"{r.segment} {r.group} ({r.ratio:.2f} times)" for r in furthest.itertuples()
            )
            detail += (
                f" It misses in {len(parts)} of {len(tests) - 1} segments, and most in {listed}."
            )
        yield Finding("outcomes_as_predicted", subject, "warning", detail)
    if "severity" not in set(outcomes.outcome):
        detail = "The tape has too few final losses to test severity."
        yield Finding("outcomes_as_predicted", "severity", "not checked", detail)
