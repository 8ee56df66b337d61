"""Settings of Rajaratnam's study."""

from typing import Annotated, Any, Literal

from pydantic import Field, PositiveFloat, ValidationError, ValidationInfo, field_validator

from mortgagelab.config.base import Section, Seed, Share
from mortgagelab.config.deal import AnnualRate, Notes

Iterations = Annotated[int, Field(ge=10)]
Period = Annotated[float, Field(ge=1)]


class Assumptions(Section):
    """What the paper leaves out."""

    default_months: Period
    copula_default_months: Period
    last_default_month: Annotated[int, Field(ge=1)] | None
    severity: Share
    long_run_rate: AnnualRate
    initial_rate: AnnualRate
    volatility: Annotated[float, Field(gt=0, le=1)]
    long_rate_years: Annotated[float, Field(gt=0, le=100)]
    term_months: Annotated[int, Field(ge=1, le=600)]
    first_month: Annotated[int, Field(ge=1, le=12)]
    psa_speed: Annotated[float, Field(ge=0)] | None
    discounting: Literal["flat", "short_rate"]

    def changed(self, changes: dict[str, Any]) -> "Assumptions":
        return Assumptions.model_validate(self.model_dump() | changes)


class RajaratnamSettings(Section):
    iterations: Iterations
    seed: Seed
    balance: PositiveFloat
    tranches: Notes
    correlation: Annotated[float, Field(ge=0, lt=1)]
    default_rate: Annotated[float, Field(ge=0, lt=1)]
    risk_free_rate: AnnualRate
    coupon: AnnualRate
    reversion_speed: Annotated[float, Field(gt=0, le=5)]
    confidence: Annotated[float, Field(gt=0, lt=1)]
    assumed: Assumptions
    sensitivity_iterations: Iterations
    sensitivity: list[dict[str, Any]]
    front_loaded: dict[str, Any] = Field(
        {"default_months": 18, "last_default_month": 28, "long_run_rate": 0.1}
    )

    @field_validator("tranches")
    @classmethod
    def _none_named_total(cls, tranches: Notes) -> Notes:
        if any(tranche.name == "total" for tranche in tranches):
            raise ValueError("total names the whole portfolio, so a tranche needs another name")
        return tranches

    @field_validator("sensitivity", "front_loaded")
    @classmethod
    def _cases_are_assumptions(cls, given: Any, info: ValidationInfo) -> Any:
        cases = given if isinstance(given, list) else [given]
        for case in cases if "assumed" in info.data else []:
            try:
                info.data["assumed"].changed(case)
            except ValidationError as error:
                problem = error.errors()[0]
                raise ValueError(
                    f"{problem['loc'][0]} in {case} would not do under rajaratnam.assumed "
                    f"({problem['msg']})"
                ) from None
        return given
