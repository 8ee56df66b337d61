"""Rate a tranche or a note from its losses on weighted paths, as far as the paths allow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.risk import RatingTarget
from mortgagelab.deals.tranches import UNRATED, indicative_rating

WITHHELD = "withheld"
FEWEST_PATHS_HIT = 10
_ERRORS = 1.96  # on each side of the expected loss, for the best and the worst rating


@dataclass(frozen=True)
class RatedLoss:
    paths_hit: int
    probability: tuple[float, float]  # of any loss, and its standard error
    expected_loss: tuple[float, float]
    rating: str
    best: str
    worst: str


def rate_losses(
    lost: FloatArray,
    weights: FloatArray,
    pool_losses: FloatArray,
    ratings: Sequence[RatingTarget],
    survives_stress: bool = True,
) -> RatedLoss:
    """From the share lost on each path. What does not survive the stress has no top rating.

    A rating is withheld if the sampling error reaches two grades lower. With few paths hit, that
    error is not known, and the rating must hold were all lost on the pool's worst ten paths.
    """
    hit = lost > 0
    loss, error = _weighted_mean(lost, weights)
    highest, slack = loss + _ERRORS * error, 1
    if hit.sum() < FEWEST_PATHS_HIT:
        worst_paths = np.argsort(-pool_losses, kind="stable")[:FEWEST_PATHS_HIT]
        highest, slack = max(highest, weights[worst_paths].sum() / weights.sum()), 0
    allowed = ratings if survives_stress else ratings[1:]
    lowest = loss - _ERRORS * error
    best, rating, worst = (indicative_rating(value, allowed) for value in (lowest, loss, highest))
    grades = [*(target.name for target in allowed), UNRATED]
    if grades.index(worst) - grades.index(rating) > slack:
        rating = WITHHELD
    return RatedLoss(
        int(hit.sum()), _weighted_mean(hit, weights), (loss, error), rating, best, worst
    )


def rating_range(table: pd.DataFrame) -> pd.Series:
    """The columns best_rating and worst_rating as one, such as Aa1 to Aa3."""
    best, worst = (table[f"{end}_rating"].astype("string") for end in ("best", "worst"))
    return best.where(best == worst, best + " to " + worst)


def _weighted_mean(values: FloatArray, weights: FloatArray) -> tuple[float, float]:
    mean = np.average(values, weights=weights)
    spread = np.std(weights * (values - mean), ddof=1) / weights.mean()
    return float(mean), float(spread / np.sqrt(len(values)))
