"""Whether the models that forecast push each factor the way that economics does."""

from collections.abc import Iterator, Mapping

import numpy as np

from mortgagelab.factors.definitions import factor_of
from mortgagelab.factors.terms import Predictor
from mortgagelab.simulation.models import LoanModels
from mortgagelab.validation.checks.findings import Finding

_LTVS = ("updated_ltv", "junior_ltv", "combined_ltv", "scaled_cltv")
_PRICES, _JOBLESS = ("price_change", "price_trend"), ("unemployment", "unemployment_change")
# Only the signs that are beyond dispute. selection/signs.csv has those that the papers expect.
FIRM_SIGNS = {
    "default": dict.fromkeys((*_LTVS, *_JOBLESS, "payment_shock", "dti"), 1)
    | dict.fromkeys((*_PRICES, "fico"), -1),
    "prepay": dict.fromkeys((*_PRICES, "incentive", "premium_change"), 1)
    | dict.fromkeys((*_LTVS, *_JOBLESS, "in_penalty"), -1),
    "severity": dict.fromkeys((*_LTVS, "forward_ltv"), 1) | dict.fromkeys(_PRICES, -1),
}
_REMEDY = "Look at any expert term on it, constrain it in hazards.signs, or leave it out."
_OUTCOMES = {"default": "default", "prepay": "prepayment", "severity": "severity"}


def check_models(
    models: LoanModels, signs: Mapping[str, Mapping[str, int]] | None = None
) -> Iterator[Finding]:
    """`signs` adds to FIRM_SIGNS, by model and factor. A sign of 0 takes nothing from them."""
    right, wrong = 0, []
    for name, model in models.named().items():
        own = {factor: sign for factor, sign in (signs or {}).get(name, {}).items() if sign}
        for factor, sign in (FIRM_SIGNS[name] | own).items():
            effect = sign * overall_effect(model, factor)
            right += effect > 0
            if effect < 0:
                detail = (
                    f"{factor_of(factor).label} has the wrong sign: as it rises, "
                    f"{_OUTCOMES[name]} {'falls' if sign > 0 else 'rises'}. A stress that moves it "
                    f"will mislead. {_REMEDY if name != 'severity' else 'Leave it out.'}"
                )
                wrong.append(Finding("signs_as_expected", f"{name}: {factor}", "warning", detail))
    yield from wrong
    if right and not wrong:
        detail = f"Of the effects whose direction is beyond dispute, {right} of {right} are right."
        yield Finding("signs_as_expected", "all", "passed", detail)
    if models.severity.assumed:
        detail = (
            "The tape has too few final losses to fit severity, so every loss rests on "
            "severity.assumed_mean. Set it from your own experience."
        )
        yield Finding("inputs_known", "severity", "warning", detail)


def overall_effect(model: Predictor, factor: str) -> float:
    """The change in the predictor from one end of a factor's terms to the other. Expert terms
    count, and so do interactions, with the other factor at its typical value."""
    knots = [knot for term in model.all_terms if term.factor == factor for knot in term.knots]
    if not knots:
        return 0.0
    ends, unknown = np.array([min(knots), max(knots)]), np.full(2, np.nan)
    return float(np.diff(model.sum_of_terms(lambda name: ends if name == factor else unknown))[0])
