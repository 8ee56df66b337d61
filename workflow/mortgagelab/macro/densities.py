"""Backtest the economy's forecast distributions: refit at past origins, and score what followed."""

import logging
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mortgagelab.arrays import FloatArray
from mortgagelab.config.economy import EconomySettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.macro.fan import QUANTILES
from mortgagelab.macro.history import MacroHistory, level_of
from mortgagelab.macro.model import EconomyModel, fit_economy, with_long_history
from mortgagelab.macro.paths import BLOCK_PATHS, simulate_economy
from mortgagelab.months import format_month, month_number, parse_month, year_of
from mortgagelab.states import NATION

HORIZONS = (12, 36, 60)  # that are scored
_AHEAD = np.arange(12, 61, 12)
_BLOCKS = 16
_FIRST_FIT_YEARS = 13
_FIELDS = {
    "hpi": "prices",
    "unemployment": "unemployment",
    "mortgage_rate": "mortgage_rate",
    "treasury_10y": "treasury_10y",
}
_QUANTILE_COLUMNS = [f"q{100 * q:g}" for q in QUANTILES]
_KEYS = ["model", "series", "horizon_months"]
_COLUMNS = [*_KEYS, "origin", "region", "observed", "pit", "crps", *_QUANTILE_COLUMNS]
_LOG = logging.getLogger(__name__)


def rolling_origins(history: MacroHistory, settings: EconomySettings) -> range:
    """Decembers, from the first with 13 years to fit to, until the last with a year after it."""
    starts = [history.monthly(series).index[0] for series in _FIELDS]
    first = year_of(max(parse_month(settings.fit_from), *starts)) + _FIRST_FIT_YEARS
    last = history.monthly("hpi").index[-1] - 12
    return range(month_number(first, 12), last + 1, 12 * max(settings.backtest_every_years, 1))


def forecast_outcomes(
    history: MacroHistory, origins: Sequence[int], settings: EconomySettings, seed: int
) -> pd.DataFrame:
    """A row for each model, origin, series, region and year ahead whose outcome is known.

    Values are changes since the origin, of prices in logs. `pit` is the share of paths below the
    outcome. Metros are left out.
    """
    table = history.observations
    history = MacroHistory(table[~table.region.map(level_of).isin(["metro", "zip3"])])
    tables = []
    for origin in origins:
        _LOG.info("Forecasting from %s", format_month(origin))
        try:
            with quietly():
                known = history.until(origin)
                stein = fit_economy(known, origin, settings.model_copy(update={"model": "stein"}))
                models = with_long_history(stein, known), stein
        except InputError as error:
            notice(f"The backtest of the economy skips {format_month(origin)}. {error}")
            continue
        regions = {series: history.regions(series) for series in _FIELDS}
        forecasts = {str(m.settings.model): _simulated(m, known, regions, seed) for m in models}
        forecasts["random-walk"] = dict(_random_walks(known, origin, regions, settings))
        for series, names in regions.items():
            levels = _levels(history, series, names, origin + np.append(0, _AHEAD))
            observed = levels[:, 1:] - levels[:, :1]
            keys = pd.MultiIndex.from_product([names, _AHEAD], names=["region", "horizon_months"])
            for model, changes in forecasts.items():
                scores = pd.DataFrame(score_forecasts(changes[series], observed), keys)
                labels = {"model": model, "series": series, "origin": format_month(origin)}
                tables.append(scores.reset_index().assign(**labels))
    if not tables:
        return pd.DataFrame(columns=_COLUMNS)
    # A region is scored only where every model has a forecast.
    outcomes = pd.concat(tables, ignore_index=True)[_COLUMNS].dropna()
    shared = outcomes.groupby([*_KEYS[1:], "origin", "region"]).model.transform("size")
    return outcomes[shared == outcomes.model.nunique()].reset_index(drop=True)


def score_forecasts(paths: FloatArray, observed: FloatArray) -> dict[str, FloatArray]:
    """Flat arrays, from paths on the last axis. The continuous ranked probability score is
    E|X - y| - E|X - X'| / 2 (Gneiting and Raftery 2007), in the series' unit; lower is better."""
    count = paths.shape[-1]
    ordered, outcome = np.sort(paths.reshape(-1, count)), observed.reshape(-1, 1)
    spread = ordered @ (2 * np.arange(count) + 1 - count) / count**2
    quantiles = ordered[:, (np.array(QUANTILES) * count).astype(int)].T
    return {
        "observed": outcome[:, 0],
        "pit": (ordered < outcome).mean(axis=1),
        "crps": np.abs(ordered - outcome).mean(axis=1) - spread,
    } | dict(zip(_QUANTILE_COLUMNS, quantiles, strict=True))


def summarise_outcomes(outcomes: pd.DataFrame) -> pd.DataFrame:
    """hpi and unemployment pool the nation and the states. With _nation, they are its alone."""
    scored = outcomes[outcomes.horizon_months.isin(HORIZONS)]
    regional = scored.series.isin(scored.series[scored.region != NATION])
    nation = scored[regional & (scored.region == NATION)]
    scored = pd.concat([scored, nation.assign(series=nation.series + "_nation")])
    groups = scored.assign(
        coverage_90=scored.pit.between(0.05, 0.95),
        below_1=scored.pit < 0.01,
        above_99=scored.pit > 0.99,
    ).groupby(_KEYS)
    table = groups[["coverage_90", "below_1", "above_99", "crps"]].mean()
    return table.assign(outcomes=groups.size(), origins=groups.origin.nunique()).reset_index()


def _levels(
    history: MacroHistory, series: str, regions: Sequence[str], months: FloatArray
) -> FloatArray:
    """[region, month], with NaN outside each region's span."""
    values = np.array([history.monthly(series, r).reindex(months) for r in regions])
    return np.log(values) if series == "hpi" else values


def _simulated(
    model: EconomyModel, known: MacroHistory, regions: dict[str, list[str]], seed: int
) -> dict[str, FloatArray]:
    """Changes as [region, year, path], by series."""
    origin = parse_month(model.as_of)
    past = known.economy(origin, origin, regions["hpi"], regions["unemployment"])
    # Each origin has blocks of its own, so that the errors of sampling average out.
    first = _BLOCKS * year_of(origin)
    blocks = [simulate_economy(model, past, _AHEAD[-1], seed, first + b) for b in range(_BLOCKS)]
    changes = {}
    for series, field in _FIELDS.items():
        paths = np.concatenate([getattr(block, field)[..., ::12, :] for block in blocks], axis=-1)
        paths = (np.log(paths) if series == "hpi" else paths).reshape(-1, *paths.shape[-2:])
        changes[series] = paths[:, 1:] - paths[:, :1]
    return changes


def _random_walks(
    known: MacroHistory, origin: int, regions: dict[str, list[str]], settings: EconomySettings
) -> Iterator[tuple[str, FloatArray]]:
    """Normal, with the variance of the past yearly changes. Only prices have a drift."""
    months = np.arange(origin, parse_month(settings.fit_from) - 1, -12)[::-1]
    count, years = _BLOCKS * BLOCK_PATHS, _AHEAD[:, None] / 12
    normal = ndtri((np.arange(count) + 0.5) / count)
    for series, names in regions.items():
        steps = pd.DataFrame(np.diff(_levels(known, series, names, months)).T)
        drift, sd = (values.to_numpy()[:, None, None] for values in (steps.mean(), steps.std()))
        yield series, (series == "hpi") * drift * years + sd * np.sqrt(years) * normal
