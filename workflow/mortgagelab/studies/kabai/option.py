"""The value of an option under optimal exercise, by Longstaff and Schwartz's least squares."""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import numpy as np

from mortgagelab.arrays import FloatArray, Numeric

_PATHS_PER_TERM = 10


def longstaff_schwartz(
    payoff: FloatArray, states: Sequence[FloatArray], discount: Numeric, degree: int = 3
) -> FloatArray:
    """Each path's discounted payoff under the fitted exercise rule; their mean is the value.

    `payoff` and each state are exercise dates by paths, and `discount` is the factor for one
    period. The value of waiting is a polynomial in the states, fitted on paths in the money. Even
    paths follow the rule fitted on odd ones and the reverse, so that no path sees its own future.
    """
    powers = [
        combination
        for order in range(1, degree + 1)
        for combination in combinations_with_replacement(range(len(states)), order)
    ]
    value = payoff[-1].astype(float)
    for date in range(len(payoff) - 2, -1, -1):
        value *= discount
        paths = np.flatnonzero(payoff[date] > 0)
        if len(paths):
            basis = _polynomial(np.stack([state[date, paths] for state in states]), powers)
            waiting = np.empty(len(paths))
            for half in (paths % 2 == 0, paths % 2 == 1):
                waiting[half] = _regress(basis[:, ~half], value[paths[~half]]) @ basis[:, half]
            exercised = paths[payoff[date, paths] > waiting]
            value[exercised] = payoff[date, exercised]
    return value * discount


def _polynomial(states: FloatArray, powers: list[tuple[int, ...]]) -> FloatArray:
    """Terms by paths, lowest order first. Centring keeps the normal equations well conditioned."""
    centred = states - states.mean(axis=1, keepdims=True)
    terms: dict[tuple[int, ...], FloatArray] = {(): np.ones(states.shape[1])}
    for power in powers:
        terms[power] = terms[power[:-1]] * centred[power[-1]]
    return np.stack(list(terms.values()))


def _regress(basis: FloatArray, target: FloatArray) -> FloatArray:
    """Least squares on as many of the leading terms as the paths can support."""
    coefficients = np.zeros(len(basis))
    used = basis[: max(len(target) // _PATHS_PER_TERM, 1)]
    coefficients[: len(used)] = np.linalg.lstsq(used @ used.T, used @ target)[0]
    return coefficients
