"""Losses on tranches by strict seniority, and the ratings that their expected losses indicate."""

from collections.abc import Sequence

import numpy as np

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.config.risk import RatingTarget

UNRATED = "unrated"


def tranche_loss(pool_loss: Numeric, attachment: Numeric, detachment: Numeric) -> FloatArray:
    """Share of the tranche lost on each path (Stein et al. 2011, section 2.15.4).

    The three are in the same unit, and broadcast. A tranche of no width is lost whole once the
    pool's loss passes it.
    """
    width = np.subtract(detachment, attachment)
    if np.any(width < 0):
        raise ValueError("A tranche cannot detach below its attachment.")
    excess = np.subtract(pool_loss, attachment)
    return np.clip(np.where(width > 0, excess / np.where(width > 0, width, 1), excess > 0), 0, 1.0)


def indicative_rating(expected_loss: float, ratings: Sequence[RatingTarget]) -> str:
    """The best rating whose target a tranche's expected loss meets. It is no agency's rating.

    `ratings` is the config's `risk.ratings`, and the loss is a share of the tranche.
    """
    return next((r.name for r in ratings if expected_loss <= r.expected_loss), UNRATED)
