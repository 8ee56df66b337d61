"""House price paths for the study, from history or resampled, and the exhibits on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import stats

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.kabai import PriceSettings
from mortgagelab.errors import InputError, notice
from mortgagelab.macro.bootstrap import bootstrap_growth, disperse_houses
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import format_month, parse_month, to_dates
from mortgagelab.seeds import stream
from mortgagelab.states import NATION
from mortgagelab.studies.kabai.results import Tables

INDEX_NAMES = {"fmhpi": "Freddie Mac's house price index", "hpi": "the run's house price index"}
_FEWEST_OBSERVATIONS = 8
_SHOWN_MONTHS, _SHOWN_HOUSES, _CHECKED_PATHS = 156, 12, 2000


@dataclass(frozen=True)
class Houses:
    """Months by paths, from the first payment on."""

    index: FloatArray  # the price level over that at origination: all that the lender sees
    own: FloatArray  # the house's true value over its indexed value
    trend: FloatArray  # the price level over that of a look-back ago

    @classmethod
    def around(
        cls, levels: FloatArray, lookback: int, settings: PriceSettings, rng: np.random.Generator
    ) -> Self:
        """From index levels that start `lookback` months before origination."""
        now = levels[lookback + 1 :]
        months, paths = now.shape
        own = disperse_houses(months, paths, settings.dispersion_a, settings.dispersion_b, rng)
        return cls(now / levels[lookback], own, now / levels[1 : months + 1])


def observed_levels(
    history: MacroHistory, series: str, regions: Sequence[str], months: IntArray
) -> FloatArray:
    """The index at `months`, which has a column for each of the regions."""
    names, rows = np.unique(np.asarray(regions, str), return_inverse=True)
    first, last = int(months.min()), int(months.max())
    table = np.stack([history.window(series, name, first, last) for name in names])
    return table[rows, months - first]


def state_index(history: MacroHistory, wanted: str) -> str:
    """The series to follow states by."""
    held = NATION in history.regions("fmhpi")
    if wanted == "fmhpi" and not held:
        raise InputError(
            "kabai.prices.index is fmhpi, but macro.dir has no file of that index for the states "
            "and the nation. Add one, or set it to auto."
        )
    return "fmhpi" if held and wanted != "hpi" else "hpi"


@dataclass(frozen=True)
class PriceSample:
    """The histories of monthly log growth that paths are drawn from."""

    growth: list[FloatArray]
    description: str
    settings: PriceSettings

    @classmethod
    def gather(cls, history: MacroHistory, settings: PriceSettings) -> Self:
        """All metros, else all states, else the nation."""
        choices = ("fmhpi", "hpi") if settings.index == "auto" else (settings.index,)
        for level in ("metro", "state", "national"):
            for series in choices:
                regions = [r for r in history.regions(series) if _level(r) == level]
                known = [_until(history.monthly(series, region), settings) for region in regions]
                if known := [levels for levels in known if len(levels) > 12]:
                    first = format_month(min(levels.index[0] for levels in known))
                    last = format_month(max(levels.index[-1] for levels in known))
                    text = (
                        f"{len(known)} {level} series of {INDEX_NAMES[series]}, {first} to {last}"
                    )
                    return cls([np.diff(np.log(levels)) for levels in known], text, settings)
        raise InputError(
            f"kabai.prices: index {settings.index} has less than a year of house prices up to "
            f"{settings.until}. Set a later `until`, or add a longer file to macro.dir."
        )

    def draw(self, months: int, paths: int, lookback: int, seed: int) -> Houses:
        rng, block = stream(seed, "kabai", "index"), self.settings.mean_block_months
        growth = bootstrap_growth(self.growth, lookback + 1 + months, paths, block, rng)
        levels = np.exp(np.cumsum(growth, axis=0))
        return Houses.around(levels, lookback, self.settings, stream(seed, "kabai", "houses"))


def price_tables(history: MacroHistory, settings: PriceSettings, seed: int) -> Tables:
    """Figures 2, 12, 15 and 17, and what the bootstrap keeps of history."""
    sample = PriceSample.gather(history, settings)
    if " metro " not in sample.description:
        notice(f"With no metro house prices, Kabai's paths are drawn from {sample.description}.")
    series = state_index(history, settings.index)
    region = _or_nation(history, series, settings.region)
    labour = _or_nation(history, "unemployment", settings.region)
    unemployment = history.monthly("unemployment", labour)
    tables = {
        "bootstrap": _compare_trends(sample, seed),
        "mortgage_rate": _dated(history.monthly("mortgage_rate"), "rate"),
        "unemployment": _dated(unemployment, "rate").assign(region=labour),
    }
    rows = history.observations.query("series == @series and region == @region")
    observed = _until(rows.set_index("month").value.sort_index(), settings)
    if len(observed) < _FEWEST_OBSERVATIONS:
        return tables
    index = _until(history.monthly(series, region), settings).iloc[-_SHOWN_MONTHS:]
    levels = np.tile(index.to_numpy()[:, None], _SHOWN_HOUSES)
    own = Houses.around(levels, 0, settings, stream(seed, "kabai", "figure 12")).own
    houses = levels / levels[0] * np.vstack([np.ones(_SHOWN_HOUSES), own])
    tables["houses"] = _dated(index / index.iloc[0], "indexed").assign(
        **{f"house_{number}": path for number, path in enumerate(houses.T, 1)}
    )
    # Observations alone: months interpolated between quarters would repeat each increment.
    increments = np.log(observed).diff().dropna()
    tables["increments"] = _dated(increments, "increment")
    tables["normality"] = normality_test(increments.to_numpy()).assign(
        region=region, series=series, step_months=int(np.median(np.diff(observed.index)))
    )
    return tables


def normality_test(increments: FloatArray) -> pd.DataFrame:
    """The one-sample Kolmogorov-Smirnov test of figure 17, with the sample's own moments."""
    mean, sd = increments.mean(), increments.std(ddof=1)
    test = stats.kstest(increments, stats.norm(mean, sd).cdf, method="asymp")
    row = {"observations": len(increments), "mean": mean, "sd": sd}
    return pd.DataFrame([row | {"statistic": test.statistic, "p_value": test.pvalue}])


def _compare_trends(sample: PriceSample, seed: int) -> pd.DataFrame:
    """Growth over spans of years, in history, on the paths, and if months were drawn one by one."""
    drawn = np.log(sample.draw(240, _CHECKED_PATHS, 0, seed).index)
    monthly_sd = np.concatenate(sample.growth).std()
    rows = []
    for years in (1, 3, 5, 10):
        span = 12 * years
        seen = np.concatenate([(c := np.cumsum(g))[span:] - c[:-span] for g in sample.growth])
        if len(seen):
            paths = drawn[span:] - drawn[:-span]
            rows.append(
                {
                    "years": years,
                    "sd_history": seen.std(),
                    "sd_paths": paths.std(),
                    "sd_independent_months": monthly_sd * np.sqrt(span),
                    "falls_history": (seen < 0).mean(),
                    "falls_paths": (paths < 0).mean(),
                }
            )
    return pd.DataFrame(rows or [{"years": 1}]).assign(sample=sample.description)


def _level(region: str) -> str:
    return "national" if region == NATION else "state" if len(region) == 2 else "metro"


def _until(values: pd.Series, settings: PriceSettings) -> pd.Series:
    return values if settings.until == "latest" else values.loc[: parse_month(settings.until)]


def _or_nation(history: MacroHistory, series: str, region: str) -> str:
    if region in history.regions(series):
        return region
    notice(f"kabai.prices.region: {region} has no series {series}, so the nation's is shown.")
    return NATION


def _dated(values: pd.Series, name: str) -> pd.DataFrame:
    return pd.DataFrame({"month": to_dates(values.index), name: values.to_numpy()})
