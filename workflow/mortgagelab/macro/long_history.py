"""Estimate the housing cycle from 18 countries since 1870, as it could be known in each year."""

from pathlib import Path

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from python_calamine import CalamineError
from scipy.optimize import approx_fprime, minimize
from scipy.special import logsumexp

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError
from mortgagelab.macro.cycle import SPELL_YEARS, USUAL_UNREST, Cycle, Position, later_growth
from mortgagelab.macro.estimates import BUST_YEARS, CycleEstimate, LongHistory

CREDIT = (
    "Estimated from the Jordà-Schularick-Taylor Macrohistory Database, release 6 (Jordà, "
    "Schularick and Taylor 2017), whose house prices are those of Knoll, Schularick and Steger "
    "(2017). The database is licensed for non-commercial use."
)
CUT_OFFS = range(1970, 2021, 5)
# The world wars and the inflations that followed, when prices were controlled or meaningless.
_WAR_YEARS = [*range(1914, 1925), *range(1939, 1950)]
_FIRST_GUESS = np.array([2.0, -1.5, 4.0, -5.0, 0.5, -1.0])
_NODES, _WEIGHTS = hermegauss(15)
_COLUMNS = ["year", "iso", "hpnom", "unemp"]


def read_countries(path: str | Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Log house prices and unemployment by year and country, from the database's workbook."""
    try:
        table = pd.read_excel(path, engine="calamine", usecols=_COLUMNS)
        table = table.pivot(index="year", columns="iso").astype(float)
    except (OSError, ValueError, CalamineError) as error:
        raise InputError(
            f"{path}: not the Macrohistory Database's workbook, with the columns "
            f"{', '.join(_COLUMNS)} ({error})."
        ) from error
    table = table.reindex(range(table.index.min(), table.index.max() + 1))
    table[table.index.isin(_WAR_YEARS)] = np.nan
    return np.log(table.hpnom), table.unemp / 100


def estimate_long_history(log_prices: pd.DataFrame, unemployment: pd.DataFrame) -> LongHistory:
    estimates = [estimate_cycle(log_prices.loc[:y], unemployment.loc[:y]) for y in CUT_OFFS]
    return LongHistory(credit=CREDIT, estimates=estimates)


def estimate_cycle(log_prices: pd.DataFrame, unemployment: pd.DataFrame) -> CycleEstimate:
    """The parameters whose forecasts, 1 to 5 years from every year, make what followed likeliest.

    Forecasts overlap and countries move together, so the covariance is a sandwich: the sum of
    one clustered by country and one by decade, which errs on the wide side.
    """
    position, outcomes = Position.of(log_prices.to_numpy()), later_growth(log_prices.to_numpy())
    used = np.isfinite(position.gap + outcomes[..., 0])
    position, outcomes = Position(*(values[used] for values in position)), outcomes[used]

    def fits(point: FloatArray) -> FloatArray:
        return _log_likelihood(Cycle.at(point), position, outcomes)

    point = minimize(lambda point: -fits(point).mean(), _FIRST_GUESS, method="BFGS").x
    scores = pd.DataFrame(approx_fprime(point, fits, 1e-6))
    curvature = approx_fprime(point, lambda at: approx_fprime(at, fits, 1e-5).sum(axis=0), 1e-4)
    years, countries = np.nonzero(used)
    sums = [scores.groupby(by).sum() for by in (countries, log_prices.index[years] // 10)]
    influence = np.linalg.solve(curvature, np.vstack(sums).T)

    falls = (-log_prices.diff(BUST_YEARS)).clip(lower=0)
    both = pd.concat([falls.stack(), unemployment.diff(BUST_YEARS).stack()], axis=1).dropna()
    return CycleEstimate(
        until=log_prices.index[-1],
        country_years=used.sum(),
        point=point.round(4).tolist(),
        error_root=np.linalg.cholesky(influence @ influence.T).round(4).tolist(),
        unemployment_per_fall=round(np.polyfit(both[0], both[1], 1)[0], 4),
    )


def _log_likelihood(cycle: Cycle, position: Position, outcomes: FloatArray) -> FloatArray:
    """By starting year, summed over the horizons. Turbulence is integrated out by quadrature."""
    mean = cycle.mean(position.growth - cycle.drift, position.gap)
    errors = outcomes - mean - cycle.drift * np.arange(1, SPELL_YEARS + 1)
    variances = cycle.sigma**2 * cycle.variance(position.unrest / USUAL_UNREST)
    variances = variances[..., None] * np.exp(2 * cycle.turbulence * _NODES)
    terms = -(np.nan_to_num(errors)[..., None] ** 2 / variances + np.log(variances)) / 2
    return (logsumexp(terms, axis=-1, b=_WEIGHTS) * np.isfinite(errors)).sum(axis=1)
