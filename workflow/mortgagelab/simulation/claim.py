"""The one definition of what a default costs, in compiled code.

Severity rises with a normal score. A draw is the expectation at a drawn score with no spread left,
so the Monte Carlo and the expectations share every line. An amount is one number for the first, and
lanes of months for the second.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mortgagelab.compiling import inner
from mortgagelab.hazards.arrears import ARREARS_MONTHS
from mortgagelab.lanes.functions import anywhere, like, look_up, normal_cdf, where
from mortgagelab.severity.model import SCORES
from mortgagelab.severity.sale import TYPICAL_VALUE

_LOWEST_SCORE, _PER_SCORE, _LAST_SCORE = SCORES[0], 1 / (SCORES[1] - SCORES[0]), len(SCORES) - 1.001


class Severity(NamedTuple):
    """A SeverityModel and the terms of primary insurance, as the compiled code takes them."""

    by_parts: bool
    sigma: float
    claim_costs: float
    # Of the Beta
    cure_share: float
    quantiles: Any
    nodes: Any
    weights: Any
    # Of the SaleModel
    discount: float
    discount_elasticity: float
    dispersion: float
    monthly_cost: float
    monthly_cost_share: float
    cure_log_odds: float
    cure_monthly_decline: float


class Claim(NamedTuple):
    """A default, in money at the sale of the house."""

    owed: Any  # to this lender
    senior: Any  # to those who are paid first
    proceeds: Any  # of the median sale
    cover: Any  # the most that insurance pays
    cure: float  # the chance that the default ends with no loss, before any sale
    interest: Any
    costs: Any
    past_months: Any  # of the interest, those that were missed before the pool's date


@inner
def make_claim(
    loan: Any, elapsed: Any, balance: Any, rate: Any, value: Any, model: Severity
) -> Claim:
    missed, zero = max(loan.missed, loan.missed_at_default), like(balance, 0)
    past = np.maximum(np.minimum(zero + missed - elapsed, loan.missed), 0)
    owed, senior, interest, costs = balance, zero + loan.senior_balance, zero, zero
    insured, cure = balance * (1 + model.claim_costs), model.cure_share
    if model.by_parts:
        # Compounded, so that the loss discounted at the loan's rate is the balance less the
        # discounted recoveries.
        months = missed + 1 + loan.sale_months
        growth = np.expm1(months * np.log1p(rate / 12))
        interest = (balance - loan.deferred_balance) * growth
        costs = months * (model.monthly_cost + model.monthly_cost_share * (balance + senior))
        cheapness = np.exp(model.discount_elasticity * np.log(TYPICAL_VALUE / value))
        value *= np.exp(-model.discount * cheapness)
        odds = model.cure_log_odds - model.cure_monthly_decline * (missed - loan.missed_at_default)
        cure = 1 / (1 + math.exp(min(-odds, 50.0)))
        # It is the first lender that forecloses, and its costs come out of the sale.
        owed += interest + costs * (loan.senior_balance == 0)
        senior += senior * growth + costs * (loan.senior_balance > 0)
        insured = owed
    else:
        if loan.severity_base:
            owed = zero + loan.severity_base
        past = np.minimum(past, loan.missed_at_default + 1)  # a fitted severity holds no more

    # Cover ends only for a borrower who is up to date (12 USC 4902).
    fell_behind = zero + loan.age + np.maximum(elapsed - loan.missed_at_default, 0)
    if loan.missed:
        fell_behind = where(elapsed < ARREARS_MONTHS, zero + loan.age - loan.missed, fell_behind)
    cover = loan.cover * insured * (fell_behind < loan.insured_until)
    if loan.cover >= 1:
        cover = 1e3 * insured
    return Claim(owed, senior, value, cover, cure * loan.curable, interest, costs, past)


@inner
def loss_above(
    loan: Any, claim: Claim, deductible: Any, score: Any, spread: float, model: Severity
) -> Any:
    """The expected part of the loss that exceeds a deductible, if the default is not cured."""
    loss = like(score, 0)
    if loan.severity_multiplier == 0:
        return loss
    deductible /= loan.severity_multiplier
    strikes, weights, parts = (deductible, loss, loss), (loss + 1, loss - 1, loss), 1
    if loan.senior_balance:
        # A junior lien bears the shortfall up to all that it is owed, and its share of any beyond.
        share, owed = claim.owed / (claim.owed + claim.senior), claim.owed
        strikes = np.minimum(deductible, owed), owed, np.maximum(deductible, owed) / share
        weights, parts = (weights[0], weights[1], share), 3
    for part in range(parts):
        loss += weights[part] * _shortfall_above(claim, strikes[part], score, spread, model)
    return loan.severity_multiplier * np.maximum(loss, 0)


@inner
def expected_loss(loan: Any, claim: Claim, deductible: Any, score: Any, model: Severity) -> Any:
    """After cures and primary insurance."""
    paid, loss = (1 - loan.rescission) * (claim.cover > 0), like(score, 0)
    for weight, cover in ((paid, claim.cover), (1 - paid, like(score, 0))):
        if anywhere(weight):
            loss += weight * loss_above(loan, claim, deductible + cover, score, model.sigma, model)
    return (1 - claim.cure) * loss


@inner
def _shortfall_above(claim: Claim, strike: Any, score: Any, spread: float, model: Severity) -> Any:
    """The mean excess over a strike of what all lenders lose together."""
    debt = claim.owed + claim.senior
    if not model.by_parts:
        total = like(score, 0)
        for node in range(len(model.nodes) if spread else 1):
            severity = _beta_severity(score + spread * model.nodes[node], model)
            total += (model.weights[node] if spread else 1) * np.maximum(
                debt * severity - strike, 0
            )
        return total
    # A put on the sale's lognormal proceeds
    median = claim.proceeds * np.exp(-model.dispersion * score)
    due, sd = debt - strike, model.dispersion * spread
    if sd == 0:
        return np.maximum(due - median, 0)
    z = np.log(np.maximum(due, 1e-9) / np.maximum(median, 1e-9)) / sd
    return np.maximum(due * normal_cdf(z) - median * math.exp(sd * sd / 2) * normal_cdf(z - sd), 0)


@inner
def _beta_severity(score: Any, model: Severity) -> Any:
    position = np.minimum(np.maximum((score - _LOWEST_SCORE) * _PER_SCORE, 0), _LAST_SCORE)
    below = np.floor(position)
    low, high = look_up(model.quantiles, below), look_up(model.quantiles[1:], below)
    return low + (high - low) * (position - below)
