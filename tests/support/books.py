"""Random books with late and odd loans, and models that use every factor."""

from dataclasses import replace

import numpy as np

from mortgagelab.factors.definitions import HAZARD_FACTORS
from mortgagelab.factors.terms import Term
from mortgagelab.resources import PROJECT
from mortgagelab.simulation.models import LoanModels
from support.pools import constant_models, make_pool, with_terms

PRIME = LoanModels.load(PROJECT / "data" / "reference" / "reference-prime")


def mixed_pool(count, seed=0):
    """Loans of every contract and payment state, of all ages, some with unknown values."""
    random = np.random.default_rng(seed)

    def pick(*values):
        return random.choice(np.array(values), count)

    def rarely(*values, usual=None):
        return pick(*values, *[usual] * (12 * len(values)))

    ltv, lien = random.uniform(0.5, 1, count), rarely(2, usual=1)
    pool = make_pool(
        count,
        state=pick("CA", "FL", "PR"),
        original_balance=pick(60e3, 200e3, 300e3),
        original_ltv=np.where(random.random(count) < 0.05, np.nan, ltv / lien**2),
        original_cltv=ltv + pick(0, 0.1, np.nan),
        original_rate=random.uniform(0.04, 0.09, count),
        fico=pick(600, 700, 780, np.nan),
        dti=random.uniform(0.2, 0.5, count),
        term_months=pick(60, 180, 360),
        balloon_months=rarely(48, usual=np.nan),
        product=pick("frm", "arm"),
        fixed_months=pick(12, 24, 36),
        reset_months=pick(6, 12),
        margin=0.03,
        initial_cap=0.02,
        periodic_cap=0.01,
        lifetime_cap=0.04,
        interest_only_months=pick(0, 0, 30),
        penalty_months=pick(0, 24),
        mi_coverage=pick(0, 0.25),
        lien=lien,
        guarantor=rarely("fha", "va"),
        default_multiplier=pick(1, 2, 0),
        prepay_multiplier=pick(1, 0.5),
        severity_multiplier=pick(1, 1, 1.2),
        occupancy=pick("owner", "investor"),
        purpose=pick("purchase", "cash_out"),
        property_type="condo",
        documentation=pick("full", "low"),
    )
    return pool.assign(
        age=pick(0, 7, 24, 40),
        delinquency=pick(*[0] * 8, np.nan, 1, 2, 3, 5, 9),
        status=rarely("reo", "foreclosure", "nonperforming", "forbearance", "bankruptcy"),
        modified=rarely(1, usual=0),
        deferred_balance=pool.balance * rarely(0.2, usual=0),
        remaining_months=rarely(400, usual=np.nan),
        by_status=True,
    )


def full_models():
    """Every hazard factor has a coefficient, and one a curve."""
    models = constant_models(0.002, 0.008)
    strong = {
        "updated_ltv": (2, 0.8),
        "unemployment": (8, 0.05),
        "unemployment_change": (5, 0),
        "premium_at_origination": (15, 0),
        "premium_change": (20, 0),
        "current_rate": (6, 0.06),
        "fico": (-0.005, 700),
        "log_balance": (0.2, 12),
        "term": (0.001, 360),
    }
    strong |= {"relative_size": (0.1, 12), "season": (0.02, 6), "incentive": (5, 0)}
    strong |= dict.fromkeys(["in_the_money", "near_low", "term_spread"], (10, 0))
    default = with_terms(
        models.default, **{name: strong.get(name, (0.3, 0.5)) for name in HAZARD_FACTORS}
    )
    default = default.model_copy(
        update={
            "baselines": {"fixed": [0.002, 0.004], "arm-24": [0.003, 0.005, 0.008]},
            "status_scales": [0.8, 2, 4, 8],
        }
    )
    curve = Term(
        factor="premium_change", knots=[-0.01, 0.005, 0.02], values=[0, 0.4, 1.5], coefficient=0.9
    )
    prepay = with_terms(models.prepay, burnout=(-0.5, 0), in_penalty=(-1, 0), price_change=(1, 0))
    crossed = [
        Term.linear(name, coefficient, 0.1).model_copy(update={"typical": typical})
        for name, coefficient, typical in [
            ("incentive:updated_ltv", -10, [0, 0.8]),
            ("junior_ltv:after_reset", 2, [0.05, 0]),
            ("fico:price_trend", 0.002, []),
            ("fico:investor", 2e-4, [700, 0]),
        ]
    ]
    baselines = {"fixed": [0.008], "fixed-penalty-24": [0.002] * 24 + [0.02]}
    prepay = prepay.model_copy(update={"expert_terms": [curve, *crossed], "baselines": baselines})
    severity = with_terms(
        models.severity, forward_ltv=(1.5, 0.8), unemployment=(3, 0.05), judicial=(0.3, 0)
    ).model_copy(update={"cure_share": 0.2})
    return replace(models, default=default, prepay=prepay, severity=severity)


def with_sale():
    """The same, with the prime reference's severity from its parts and a term of judgment."""
    judged = PRIME.severity.model_copy(update={"expert_terms": [Term.linear("unemployment", 5)]})
    return replace(full_models(), severity=judged)
