"""Carry the estimation error of the loan models' coefficients into the paths.

To first order, an error in a model's coefficients moves the whole pool's predictor by the error
times the pool's mean factors. That is normal, so one draw for each model and path stands for all
its coefficients. It is wider on a path that takes the factors far from the fitting sample's.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import softmax

from mortgagelab.arrays import FloatArray
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.seeds import stream
from mortgagelab.simulation.models import LoanModels

MODELS = ("default", "prepay", "severity")
_LOANS_SAMPLED, _MONTHS_SAMPLED = 128, 60
_GOLDEN = (5**0.5 - 1) / 2  # its multiples spread evenly over the unit interval


def common_draws(seed: int, block: int) -> FloatArray:
    """The standard normals that a path's loans share, [draw, path]: frailty, and then MODELS."""
    labels = ("frailty", *(f"{name} error" for name in MODELS))
    return np.array([stream(seed, label, block).standard_normal(BLOCK_PATHS) for label in labels])


@dataclass(frozen=True)
class ModelErrors:
    covariances: Mapping[str, FloatArray]  # by model, of the coefficients of its `terms`
    levels: Mapping[str, float]  # by model, the standard error of its predictor at the centres

    @classmethod
    def of(cls, models: LoanModels, coefficients: pd.DataFrame) -> Self:
        """A model with no covariance of its own takes the standard errors in `coefficients`, as
        if its terms were independent. A term with neither is taken as known."""
        columns = coefficients.reindex(columns=["model", "factor", "std_error"]).fillna(0)
        errors = {(model, factor): error for model, factor, error in columns.to_numpy()}
        covariances, levels = {}, {}
        for name, model in models.named().items():
            own = [errors.get((name, term.factor), 0.0) ** 2 for term in model.terms]
            covariances[name] = np.array(getattr(model, "covariance", None) or np.diag(own))
            levels[name] = getattr(model, "level_std_error", 0.0)
        if models.severity.sale:  # which does not use its fitted terms
            covariances["severity"] *= 0
        return cls(covariances, levels)

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """From a run's models/ folder."""
        return cls.of(LoanModels.load(folder), pd.read_csv(Path(folder, "coefficients.csv")))

    def spreads(self, sample: Loans, models: LoanModels, economy: Economy) -> FloatArray:
        """[MODELS, path]: standard errors of the pool's two log hazards and its severity score.
        The mean factors are weighted by the hazard, so that they are those of the exits."""
        rows, path = np.divmod(np.arange(len(sample) * economy.paths), economy.paths)
        loans = sample.take(rows)
        month, age = (loans[name] + loans["months_ahead"] for name in ("month", "age"))
        now = Situation(loans, economy, month, age, loans["balance"], loans["rate"], path)
        factor = cache(partial(compute_factor, now=now))
        shape, variances = (len(sample), economy.paths), []
        for name in MODELS:
            hazard = models.prepay if name == "prepay" else models.default
            shares = softmax((hazard.sum_of_terms(factor) + 0.0 * rows).reshape(shape), axis=0)
            terms = models.named()[name].terms
            means = np.zeros((len(terms), economy.paths))
            for mean, term in zip(means, terms, strict=True):
                values = np.nan_to_num(term.transform(factor(term.factor)) - term.centre)
                mean += (shares * values.reshape(shape)).sum(axis=0)
            variance = np.einsum("ip,ij,jp->p", means, self.covariances[name], means)
            variances.append(variance + self.levels[name] ** 2)
        return np.sqrt(np.maximum(variances, 0))


def sample_loan_months(pool: Loans, horizon_months: int) -> Loans:
    """Loans picked evenly by balance, each with a month of its own in the first five years."""
    places, totals = np.arange(_LOANS_SAMPLED) + 0.5, np.cumsum(pool["balance"])
    rows = np.searchsorted(totals, places / _LOANS_SAMPLED * totals[-1])
    ahead = places * _GOLDEN % 1 * min(horizon_months, _MONTHS_SAMPLED)
    return pool.take(rows).assign(months_ahead=ahead.astype(np.int64))
