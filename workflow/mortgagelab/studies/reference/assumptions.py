"""Prepayment and severity models that are stated, since the data has neither."""

import numpy as np

from mortgagelab.config.reference import AssumedPrepayment, AssumedSeverity
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.model import SeverityModel

_HIGHEST_SEVERITY = 2.0


def assumed_prepayment(assumed: AssumedPrepayment) -> HazardModel:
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
