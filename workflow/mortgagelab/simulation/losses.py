"""From defaults to losses: severity, then primary insurance, then the pool policy."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.config.insurance import InsuranceSettings, PrimaryInsurance
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.severity.insurance import policy_in_force, pool_payments, primary_payment
from mortgagelab.severity.model import SeverityModel


@dataclass(frozen=True)
class DrawnLosses:
    """In money, one for each default."""

    gross: FloatArray
    primary_insurance: FloatArray
    pool_insurance: FloatArray

    @property
    def net(self) -> FloatArray:
        return np.maximum(self.gross - self.primary_insurance - self.pool_insurance, 0)


def draw_losses(
    defaults: Situation,
    model: SeverityModel,
    insurance: InsuranceSettings,
    pool_balance: float,
    random: np.random.Generator,
) -> DrawnLosses:
    count = len(defaults.balance)
    normal = random.standard_normal(count)
    cure, primary_draw, pool_draw = random.random((3, count))
    severity = model.draw(model.mean_score(partial(compute_factor, now=defaults)), normal, cure)
    gross = severity * _exposure(defaults)
    cover = _primary_cover(defaults, insurance.primary)
    rescinded = (cover > 0) & (primary_draw < insurance.primary.rescission)
    primary = ~rescinded * primary_payment(_gross_claim(defaults, insurance.primary), gross, cover)
    pooled = np.zeros(count)
    if insurance.pool.limit:
        claims = np.minimum(gross - primary, insurance.pool.loan_limit * defaults.balance)
        claims *= ~rescinded & (pool_draw >= insurance.pool.rescission)
        order = np.argsort(defaults.month, kind="stable")
        path = np.broadcast_to(defaults.path, count)[order]
        pooled[order] = pool_payments(claims[order], path, pool_balance, insurance.pool)
    return DrawnLosses(gross, primary, pooled)


def expected_losses(
    defaults: Situation, model: SeverityModel, terms: PrimaryInsurance
) -> FloatArray:
    """In money, after primary insurance. A pool policy, which ties loans together, is left out."""
    score = model.mean_score(partial(compute_factor, now=defaults))
    severities, probabilities = model.outcomes(score)
    gross = severities * _exposure(defaults)[:, None]
    claim, cover = _gross_claim(defaults, terms), _primary_cover(defaults, terms)
    paid = (1 - terms.rescission) * primary_payment(claim[:, None], gross, cover[:, None])
    return (gross - paid) @ probabilities


def _exposure(defaults: Situation) -> FloatArray:
    return defaults.balance * defaults.loans["severity_multiplier"]


def _gross_claim(defaults: Situation, terms: PrimaryInsurance) -> FloatArray:
    return defaults.balance * (1 + terms.claim_costs)


def _primary_cover(defaults: Situation, terms: PrimaryInsurance) -> FloatArray:
    loans = defaults.loans
    in_force = policy_in_force(
        defaults.age, loans["term_months"], defaults.balance, loans["original_value"], terms
    )
    return loans["mi_coverage"] * in_force
