"""Settings for the measures taken from the simulated losses."""

from itertools import pairwise
from typing import Annotated

from pydantic import AfterValidator, Field

from mortgagelab.config.base import Section

Level = Annotated[float, Field(gt=0, lt=1)]


class RatingTarget(Section):
    name: Annotated[str, Field(min_length=1)]
    expected_loss: Level


def _best_first(ratings: list[RatingTarget]) -> list[RatingTarget]:
    if any(a.expected_loss >= b.expected_loss for a, b in pairwise(ratings)):
        raise ValueError("should run from the lowest expected loss to the highest")
    if len({rating.name for rating in ratings}) < len(ratings):
        raise ValueError("should name each rating once")
    return ratings


class RiskSettings(Section):
    levels: Annotated[list[Level], Field(min_length=1)]
    ratings: Annotated[list[RatingTarget], Field(min_length=1), AfterValidator(_best_first)]
