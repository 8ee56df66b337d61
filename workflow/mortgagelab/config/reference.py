"""Settings for rebuilding the prime reference model."""

from pydantic import Field, PositiveFloat, PositiveInt

from mortgagelab.config.base import Month, Section, Seed, Share, UserPath


class AssumedPrepayment(Section):
    cpr_by_premium_change: dict[float, Share]
    premium_at_origination: float
    multiple_by_ltv: dict[float, PositiveFloat]
    balance_elasticity: float
    typical_balance: PositiveFloat
    burnout_multiple: PositiveFloat
    ramp_months: PositiveInt


class AssumedSeverity(Section):
    cure_share: Share
    mean: PositiveFloat
    sd: PositiveFloat
    typical_ltv: PositiveFloat
    ltv_slope: float
    sigma: PositiveFloat


class ReferenceSources(Section):
    freddie_exits: UserPath
    fannie_exits: list[tuple[UserPath, Month]]  # each file, and its loans' usual first payment
    fannie_exits_until: Month
    vintage_outcomes: UserPath
    roll_counts: UserPath
    panels: list[list[UserPath]]
    seasoned_book: UserPath
    sales: UserPath
    fannie_summary: UserPath
    freddie_severity: UserPath


class ReferencePrimeSettings(Section):
    observed_until: Month
    payments_behind: PositiveInt
    factors: list[str]
    knots: dict[str, list[float]] = Field(default_factory=dict)
    prepay_factors: list[str] = Field(default_factory=list)
    prepay_knots: dict[str, list[float]] = Field(default_factory=dict)
    loans_per_outcome: PositiveInt
    seed: Seed
    ramp_months: PositiveInt
    prepayment: AssumedPrepayment
    severity: AssumedSeverity
    sources: ReferenceSources | None = None
