"""Settings for the measures taken from the simulated losses."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, PositiveInt, model_validator

from mortgagelab.config.base import Section, Share

Level = Annotated[float, Field(gt=0, lt=1)]
# The simulation keeps loan-level losses for at least this share of the paths, the worst.
KEPT_SHARE = 0.1


class RatingTarget(Section):
    name: Annotated[str, Field(min_length=1)]
    expected_loss: Level


def _best_first(ratings: list[RatingTarget]) -> list[RatingTarget]:
    if any(a.expected_loss >= b.expected_loss for a, b in pairwise(ratings)):
        raise ValueError("should run from the lowest expected loss to the highest")
    if len({rating.name for rating in ratings}) < len(ratings):
        raise ValueError("should name each rating once")
    return ratings


class Tranche(Section):
    name: Annotated[str, Field(min_length=1)]
    attachment: Share
    detachment: Share

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.attachment >= self.detachment:
            raise ValueError("the attachment should lie below the detachment")
        return self


class ContributionSettings(Section):
    level: Level
    window: Share
    loans_removed: PositiveInt

    @model_validator(mode="after")
    def _check(self) -> Self:
        if round(1 - self.level + self.window, 9) > KEPT_SHARE:
            raise ValueError(
                f"level minus window should be at least {1 - KEPT_SHARE:g}, as loan-level losses "
                f"are kept for the worst {KEPT_SHARE:.0%} of paths"
            )
        return self


class SensitivitySettings(Section):
    bins: Annotated[int, Field(ge=2, le=100)]
    sparse_below: PositiveInt


class RiskSettings(Section):
    levels: Annotated[list[Level], Field(min_length=1)]
    ratings: Annotated[list[RatingTarget], Field(min_length=1), AfterValidator(_best_first)]
    top_rating_stress: str | None = "severe"
    default_probabilities: Annotated[list[Level], Field(min_length=1)]
    tranches: list[Tranche]
    contributions: ContributionSettings
    sensitivity: SensitivitySettings
