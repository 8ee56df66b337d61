"""The paper's worked numbers, its appendices, and the curves of figures 4 and 7. In years."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.stats import truncexpon

from mortgagelab.config.ekhaus import EkhausSettings
from mortgagelab.studies.ekhaus import formulas
from mortgagelab.studies.scorecard import Measured

_EXACT = 1e-6  # relative difference under which a formula holds
_POINTS = 401


def probability_curve(settings: EkhausSettings) -> pd.DataFrame:
    hazard = formulas.ltv_hazard(settings.example_ltv, settings.beta)
    relative = np.linspace(0, 4, _POINTS)
    chance = formulas.assistance_probability(relative, settings.assistance.probability_at_mean)
    return pd.DataFrame({"years": relative / hazard, "probability": chance})


def factor_curves(settings: EkhausSettings) -> pd.DataFrame:
    hazard, spread = formulas.ltv_hazard(settings.example_ltv, settings.beta), settings.contagion
    years = np.linspace(0, settings.truncation_months / 12, _POINTS)
    return pd.DataFrame(
        {
            "years": years,
            "truncation": formulas.truncation_factor(years, hazard, years[-1]),
            "contagion": formulas.contagion_factor(years, spread.loans, spread.alpha),
        }
    )


def moment_table(settings: EkhausSettings) -> pd.DataFrame:
    """Appendix B's formulas beside SciPy's truncated exponential."""
    ltv = np.unique([*settings.categories, settings.example_ltv])
    hazard, cutoff = formulas.ltv_hazard(ltv, settings.beta), settings.truncation_months / 12
    mean, sd = formulas.truncated_moments(hazard, cutoff)
    reference = truncexpon(hazard * cutoff, scale=1 / hazard)
    return pd.DataFrame(
        {
            "ltv": ltv,
            "untruncated_mean": 1 / hazard,
            "mean": mean,
            "reference_mean": reference.mean(),
            "sd": sd,
            "reference_sd": reference.std(),
            "printed_ratio": formulas.printed_ratio(hazard * cutoff),
            "reference_ratio": reference.mean() / (np.sqrt(3) * reference.std()),
        }
    )


def ratio_series(terms: int) -> list[float]:
    """Taylor coefficients of mean / (sqrt(3) sd) in hazard * cutoff, by Cauchy's integral."""
    mean, sd = formulas.truncated_moments(1.0, np.exp(2j * np.pi * np.arange(64) / 64))
    return list(np.fft.fft(np.sqrt((mean / sd) ** 2 / 3)).real[:terms] / 64)


def measure_formulas(settings: EkhausSettings) -> Iterator[Measured]:
    low, high = (formulas.ltv_hazard(ltv, settings.beta) for ltv in (0.93, 0.97))
    at_mean = formulas.assistance_probability(1.0, settings.assistance.probability_at_mean)
    yield Measured("section 3", "mean years to default at LTV 0.93", 1 / low)
    item = "95th percentile of years to default at LTV 0.97"
    yield Measured("section 3", item, formulas.default_time(0.95, high))
    yield Measured("section 4", "hazard at LTV 0.97", high)
    yield Measured(
        "section 4", "probability of assistance at the mean time", at_mean, calibrated=True
    )

    moments = moment_table(settings)
    for name, factor in {
        "mean": moments["mean"] / moments.reference_mean,
        "variance": (moments.sd / moments.reference_sd) ** 2,
        "ratio": moments.printed_ratio / moments.reference_ratio,
    }.items():
        holds = float((abs(factor - 1) < _EXACT).all())
        note = f"It gives {factor.mean():.6f} times the value from SciPy's truncated exponential."
        yield Measured("appendix B", f"the formula of the {name} holds", holds, note=note)
    constant, *coefficients = ratio_series(4)
    for power, coefficient in enumerate(coefficients, 1):
        yield Measured("appendix B", f"series: divisor of term {power}", 1 / coefficient)
    yield Measured("appendix B", "limit of mean / (sqrt(3) sd) for a short cutoff", constant)
    mean, sd = formulas.truncated_moments(1.0, 100.0)
    yield Measured("appendix B", "limit of mean / sd for a long cutoff", mean / sd)

    curves = factor_curves(settings).iloc[1:-1]
    overtaken = curves.years[curves.contagion < curves.truncation]
    holds = float(len(overtaken) > 0 and overtaken.index[0] > curves.index[0])
    note = f"Contagion is the lower from year {overtaken.min():.1f}." if len(overtaken) else ""
    item = "truncation bites first and contagion overtakes it"
    yield Measured("appendix C", item, holds, note=note)
