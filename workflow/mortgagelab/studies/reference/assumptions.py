"""The parts of the reference models that are stated, not estimated."""

import numpy as np

from mortgagelab.config.reference import AssumedPrepayment, AssumedSeverity
from mortgagelab.factors.loans import FactorBasis
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.model import SeverityModel

_HIGHEST_SEVERITY = 2.0


def with_payment_shock(default: HazardModel) -> HazardModel:
    """No reference data shows resets or the end of interest-only, so their effect is borrowed.
    Halving the payment cuts the hazard by 55% (Fuster and Willen, New York Fed staff report 582).
    """
    knots = [-0.5, -0.25, 0, 0.25, 0.5, 1]
    shock = Term(
        factor="payment_shock",
        knots=knots,
        values=list(np.log1p(knots)),
        coefficient=np.log(1 - 0.55) / np.log(0.5),
    )
    covariance = np.pad(default.covariance, (0, 1)).tolist() if default.covariance else []
    return default.model_copy(update={"terms": [*default.terms, shock], "covariance": covariance})


def assumed_prepayment(assumed: AssumedPrepayment) -> HazardModel:
    """Where the joint estimate starts."""

    def curve(factor: str, multiples: dict[float, float]) -> Term:
        knots = sorted(multiples)
        values = list(np.log([multiples[knot] for knot in knots]))
        return Term(factor=factor, knots=knots, values=values, coefficient=1)

    hazards = {x: -np.log1p(-cpr) / 12 for x, cpr in assumed.cpr_by_premium_change.items()}
    level = float(np.interp(0, *zip(*sorted(hazards.items()), strict=True)))
    ramp = np.arange(1, assumed.ramp_months + 1) / assumed.ramp_months
    return HazardModel(
        terms=[
            curve("premium_change", {x: hazard / level for x, hazard in hazards.items()}),
            curve("updated_ltv", assumed.multiple_by_ltv),
            Term.linear("premium_at_origination", assumed.premium_at_origination),
            Term.linear("log_balance", assumed.balance_elasticity, np.log(assumed.typical_balance)),
            Term.linear("burnout", np.log(assumed.burnout_multiple)),
        ],
        baselines={"fixed": list(level * ramp)},
    )


def assumed_severity(assumed: AssumedSeverity) -> SeverityModel:
    return SeverityModel(
        distribution=Beta.from_moments(assumed.mean, assumed.sd, _HIGHEST_SEVERITY),
        cure_share=assumed.cure_share,
        terms=[Term.linear("forward_ltv", assumed.ltv_slope, assumed.typical_ltv)],
        sigma=assumed.sigma,
        assumed=True,
    )


def for_all_products(basis: FactorBasis) -> FactorBasis:
    """A model of fixed-rate loans would take an adjustable loan's low first rate for good credit.

    Freddie Mac's survey had 5/1 loans 0.66 points under 30-year ones on average, in 2005-22.
    """
    return basis.model_copy(update={"adjustable_discount": 0.0066})
