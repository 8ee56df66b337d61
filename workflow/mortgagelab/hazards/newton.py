"""Maximise a Cox partial likelihood in few passes over the rows."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError
from mortgagelab.hazards.partial_likelihood import Evaluation, PartialLikelihood

_LOG = logging.getLogger(__name__)
_MAX_ITERATIONS = 80
_MAX_HALVINGS = 30
_FLAT = 1e-9  # information per event, at or below which a direction counts as undetermined
_QUICK = 0.1  # the information is kept while each step is at most this share of the last


class UnidentifiedError(InputError):
    """The data cannot determine the coefficients of the named covariates."""

    def __init__(self, message: str, covariates: Sequence[str]) -> None:
        super().__init__(message)
        self.covariates = list(covariates)


@np.errstate(all="ignore")
def maximise(
    likelihood: PartialLikelihood,
    names: Sequence[str],
    scale: FloatArray,
    tolerance: float,
    start: tuple[Evaluation, FloatArray] | None = None,
) -> tuple[Evaluation, FloatArray]:
    """The maximum and the information there, by Newton's method from zero or from a sample's.

    `scale` has the covariates' standard deviations, the unit of the last step's `tolerance`.
    That step is added to the coefficients, and the sums are not taken again for it.
    """
    units = np.outer(scale, scale)

    def flat_directions(information: FloatArray) -> list[str]:
        if not np.isfinite(information).all():
            return _largest(current.beta * scale, names)
        values, vectors = np.linalg.eigh(information / units / likelihood.total_weight)
        involved = (np.abs(vectors[:, values <= _FLAT]) > 1e-3).any(axis=1)
        return [name for name, flat in zip(names, involved, strict=True) if flat]

    def newton_step() -> FloatArray:
        return np.linalg.solve(information / units, current.score / scale)

    current = likelihood.evaluate(start[0].beta if start else np.zeros(len(names)))
    if not np.isfinite(current.score).all() and start:  # an outlier that the sample missed
        return maximise(likelihood, names, scale, tolerance)
    information = start[1] if start else likelihood.information(current)
    if flat := flat_directions(information):
        cause = "collinear" if len(flat) > 1 else "constant within every risk set"
        raise UnidentifiedError(f"Covariates are {cause}: {', '.join(flat)}. Drop one.", flat)
    previous = np.inf
    for number in range(_MAX_ITERATIONS):
        step = newton_step()
        if not tolerance <= np.abs(step).max() <= _QUICK * previous:
            information = likelihood.information(current)
            if flat := flat_directions(information):
                break
            step = newton_step()
            if np.abs(step).max() < tolerance:
                return replace(current, beta=current.beta + step / scale), information
        for _ in range(_MAX_HALVINGS):
            trial = likelihood.evaluate(current.beta + step / scale)
            gain = trial.log_likelihood - current.log_likelihood
            slack = 1e-11 * (abs(current.log_likelihood) + likelihood.total_weight)
            if np.isfinite([gain, *trial.score]).all() and gain > -slack:
                break
            step /= 2
        else:
            break
        information = _secant_update(information, trial.beta - current.beta, current, trial)
        current, previous = trial, np.abs(step).max()
        _LOG.info("Cox step %d moved the coefficients by %.1e", number + 1, previous)
    if start:
        return maximise(likelihood, names, scale, tolerance)
    # The likelihood keeps rising as some coefficients run off to infinity.
    running = flat or _largest(current.beta * scale, names)
    raise UnidentifiedError(
        f"Covariates separate events from non-events, so no finite coefficient fits: "
        f"{', '.join(running)}. Drop them, or merge a rare category with another.",
        running,
    )


def _secant_update(
    information: FloatArray, step: FloatArray, before: Evaluation, after: Evaluation
) -> FloatArray:
    """BFGS: correct the information along a step by how the score really changed."""
    real, expected = before.score - after.score, information @ step
    if not 0.5 < (real @ step) / (expected @ step) < 2:
        return information
    correction = np.outer(real, real) / (real @ step)
    return information + correction - np.outer(expected, expected) / (expected @ step)


def _largest(beta: FloatArray, names: Sequence[str]) -> list[str]:
    return [n for n, b in zip(names, beta, strict=True) if abs(b) >= abs(beta).max() / 4]
