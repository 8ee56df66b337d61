"""How a borrower's monthly probability of default follows LTV (sections 5.4 and 6.3)."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.errors import InputError
from mortgagelab.hazards.bands import band_of
from mortgagelab.studies.kabai.results import Tables

# From the true LTV, and the index over its level a look-back ago, to a monthly probability
Behaviour = Callable[[FloatArray, Numeric], FloatArray]
_BAND_COLUMNS = ["ltv_low", "ltv_high", "exposure", "defaults"]


@dataclass(frozen=True)
class BandBehaviour:
    """The band's probability, divided by the price trend: a borrower who has seen prices rise by
    a quarter is a fifth less likely to default. With no look-back the trend is 1."""

    width: float
    monthly_pd: FloatArray
    lookback_months: int = 0

    @classmethod
    def from_bands(cls, pooled: pd.DataFrame, lookback_months: int = 0) -> Self:
        return cls(float(pooled.ltv_high.iloc[0]), pooled.pooled_pd.to_numpy(), lookback_months)

    @classmethod
    def from_tables(cls, tables: Tables) -> Self | None:
        """What the behaviour step found, or None if it had no bands."""
        if "bands" not in tables:
            return None
        return cls.from_bands(tables["bands"], int(tables["behaviour"].lookback_months[0]))

    def __call__(self, ltv: FloatArray, trend: Numeric) -> FloatArray:
        band = band_of(ltv, self.width, len(self.monthly_pd))
        return np.minimum(self.monthly_pd[band] / trend, 1.0)


def threshold(level: float) -> Behaviour:
    """Schelkle's first model: default is certain once LTV passes a level."""
    return lambda ltv, _: (ltv > level).astype(float)


def double_trigger(probability: float) -> Behaviour:
    """Schelkle's second model: one monthly probability under water, and none above it."""
    return lambda ltv, _: (ltv > 1) * probability


def pool_thin_bands(bands: pd.DataFrame, min_defaults: int) -> pd.DataFrame:
    """Add each band's `group` and `pooled_pd`. From the lowest LTV up, bands are joined until they
    hold `min_defaults`; what is left at the top joins the last full group."""
    groups, full, held = [], 0, 0
    for defaults in bands.defaults:
        groups.append(full)
        held += defaults
        if held >= min_defaults:
            full, held = full + 1, 0
    table = bands.assign(group=np.minimum(groups, max(full - 1, 0)))
    totals = table.groupby("group")[["defaults", "exposure"]].transform("sum")
    return table.assign(pooled_pd=totals.defaults / totals.exposure)


def read_bands(path: str | Path) -> pd.DataFrame:
    """The bands that another run wrote."""
    place = f"kabai.behaviour.bands_file: {path}"
    try:
        bands = pd.read_csv(path)[_BAND_COLUMNS].astype(float)
    except (OSError, ValueError, KeyError) as error:
        raise InputError(
            f"{place} should be a run's bands/bands.csv, with numbers under "
            f"{', '.join(_BAND_COLUMNS)} ({error})."
        ) from error
    if not (bands.defaults.between(0, bands.exposure).all() and bands.exposure.sum() > 0):
        raise InputError(f"{place} needs some exposure, and defaults from 0 to each band's own.")
    edges = np.arange(len(bands) + 1) * bands.ltv_high[0]
    even = np.allclose(bands.ltv_low, edges[:-1]) and np.allclose(bands.ltv_high, edges[1:])
    if not (even and edges[1] > 0):
        raise InputError(f"{place} needs bands of one width, in order from an LTV of 0.")
    return bands
