"""Whether borrowed loan models suit the pool."""

from collections.abc import Iterator

import numpy as np

from mortgagelab.config.root import REFERENCE_MODELS
from mortgagelab.states import STATE_NAMES
from mortgagelab.validation.checks.evidence import Alarm, Evidence

_FAR_SCORE = 50  # points between two means: about a standard deviation of agency loans' scores
_STRAY_SHARE = 0.05  # of scores outside FICO's range, beyond which they are no slips of the pen


def model_fits_pool(evidence: Evidence) -> Iterator[Alarm]:
    """The pool's country and credit scores are like those that the models were fitted to."""
    pool, model = evidence.pool, evidence.config.model
    places = pool.state.dropna()
    foreign = places[~places.isin(STATE_NAMES)]
    if model in REFERENCE_MODELS and len(foreign) > len(pool) / 2:
        yield Alarm(
            "region",
            "error",
            f"The model does not fit the pool: {model} was fitted to American loans, and "
            f"{len(foreign):,} of the {len(pool):,} loans lie in no US state, such as those in "
            f"{foreign.mode()[0]}. Use models fitted to loans of their own country.",
        )

    terms = [term for term in evidence.models.default.terms if term.factor == "fico"]
    if model == "fit" or not terms:
        return
    scores, quality = pool.fico.dropna(), evidence.quality
    ends = scores.mean() + _FAR_SCORE * np.array([-1, 1])
    stray = quality.rows[(quality.field == "fico") & (quality.rule == "impossible value")].sum()
    if min(stray, len(pool) - len(scores)) > _STRAY_SHARE * len(pool):
        yield Alarm(
            "fico",
            "error",
            f"The model does not fit the pool: {stray:,} credit scores lie outside FICO's range of "
            "300 to 850, so the rest are probably on another scale too, and are misread as FICO. "
            "Convert them, or ignore the column with tape.columns.",
        )
    # The terms' sum changes sign near the mean score of the loans that they were fitted to.
    elif np.prod(sum(term.contribution(ends) for term in terms)) > 0:
        yield Alarm(
            "fico",
            "warning",
            f"The model does not fit the pool: its mean FICO score of {scores.mean():.0f} is more "
            f"than {_FAR_SCORE} points from that of the loans behind {model}. Choose another "
            "`model`.",
        )
