"""Settings of the deal on the pool."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mortgagelab.config.base import Section, Share

AnnualRate = Annotated[float, Field(ge=0, lt=1)]


def _rate_or_pool(value: Any) -> Any:
    if value == "pool":
        return value
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < 1:
        raise ValueError("should be an annual rate as a fraction, such as 0.04, or pool")
    return value


class Note(Section):
    name: Annotated[str, Field(min_length=1, max_length=60, coerce_numbers_to_str=True)]
    share: Annotated[float, Field(gt=0, le=1)]
    coupon: Annotated[float | Literal["pool"], BeforeValidator(_rate_or_pool)]
    floating: bool = False  # the coupon is a margin over the index, which counts as zero or more

    @model_validator(mode="after")
    def _has_a_margin(self) -> Self:
        if self.floating and self.coupon == "pool":
            raise ValueError("a floating note's coupon is its margin, so cannot be pool")
        return self


def _one_structure(notes: list[Note]) -> list[Note]:
    names = [note.name for note in notes]
    if len(set(names)) < len(names):
        raise ValueError("each note needs a name of its own")
    total = sum(note.share for note in notes)
    if total > 1 + 1e-9:
        raise ValueError(f"the shares add up to {total:g}, which is more than the whole pool")
    return notes


Notes = Annotated[list[Note], Field(min_length=1), AfterValidator(_one_structure)]


class DealSettings(Section):
    notes: Notes
    principal: Literal["sequential", "pro_rata"]
    servicing_fee: AnnualRate
    excess_spread: bool
    reserve: Share
    loss_trigger: Share | None
    discount_rate: AnnualRate
