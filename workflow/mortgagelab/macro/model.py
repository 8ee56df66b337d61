"""A quarterly model of rates, house prices and unemployment (Stein et al. 2011, section 2.10).

The long-history model is the same but for house prices and their hold on unemployment.
"""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from pydantic import model_validator

from mortgagelab.arrays import FloatArray
from mortgagelab.config.economy import EconomySettings
from mortgagelab.errors import InputError, notice
from mortgagelab.macro.autoregression import MIN_QUARTERS, changes
from mortgagelab.macro.curve import MATURITIES, YieldCurve
from mortgagelab.macro.estimates import BUST_YEARS, CycleEstimate, LongHistory
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.housing import Housing
from mortgagelab.macro.prices import PriceEquation
from mortgagelab.macro.spreads import MortgageEquation, SpreadEquation
from mortgagelab.macro.unemployment import UnemploymentEquation
from mortgagelab.months import format_month, parse_month, year_of
from mortgagelab.resources import SHIPPED_ESTIMATES
from mortgagelab.states import NATION
from mortgagelab.stored import Record, Stored

Equation = TypeVar("Equation")
_LOG = logging.getLogger(__name__)


class Start(Record):
    """Where the equations stand in the as-of month (section 2.14.2)."""

    factors: list[float]
    mortgage_changes: tuple[float, float]
    prices: dict[str, tuple[float, float]]
    unemployment: dict[str, tuple[float, float, float]]


class EconomyModel(Stored):
    """The yield curve drives the other rates and the nation, which drives the states, which
    drive their metros."""

    format_version: int = 2
    as_of: str
    settings: EconomySettings
    curve: YieldCurve
    curve_rmse: dict[str, float]  # by maturity, at the filtered factors
    curve_error_lag: float  # the share of the 10-year yield's error that lasts a quarter
    index_spread: SpreadEquation
    mortgage_rate: MortgageEquation
    prices: dict[str, PriceEquation]
    unemployment: dict[str, UnemploymentEquation]
    parents: dict[str, dict[str, str]]  # by series and region
    start: Start
    # Of the long-history model, which takes from `prices` only each region's loading and pull.
    housing: Housing | None = None

    @model_validator(mode="before")
    @classmethod
    def _format_1_is_steins(cls, content: Any) -> Any:
        old = isinstance(content, dict) and content.get("format_version") == 1
        if old and isinstance(content.get("settings"), dict):
            return content | {"settings": content["settings"] | {"model": "stein"}}
        return content

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(np.square(list(self.curve_rmse.values())))))

    @property
    def turbulence(self) -> float:
        return float(self.housing.estimate.central.turbulence) if self.housing else 0.0

    def restarted(self, history: MacroHistory, as_of: int) -> Self:
        """The same equations, starting from another month of history."""
        changed: dict[str, Any] = {"as_of": format_month(as_of)}
        changed["start"] = _start(self, history, as_of)
        if self.housing:
            moved = _housing(self, self.housing.estimate, history, as_of)
            changed["housing"] = moved.model_copy(update={"sigmas": self.housing.sigmas})
        return self.model_copy(update=changed)

    def parameters(self) -> pd.DataFrame:
        """The national equations, as a table."""
        jobs = self.unemployment[NATION]
        prices = self.prices[NATION].model_dump(exclude={"pull"})
        if self.housing:
            prices = self.housing.estimate.central._asdict()
        drivers = "short_rate", "price_fall" if self.housing else "price_growth"
        equations = {
            **{f"CIR factor {n}": dict(f) for n, f in enumerate(self.curve.factors, start=1)},
            "yield curve": {"shift": self.curve.shift, "noise": self.curve.noise},
            "LIBOR spread": dict(self.index_spread),
            "mortgage rate": dict(self.mortgage_rate),
            "house prices": prices,
            "unemployment": jobs.model_dump(exclude={"band", "loadings"})
            | dict(zip(drivers, jobs.loadings, strict=True)),
        }
        rows = [(name, *item) for name, terms in equations.items() for item in terms.items()]
        return pd.DataFrame(rows, columns=["equation", "parameter", "value"])


def fit_economy(history: MacroHistory, as_of: int, settings: EconomySettings) -> EconomyModel:
    """Fit the model of the economy to what had been observed by the end of a month.

    Args:
        history: The observed series, such as `Run.history`.
        as_of: The month, counted from 0 in January 1970, as in the `month` of `Run.pool`.
        settings: A config's `economy`. Its `model` chooses the equations.

    Returns:
        The model. Its `parameters()` has the nation's `equation`, `parameter` and `value`.
    """
    history = history.until(as_of)
    model = _fit_stein(history, as_of, settings.model_copy(update={"model": "stein"}))
    return model if settings.model == "stein" else with_long_history(model, history)


def with_long_history(stein: EconomyModel, history: MacroHistory) -> EconomyModel:
    """Stein's model with the housing cycle of the long history, as known in its as-of month."""
    as_of, settings = parse_month(stein.as_of), stein.settings
    estimate = LongHistory.load(SHIPPED_ESTIMATES).known_by(as_of)
    jobs = stein.unemployment[NATION]
    if settings.unemployment_follows_prices:
        prices = history.monthly("hpi").loc[parse_month(settings.fit_from) : as_of]
        growth = changes(np.log(prices[prices.index % 3 == 2].to_numpy()))
        jobs = jobs.following_falls(estimate.unemployment_per_fall, 4 * BUST_YEARS, growth)
    return stein.model_copy(
        update={
            "settings": settings.model_copy(update={"model": "long-history"}),
            "housing": _housing(stein, estimate, history, as_of),
            "unemployment": stein.unemployment | {NATION: jobs},
        }
    )


def _housing(
    model: EconomyModel, estimate: CycleEstimate, history: MacroHistory, as_of: int
) -> Housing:
    parents, fit_from = model.parents["hpi"], model.settings.fit_from
    return Housing.fit(estimate, history, as_of, model.prices, parents, fit_from)


def _fit_stein(history: MacroHistory, as_of: int, settings: EconomySettings) -> EconomyModel:
    months = np.arange(parse_month(settings.fit_from), as_of + 1)
    ends, slowest = months % 3 == 2, settings.slowest_reversion

    def required(equation: Equation | None, subject: str) -> Equation:
        if equation is None:
            raise InputError(
                f"Too few quarters of {subject} lie between {settings.fit_from} and "
                f"{format_month(as_of)}: the model of the economy needs {MIN_QUARTERS + 3}. Use "
                "longer files, an earlier economy.fit_from or a later as_of."
            )
        return equation

    @cache
    def quarterly(series: str, region: str = NATION) -> FloatArray:
        return history.monthly(series, region).reindex(months[ends]).to_numpy()

    def growth(region: str) -> FloatArray:
        return changes(np.log(quarterly("hpi", region)))

    def jobless(region: str) -> FloatArray:
        excluded = np.isin(year_of(months[ends]), settings.exclude_years)
        return np.where(excluded, np.nan, quarterly("unemployment", region))

    yields = _yields(history, months)
    yields = yields.loc[:, yields.count() >= 3 * MIN_QUARTERS]
    required(yields.get("treasury_10y"), "10-year yields")
    _LOG.info("Fitting the yield curve")
    curve = YieldCurve.fit(yields, slowest, settings.rate_shift)
    errors = curve.errors(yields)
    factors = np.where(yields.notna().any(axis=1), curve.states(yields, 1 / 12), np.nan)[:, ends]
    short, bill = (curve.simulated_yield(factors, years) for years in (0.25, 0.5))

    treasury = quarterly("treasury_10y")
    spread = history.index_rate(months[0], as_of)[ends] - bill
    others = {"slope": treasury - bill} if len(curve.factors) > 1 else {}
    index_spread = None
    if history.regions("libor_6m"):
        index_spread = SpreadEquation.fit(quarterly("libor_6m") - bill, bill, slowest)
    if not others:
        notice("With one Treasury yield, the curve has one factor, and no slope of its own.")
    elif index_spread:
        others["libor_spread"] = spread
    mortgage_rate = MortgageEquation.fit(quarterly("mortgage_rate"), treasury, others, slowest)

    prices = required(PriceEquation.fit_nation(growth(NATION), short), "national house prices")
    jobs = UnemploymentEquation.fit_nation(jobless(NATION), short, growth(NATION), settings)
    settled = float(curve.simulated_yield(np.array([f.mean for f in curve.factors]), 0.25))
    trend = prices.constant + prices.loading * settled
    parents = {
        series: {r: history.parent(series, r) for r in history.regions(series) if r != NATION}
        for series in ("hpi", "unemployment")
    }
    model = EconomyModel(
        as_of=format_month(as_of),
        settings=settings,
        curve=curve,
        curve_rmse=((errors**2).mean() ** 0.5).to_dict(),
        curve_error_lag=np.clip(np.nan_to_num(errors.treasury_10y.autocorr(3)), 0, 0.95),
        index_spread=required(index_spread or SpreadEquation.fit(spread, bill, slowest), "yields"),
        mortgage_rate=required(mortgage_rate, "mortgage rates"),
        prices={NATION: prices}
        | _fit_regions(
            parents["hpi"],
            lambda r, parent: PriceEquation.fit_region(growth(r), growth(parent), trend, settings),
            PriceEquation(),
            "house prices",
        ),
        unemployment={NATION: required(jobs, "national unemployment")}
        | _fit_regions(
            parents["unemployment"],
            lambda r, parent: UnemploymentEquation.fit_region(
                jobless(r), jobless(parent), settings
            ),
            UnemploymentEquation(),
            "unemployment",
        ),
        parents=parents,
        start=Start(factors=[], mortgage_changes=(0, 0), prices={}, unemployment={}),
    )
    return model.restarted(history, as_of)


def _fit_regions(
    parents: dict[str, str],
    fit: Callable[[str, str], Equation | None],
    following: Equation,
    subject: str,
) -> dict[str, Equation]:
    _LOG.info("Fitting %s in %d regions", subject, len(parents))
    fits = {region: fit(region, parent) for region, parent in parents.items()}
    if short := sum(equation is None for equation in fits.values()):
        notice(
            f"Regions whose series of {subject} is too short for an equation move with their "
            f"state or the nation: {short:,}."
        )
    return {region: equation or following for region, equation in fits.items()}


def _yields(history: MacroHistory, months: np.ndarray) -> pd.DataFrame:
    series = {name: history.monthly(name) for name in MATURITIES if history.regions(name)}
    return pd.DataFrame(series).reindex(months)


def _start(model: EconomyModel, history: MacroHistory, as_of: int) -> Start:
    first = min(parse_month(model.settings.fit_from), as_of - 120)
    yields = _yields(history, np.arange(first, as_of + 1)).reindex(columns=list(model.curve_rmse))
    factors = model.curve.states(yields, 1 / 12)
    # The index is quarterly, so its last known growth may end before the as-of month.
    priced = min(as_of, int(history.monthly("hpi").index[-1]))
    short = model.curve.simulated_yield(factors, 0.25)

    @cache
    def log_prices(region: str) -> FloatArray:
        return np.log(history.window("hpi", region, priced - 15, priced)[::3])

    def price_driver(region: str) -> FloatArray:
        if region == NATION:
            return short[np.maximum(np.arange(priced - 12, priced + 1, 3) - first, 0)]
        return np.diff(log_prices(model.parents["hpi"][region]))

    def recent(series: str, region: str) -> tuple[float, float, float]:
        earliest, before, now = history.window(series, region, as_of - 6, as_of)[::3]
        return now, now - before, before - earliest

    # Changes in years that the fit left out carry no momentum.
    calm = not {year_of(as_of), year_of(as_of - 6)} & set(model.settings.exclude_years)
    jobs = {region: recent("unemployment", region) for region in model.unemployment}
    return Start(
        factors=factors[:, -1].tolist(),
        mortgage_changes=recent("mortgage_rate", NATION)[1:],
        prices={r: e.start(log_prices(r), price_driver(r)) for r, e in model.prices.items()},
        unemployment={r: start if calm else (start[0], 0, 0) for r, start in jobs.items()},
    )
