"""Terms of mortgage insurance."""

from pydantic import NonNegativeFloat

from mortgagelab.config.base import Section, Share


class PrimaryInsurance(Section):
    ends_at_ltv: NonNegativeFloat
    ends_at_term_share: Share
    claim_costs: NonNegativeFloat
    rescission: Share


class PoolInsurance(Section):
    limit: Share
    deductible: Share
    loan_limit: NonNegativeFloat
    rescission: Share


class InsuranceSettings(Section):
    primary: PrimaryInsurance
    pool: PoolInsurance
