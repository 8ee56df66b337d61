"""The monthly probability of default by LTV band (Kabai 2013, section 5.4)."""

import numpy as np
import pandas as pd
from scipy import stats

from mortgagelab.arrays import IntArray, Numeric
from mortgagelab.config.models import BandSettings
from mortgagelab.errors import notice
from mortgagelab.months import to_months, year_of
from mortgagelab.tape.tables import Panel


def band_of(ltv: Numeric, width: float, count: int) -> IntArray:
    """Bands are [low, high), and the last is open above. Rounding puts 0.3 into [0.3, 0.4)."""
    return np.clip(np.floor(np.round(np.asarray(ltv, float) / width, 5)), 0, count - 1).astype(int)


def estimate_bands(panel: pd.DataFrame | Panel, settings: BandSettings) -> pd.DataFrame:
    """Defaults per loan-month, with Clopper-Pearson limits. An empty band has no estimate."""
    counts, unknown = np.zeros((2, settings.count), int), 0
    for batch in Panel.of(panel).batches([settings.ltv, "months", "defaulted"]):
        counts += _count(batch, settings)[0]
        unknown += int(batch[settings.ltv].isna().sum())
    if unknown:
        notice(f"Rows with no LTV are in no band: {unknown:,}.")
    return _tabulate(counts, settings)


def estimate_bands_by_year(panel: pd.DataFrame | Panel, settings: BandSettings) -> pd.DataFrame:
    counts: dict[int, IntArray] = {}
    for batch in Panel.of(panel).batches([settings.ltv, "months", "defaulted", "period"]):
        codes, years = pd.factorize(year_of(to_months(batch.period)), size_hint=128)
        for year, own in zip(years, _count(batch, settings, codes, len(years)), strict=True):
            counts[year] = counts.get(year, 0) + own
    years = {year: _tabulate(counts[year], settings) for year in sorted(counts)}
    return pd.concat(years, names=["year"]).reset_index("year").reset_index(drop=True)


def _count(
    panel: pd.DataFrame, settings: BandSettings, group: IntArray | int = 0, groups: int = 1
) -> IntArray:
    """[group, loan-months or defaults, band]"""
    ltv = panel[settings.ltv].to_numpy(float)
    known = ~np.isnan(ltv)
    cells = (
        band_of(np.where(known, ltv, 0), settings.width, settings.count) + group * settings.count
    )
    sums = [
        np.bincount(cells, panel[name].to_numpy() * known, groups * settings.count)
        for name in ("months", "defaulted")
    ]
    return np.array(sums, int).reshape(2, groups, settings.count).swapaxes(0, 1)


def _tabulate(counts: IntArray, settings: BandSettings) -> pd.DataFrame:
    exposure, defaults = counts
    edges = np.round(np.arange(settings.count + 1) * settings.width, 10)
    months = np.where(exposure > 0, exposure, np.nan)
    tail = (1 - settings.confidence) / 2
    low = stats.beta.ppf(tail, defaults, months - defaults + 1)
    high = stats.beta.isf(tail, defaults + 1, months - defaults)
    return pd.DataFrame(
        {
            "ltv_low": edges[:-1],
            "ltv_high": edges[1:],
            "exposure": exposure,
            "defaults": defaults,
            "monthly_pd": defaults / months,
            "pd_low": np.where(defaults == 0, 0 * months, low),
            "pd_high": np.where(defaults == months, 1.0, high),
        }
    )
