"""Settings that adjust the models: by judgment, by multipliers, and to a pool's own record."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, NonNegativeFloat, PositiveInt

from mortgagelab.config.base import Section, Share


class ExpertTerm(Section):
    model: Literal["default", "prepay", "severity"]
    factor: str
    coefficient: float
    above: float | None = None
    below: float | None = None


class Range(Section):
    at_least: float | None = None
    below: float | None = None


def _as_condition(value: object) -> object:
    if isinstance(value, dict):
        return Range.model_validate(value)
    if isinstance(value, Range):
        return value
    return [str(item) for item in (value if isinstance(value, list) else [value])]


class Multiplier(Section):
    default: NonNegativeFloat = 1.0
    prepay: NonNegativeFloat = 1.0
    severity: NonNegativeFloat = 1.0
    rescission: Share | None = None  # a probability, which replaces insurance.primary.rescission
    where: dict[str, Annotated[list[str] | Range, BeforeValidator(_as_condition)]] | None = None


class SeasoningSettings(Section):
    by_status: bool
    late_loans: Literal["roll", "scale"] = "roll"
    mid_course: bool | Literal["by_status"]
    window_months: PositiveInt
