"""The one definition of what a default costs, in compiled code.

Severity rises with a normal score. A draw is the expectation at a drawn score with no spread left,
so the Monte Carlo and the expectations share every line.
"""

import math
from typing import Any, NamedTuple

from mortgagelab.compiling import inner
from mortgagelab.hazards.arrears import ARREARS_MONTHS
from mortgagelab.severity.model import SCORES
from mortgagelab.severity.sale import TYPICAL_VALUE

_LOWEST_SCORE, _SCORE_STEP, _LAST_SCORE = SCORES[0], SCORES[1] - SCORES[0], len(SCORES) - 1.001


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

    owed: float  # to this lender
    senior: float  # to those who are paid first
    proceeds: float  # of the median sale
    cover: float  # the most that insurance pays
    cure: float  # the chance that the default ends with no loss, before any sale
    interest: float
    costs: float
    past_months: int  # of the interest, those that were missed before the pool's date


@inner
def make_claim(
    loan: Any, elapsed: int, balance: float, rate: float, value: float, model: Severity
) -> Claim:
    missed = max(loan.missed, loan.missed_at_default)
    past = max(min(loan.missed, missed - elapsed), 0)
    owed, senior, interest, costs, cure = balance, loan.senior_balance, 0.0, 0.0, model.cure_share
    insured = balance * (1 + model.claim_costs)
    if model.by_parts:
        # Compounded, so that the loss discounted at the loan's rate is the balance less the
        # discounted recoveries.
        months = missed + 1 + loan.sale_months
        growth = math.expm1(months * math.log1p(rate / 12))
        interest = (balance - loan.deferred_balance) * growth
        costs = months * (model.monthly_cost + model.monthly_cost_share * (balance + senior))
        value *= math.exp(-model.discount * (TYPICAL_VALUE / value) ** model.discount_elasticity)
        odds = model.cure_log_odds - model.cure_monthly_decline * (missed - loan.missed_at_default)
        cure = 1 / (1 + math.exp(min(-odds, 50.0)))
        # It is the first lender that forecloses, and its costs come out of the sale.
        owed += interest + costs * (senior == 0)
        senior += senior * growth + costs * (senior > 0)
        insured = owed
    else:
        owed = loan.severity_base or balance
        past = min(past, loan.missed_at_default + 1)  # a fitted severity holds no more

    # Cover ends only for a borrower who is up to date (12 USC 4902).
    fell_behind = loan.age + elapsed - min(elapsed, loan.missed_at_default)
    if loan.missed and elapsed < ARREARS_MONTHS:
        fell_behind = loan.age - loan.missed
    cover = loan.cover * insured if fell_behind < loan.insured_until else 0.0
    if loan.cover >= 1:
        cover = 1e3 * insured
    return Claim(owed, senior, value, cover, cure * loan.curable, interest, costs, past)


@inner
def loss_above(
    loan: Any, claim: Claim, deductible: float, score: float, spread: float, model: Severity
) -> float:
    """The expected part of the loss that exceeds a deductible, if the default is not cured."""
    if loan.severity_multiplier == 0:
        return 0.0
    deductible /= loan.severity_multiplier
    if claim.senior == 0:
        return loan.severity_multiplier * _shortfall_above(claim, deductible, score, spread, model)
    # A junior lien bears the shortfall up to all that it is owed, and its share of any beyond 100%.
    share, loss = claim.owed / (claim.owed + claim.senior), 0.0
    strikes = min(deductible, claim.owed), claim.owed, max(deductible, claim.owed) / share
    weights = 1.0, -1.0, share
    for part in range(3):
        loss += weights[part] * _shortfall_above(claim, strikes[part], score, spread, model)
    return loan.severity_multiplier * max(loss, 0.0)


@inner
def expected_loss(
    loan: Any, claim: Claim, deductible: float, score: float, model: Severity
) -> float:
    """After cures and primary insurance."""
    paid = (1 - loan.rescission) * (claim.cover > 0)
    loss = 0.0
    for weight, cover in ((paid, claim.cover), (1 - paid, 0.0)):
        if weight:
            loss += weight * loss_above(loan, claim, deductible + cover, score, model.sigma, model)
    return (1 - claim.cure) * loss


@inner
def _shortfall_above(
    claim: Claim, strike: float, score: float, spread: float, model: Severity
) -> float:
    """The mean excess over a strike of what all lenders lose together."""
    debt = claim.owed + claim.senior
    if not model.by_parts:
        if spread == 0:
            return max(debt * _beta_severity(score, model) - strike, 0.0)
        total = 0.0
        for node in range(len(model.nodes)):
            severity = _beta_severity(score + spread * model.nodes[node], model)
            total += model.weights[node] * max(debt * severity - strike, 0.0)
        return total
    # A put on the sale's lognormal proceeds
    median = claim.proceeds * math.exp(-model.dispersion * score)
    due, sd = debt - strike, model.dispersion * spread
    if due <= 0 or sd == 0:
        return max(due - median, 0.0)
    z = math.log(due / max(median, 1e-9)) / sd
    return max(due * _normal_cdf(z) - median * math.exp(sd * sd / 2) * _normal_cdf(z - sd), 0.0)


@inner
def _beta_severity(score: float, model: Severity) -> float:
    position = min(max((score - _LOWEST_SCORE) / _SCORE_STEP, 0.0), _LAST_SCORE)
    below = int(position)
    low, high = model.quantiles[below], model.quantiles[below + 1]
    return low + (high - low) * (position - below)


@inner
def _normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-z * 0.7071067811865476)
