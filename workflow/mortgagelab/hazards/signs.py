"""Keep a forecasting model's factors to the directions that economics gives them."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd
from scipy import linalg, optimize

from mortgagelab.arrays import FloatArray
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.cox import CoxFit


def direction(term: Term) -> int:
    """The way that a term runs when its coefficient is positive."""
    return int(np.sign(term.values[-1] - term.values[0]))


def monotone(term: Term, sign: int) -> Term:
    """A curve that never runs against the sign: the nearest such one, or a line if that is flat."""
    if term.is_linear or not sign:
        return term
    values = optimize.isotonic_regression(term.values, increasing=sign > 0).x
    return (
        term.model_copy(update={"values": list(values)})
        if np.ptp(values)
        else Term.linear(term.factor)
    )


def nearest_allowed(estimate: FloatArray, information: FloatArray, signs: FloatArray) -> FloatArray:
    """The maximum of a quadratic likelihood among coefficients with those signs. 0 is either."""
    scale = np.sqrt(np.diag(information))
    root = linalg.cholesky(information / np.outer(scale, scale))
    bounds = np.where(signs > 0, 0, -np.inf), np.where(signs < 0, 0, np.inf)
    return optimize.lsq_linear(root, root @ (estimate * scale), bounds, "bvls").x / scale


def fit_with_signs(
    free: CoxFit,
    terms: Sequence[Term],
    signs: Mapping[str, int],
    refit: Callable[[list[str]], CoxFit],
) -> CoxFit:
    """The best fit in which no factor has the wrong sign. Those held at zero are left out of it."""
    wanted = pd.Series({t.factor: signs.get(t.factor, 0) * direction(t) for t in terms})
    fit = free
    while (fit.coefficients * wanted[fit.coefficients.index] < 0).any():
        names = fit.coefficients.index
        allowed = nearest_allowed(
            fit.coefficients.to_numpy(), np.linalg.inv(fit.covariance), wanted[names].to_numpy()
        )
        fit = refit(list(names[np.abs(allowed / fit.std_errors) > 1e-9]))
    return fit
