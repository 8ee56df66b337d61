"""From defaults to losses: severity, then primary insurance, then the pool policy."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import InsuranceSettings, PrimaryInsurance
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.severity.insurance import policy_in_force, pool_payments, primary_payment
from mortgagelab.severity.model import SeverityModel

_CHUNK_DEFAULTS = 2**18  # bounds the work arrays of a large pool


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
    gross, primary, claims, pooled = (np.zeros(count) for _ in range(4))
    for first in range(0, count, _CHUNK_DEFAULTS):
        rows = np.arange(first, min(first + _CHUNK_DEFAULTS, count))
        gross[rows], primary[rows], claims[rows] = _draw_claims(
            _some(defaults, rows), model, insurance, random
        )
    if insurance.pool.limit:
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


def _some(defaults: Situation, rows: IntArray) -> Situation:
    if len(rows) == len(defaults.balance):
        return defaults
    state = {
        name: np.broadcast_to(getattr(defaults, name), len(defaults.balance))[rows]
        for name in ("month", "age", "balance", "rate", "path")
    }
    return Situation(defaults.loans.take(rows), defaults.economy, **state)


def _draw_claims(
    defaults: Situation,
    model: SeverityModel,
    insurance: InsuranceSettings,
    random: np.random.Generator,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Gross losses, what primary insurance pays, and what is claimed under the pool policy."""
    count = len(defaults.balance)
    normal = random.standard_normal(count)
    cure, primary_draw, pool_draw = random.random((3, count))
    severity = model.draw(model.mean_score(partial(compute_factor, now=defaults)), normal, cure)
    gross = severity * _exposure(defaults)
    cover = _primary_cover(defaults, insurance.primary)
    rescinded = (cover > 0) & (primary_draw < insurance.primary.rescission)
    primary = ~rescinded * primary_payment(_gross_claim(defaults, insurance.primary), gross, cover)
    claims = np.minimum(gross - primary, insurance.pool.loan_limit * defaults.balance)
    return gross, primary, claims * (~rescinded & (pool_draw >= insurance.pool.rescission))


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
