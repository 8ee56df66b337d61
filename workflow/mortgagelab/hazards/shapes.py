"""Choose between a line and its univariate curve for each factor, on loans that are held out."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.models import BinningSettings
from mortgagelab.factors.definitions import factor_of
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.binning import UnivariateCurve, bin_columns
from mortgagelab.hazards.events import EVENTS, months_at_risk
from mortgagelab.hazards.signs import direction, monotone
from mortgagelab.tape.tables import Panel

SAMPLE_ROWS = 600_000
_QUIET_ROWS = 60_000  # rows with no event that are kept, and weighted, to compare the fits
_FEWEST_EVENTS = 300
_TIE = 1.0  # of the held-out log likelihood; a tie keeps the line
_AGE_KNOTS = np.array([0, 6, 12, 24, 48, 96, 360])


def spline_term(curve: UnivariateCurve, factor: str, sign: int) -> Term:
    """The curve, stretched to span as much as the factor does and to rise with it. So its
    coefficient reads as a mean slope, like a line's."""
    term = monotone(curve.as_term(factor), sign)
    values = np.array(term.values) * (direction(term) or 1)
    if term.is_linear or not np.ptp(values):
        return Term.linear(factor)
    stretched = term.knots[0] + (values - values.min()) / np.ptp(values) * np.ptp(term.knots)
    return term.model_copy(update={"values": list(stretched)})


def better_as_curves(
    sample: pd.DataFrame,
    name: str,
    factors: Sequence[str],
    signs: Mapping[str, int],
    binning: BinningSettings,
) -> list[str]:
    """Each half of the loans is predicted from the other by a Poisson model of all the factors,
    with one of them at a time as its curve."""
    rows = sample.dropna(subset=list(factors))
    candidates = [f for f in factors if not factor_of(f).indicator and ":" not in f]
    if rows[EVENTS[name]].sum() < _FEWEST_EVENTS:
        return []
    half = pd.factorize(rows.loan)[0] % 2
    curves = [bin_columns(Panel(rows[half == k]), candidates, binning) for k in range(2)]
    happened, every = rows[EVENTS[name]].to_numpy() == 1, len(rows) // _QUIET_ROWS + 1
    kept = happened | (np.arange(len(rows)) % every == 0)
    rows, half, happened = rows[kept], half[kept], happened[kept]
    exposure = months_at_risk(rows, name).to_numpy().clip(1e-9) * np.where(happened, 1, every)
    ages = rows.age.to_numpy(float)[:, None].clip(_AGE_KNOTS[:-1], _AGE_KNOTS[1:])
    lines = [Term.linear(factor).transform(rows[factor]) for factor in factors]
    x = np.column_stack([_standardised(np.column_stack([*lines, ages])), np.ones(len(rows))])

    def held_out(x: FloatArray, seen: np.ndarray, beta: FloatArray) -> tuple[float, FloatArray]:
        beta = _fit_poisson(x[seen], happened[seen], exposure[seen], beta)
        logs = x[~seen] @ beta
        return logs @ happened[~seen] - np.exp(logs) @ exposure[~seen], beta

    gains = dict.fromkeys(candidates, 0.0)
    for k in range(2):
        level = np.append(np.zeros(x.shape[1] - 1), np.log(happened.sum() / exposure.sum()))
        straight, beta = held_out(x, half == k, level)
        for factor in candidates:
            if (curve := curves[k][factor][name]) is not None:
                bent = x.copy()
                values = spline_term(curve, factor, signs.get(factor, 0)).transform(rows[factor])
                bent[:, factors.index(factor)] = _standardised(values)
                gains[factor] += held_out(bent, half == k, beta)[0] - straight
    return [factor for factor, gain in gains.items() if gain > _TIE]


def _standardised(x: FloatArray) -> FloatArray:
    return (x - x.mean(axis=0)) / np.maximum(x.std(axis=0), 1e-12)


def _fit_poisson(
    x: FloatArray, y: np.ndarray, exposure: FloatArray, beta: FloatArray
) -> FloatArray:
    """By Newton's method, with a weak ridge that keeps a rare category's coefficient finite."""
    ridge = np.diag([*[0.1] * (len(beta) - 1), 0])
    for _ in range(30):
        expected = exposure * np.exp(x @ beta)
        score = x.T @ (y - expected) - ridge @ beta
        step = np.linalg.solve((x.T * expected) @ x + ridge, score)
        beta = beta + step / max(1, np.abs(step).max())
        if step @ score < 0.01:
            break
    return beta
