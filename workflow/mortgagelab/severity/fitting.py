"""Fit the severity model to the defaults whose loss is final."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy import special

from mortgagelab.config.models import SeveritySettings
from mortgagelab.errors import InputError, notice
from mortgagelab.factors.definitions import FACTORS, require_factors
from mortgagelab.factors.specifications import SPECIFICATIONS
from mortgagelab.factors.terms import Term, usable_factors
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.model import SeverityModel

MIN_LOSSES = 20
_LOSSES_PER_FACTOR = 10
_MAX_MISSING = 0.25
_NARROWEST = 0.001  # standard deviation; a Beta cannot have none


def fit_severity(
    losses: pd.DataFrame, specification: str, settings: SeveritySettings
) -> tuple[SeverityModel, pd.DataFrame]:
    """A Beta by moments, then a regression of its normal scores. Also returns the coefficients."""
    require_factors(settings.factors or [], "severity.factors", FACTORS)
    if settings.share_of == "original_balance":
        losses = losses.assign(severity=losses.severity * losses.share_owed).dropna(
            subset="severity"
        )
    model, coefficients = _fit(losses, specification, settings)
    return model.model_copy(update={"share_of": settings.share_of}), coefficients


def _fit(
    losses: pd.DataFrame, specification: str, settings: SeveritySettings
) -> tuple[SeverityModel, pd.DataFrame]:
    positive = losses[losses.severity > 0]
    coefficients = pd.DataFrame(columns=["model", "factor", "coefficient", "std_error"])
    if len(positive) < MIN_LOSSES:
        notice(
            f"The tape has {len(positive)} final losses and a fit needs {MIN_LOSSES}, so severity "
            f"is assumed: a mean of {settings.assumed_mean:.0%} (severity.assumed_mean)."
        )
        assumed = Beta.from_moments(settings.assumed_mean, settings.assumed_sd, settings.upper)
        return SeverityModel(distribution=assumed, cure_share=0, assumed=True), coefficients
    if above := int((positive.severity > settings.upper).sum()):
        notice(f"Severities above severity.upper are fitted as {settings.upper:.0%}: {above:,}.")
    severity = positive.severity.clip(upper=settings.upper)
    spread = max(severity.std(), _NARROWEST)
    distribution = Beta.from_moments(severity.mean(), spread, settings.upper)
    plain = SeverityModel(distribution=distribution, cure_share=1 - len(positive) / len(losses))
    if spread == _NARROWEST:
        notice(f"Every final loss is {severity.mean():.0%} of its balance, so severity is fixed.")
        return plain.model_copy(update={"sigma": 0.0}), coefficients

    signs = SPECIFICATIONS[specification]["severity"]
    x = _regressors(positive, list(signs), settings.factors)
    if x.empty:
        return plain, coefficients
    factors = list(x)
    # No score lies further out than the extreme of a sample of this size would.
    margin = 0.5 / len(positive)
    scores = special.ndtri(np.clip(distribution.cdf(severity[x.index]), margin, 1 - margin))
    fit = sm.OLS(np.asarray(scores), sm.add_constant(x - x.mean())).fit()
    terms = [Term.linear(name, fit.params[name], x[name].mean()) for name in factors]
    model = plain.model_copy(
        update={"intercept": fit.params["const"], "terms": terms, "sigma": fit.scale**0.5}
    )
    columns = {"coefficient": fit.params, "std_error": fit.bse, "p_value": fit.pvalues}
    coefficients = pd.DataFrame(columns).loc[factors].reset_index(names="factor")
    expected = [signs.get(name, 0) for name in factors]
    return model, coefficients.assign(model="severity", transform="linear", expected_sign=expected)


def _regressors(losses: pd.DataFrame, built_in: list[str], named: list[str] | None) -> pd.DataFrame:
    """The losses that have every factor. Only a built-in factor is left out if it is unusable."""
    if named is None:
        factors = usable_factors(losses, built_in, _MAX_MISSING, "severity")
    else:
        factors = list(dict.fromkeys(named))
        if lacking := [factor for factor in factors if losses[factor].isna().all()]:
            raise InputError(f"severity.factors: the tape lacks {', '.join(lacking)}.")
    x = pd.DataFrame({f: Term.linear(f).transform(losses[f]) for f in factors}, losses.index)
    x = x.dropna()
    if len(x) < _LOSSES_PER_FACTOR * len(factors):
        notice(f"{len(x)} final losses are too few for a regression, so severity has no factors.")
        return x[[]]
    kept: list[str] = []
    for factor in factors:
        varies = np.ptp(x[factor]) >= 1e-6
        if varies and np.linalg.matrix_rank(x[[*kept, factor]].corr(), tol=1e-9) > len(kept):
            kept.append(factor)
    if dropped := ", ".join(factor for factor in factors if factor not in kept):
        if named:
            raise InputError(f"severity.factors: constant or collinear: {dropped}. Drop them.")
        notice(f"Left out of the severity model, as the tape cannot identify them: {dropped}.")
    return x[kept]
