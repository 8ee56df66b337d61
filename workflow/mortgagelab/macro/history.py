"""The observed economy as monthly series, with stated rules for what was not observed."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.errors import InputError, notice
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.metros import first_state
from mortgagelab.months import format_month
from mortgagelab.states import NATION, STATE_NAMES

GUIDE = "See docs/how-to/macro-data.md."
REQUIRED = {
    "hpi": "national house prices (FHFA's hpi_at_us_and_census.csv, or your own hpi)",
    "unemployment": "national unemployment (FRED's UNRATE.csv)",
    "mortgage_rate": "mortgage rates (PMMS_history.csv or FRED's MORTGAGE30US.csv)",
    "treasury_10y": "10-year Treasury yields (FRB_H15.csv or FRED's DGS10.csv)",
}
# Each is a series of its own. The models use `hpi`, for which macro.house_prices can put another.
PRICE_INDICES = (
    "hpi", "fmhpi", "hpi_purchase_only", "hpi_case_shiller", "hpi_case_shiller_unadjusted",
    "hpi_expanded", "hpi_distress_free", "hpi_nonmetro",
)  # fmt: skip
# Treasury tenors by their distance from six months.
_INDEX_TENORS = ("6m", "3m", "1m", "1y", "2y", "3y", "5y", "7y", "10y")
_LOWEST_UNEMPLOYMENT = 0.005


class _Points(NamedTuple):
    """A series by month, in order. A pandas Series would cost more than the work done on it."""

    months: IntArray
    values: FloatArray


class MacroHistory:
    """Observations with the columns series, region, month, value and name.

    `fed_prices` says how the Federal Reserve's scenarios are put on this history's price index.
    """

    def __init__(self, observations: pd.DataFrame, fed_prices: str = "restated") -> None:
        self.observations, self.fed_prices = observations, fed_prices
        self._filled: dict[tuple[str, str], _Points] = {}
        if missing := [series for series in REQUIRED if NATION not in self.regions(series)]:
            wanted = "; ".join(REQUIRED[series] for series in missing)
            regional = any(map(self.regions, missing))
            remedy = "If one of your regions is the nation, name it in macro.nation. " * regional
            raise InputError(f"macro.dir: no file covers {wanted}. {remedy}{GUIDE}")

    @classmethod
    def load(cls, path: str | Path) -> Self:
        table = pd.read_parquet(path)
        return cls(table, table.attrs.pop("fed_prices", "restated"))

    def save(self, path: str | Path) -> None:
        table = self.observations.copy(deep=False)
        table.attrs = {"fed_prices": self.fed_prices}
        table.to_parquet(path)

    def until(self, month: int) -> Self:
        """What had been observed by the end of a month. Later revisions cannot be undone.

        A region that starts later keeps only its level in that month, since loans are valued on it.
        """
        for series, text in REQUIRED.items():
            if (start := self.monthly(series).index[0]) > month:
                raise InputError(
                    f"macro.dir: {text} start in {format_month(start)}, and are needed by "
                    f"{format_month(month)}. Get a longer file."
                )
        known = self.observations[self.observations.month <= month]
        seen = {
            key: _Points(months[:count], values[:count])
            for key, (months, values) in self._observed.items()
            if (count := months.searchsorted(month, "right"))
        }
        late = [
            (series, region, month, self.window(series, region, month, month)[0])
            for series in ("hpi", "unemployment")
            for region in self.regions(series)
            if not seen.keys() & {(series, region), (f"{series}_unadjusted", region)}
        ]
        if late:
            levels = pd.DataFrame(late, columns=["series", "region", "month", "value"])
            levels["name"] = levels.region.map(self._metro_names).fillna("")
            known = pd.concat([known, levels], ignore_index=True)
        earlier = object.__new__(type(self))
        # Sorting the observations anew would take longer than most steps' work.
        earlier._observed = seen | {
            (s, r): _Points(np.array([m]), np.array([v])) for s, r, m, v in late
        }
        MacroHistory.__init__(earlier, known, self.fed_prices)
        return earlier

    @property
    def last_month(self) -> int:
        """The last month for which every required national series is known."""
        return min(int(self.monthly(series).index[-1]) for series in REQUIRED)

    def regions(self, series: str) -> list[str]:
        kinds = series, f"{series}_unadjusted"
        return sorted({region for kind, region in self._observed if kind in kinds})

    def parent(self, series: str, region: str) -> str:
        """A metro's first state if that has the series, else the nation."""
        state = first_state(self._metro_names.get(region, ""))
        return state if state and (series, state) in self._observed else NATION

    def monthly(self, series: str, region: str = NATION) -> pd.Series:
        """By month, first observation to last. Months between are interpolated, prices in logs."""
        months, values = self._monthly(series, region)
        return pd.Series(values, months, copy=True)

    def window(self, series: str, region: str, first: int, last: int) -> FloatArray:
        """A series over given months. Outside its span a region moves as its parent does, and
        the nation stays at its nearest value."""
        own = self._monthly(series, region)
        months = np.arange(first, last + 1)
        nearest = np.clip(months, own.months[0], own.months[-1])
        values = own.values[nearest - own.months[0]]
        if region == NATION or (nearest == months).all():
            return values
        low, high = min(first, nearest.min()), max(last, nearest.max())
        parent = self.window(series, self.parent(series, region), low, high)
        now, then = parent[months - low], parent[nearest - low]
        if series in PRICE_INDICES:
            return values * now / then
        return np.maximum(values + now - then, _LOWEST_UNEMPLOYMENT)

    def index_rate(self, first: int, last: int) -> FloatArray:
        """The rate that adjustable loans follow: 6-month LIBOR where it was observed, and
        elsewhere SOFR, or the Treasury yield of the nearest tenor, plus LIBOR's spread over it."""
        return np.interp(np.arange(first, last + 1), self._index_rate.index, self._index_rate)

    def index_gap(self, index: str) -> float:
        """How far a loan's own index usually lies above `index_rate`: 0 if it is not known."""
        series = {"sofr": "sofr", "treasury": "treasury_1y"}.get(index, "")
        if not self.regions(series):
            return 0.0
        return float((self.monthly(series) - self._index_rate).median())

    def economy(
        self, first: int, last: int, price_regions: Sequence[str], labour_regions: Sequence[str]
    ) -> Economy:
        """History as an economy of one path."""

        def regional(series: str, regions: Sequence[str]) -> FloatArray:
            return np.stack([self.window(series, r, first, last) for r in regions])[..., None]

        def national(series: str) -> FloatArray:
            return self.window(series, NATION, first, last)[:, None]

        return Economy(
            first_month=first,
            price_regions=tuple(price_regions),
            labour_regions=tuple(labour_regions),
            prices=regional("hpi", price_regions),
            unemployment=regional("unemployment", labour_regions),
            mortgage_rate=national("mortgage_rate"),
            index_rate=self.index_rate(first, last)[:, None],
            treasury_10y=national("treasury_10y"),
            observed_until=last,
        )

    def require_cover(self, first: int, last: int, max_carry_months: int) -> None:
        """Refuse months too far from a national series' span, and report those that are near."""
        for series, text in REQUIRED.items():
            months = self.monthly(series).index
            beyond = max(months[0] - first, last - months[-1])
            problem = (
                f"{text} run from {format_month(months[0])} to {format_month(months[-1])}, "
                f"and the loans need {format_month(first)} to {format_month(last)}"
            )
            if beyond > max_carry_months:
                raise InputError(
                    f"macro.dir: {problem}. Get a longer file, or raise macro.max_carry_months."
                )
            if beyond > 0:
                notice(f"The {problem}: the nearest value stands in.")
            seen = self._observations_of(series, NATION).months
            for start, end in pairwise(seen):
                if end - start > max(max_carry_months + 1, 12) and start < last and end > first:
                    raise InputError(
                        f"macro.dir: {text} have no value between {format_month(start)} and "
                        f"{format_month(end)}. Fill the gap, or raise macro.max_carry_months."
                    )

    def coverage(self) -> pd.DataFrame:
        """For each series and level of geography: the regions, the months that they span, when
        the first of them ends, and the values missing within their spans."""
        rows = [
            (series, level_of(region), months[0], months[-1], _missing(months))
            for (series, region), (months, _) in self._observed.items()
        ]
        table = pd.DataFrame(rows, columns=["series", "level", "first", "last", "missing"])
        spans = table.groupby(["series", "level"]).agg(
            regions=("first", "size"),
            first=("first", "min"),
            last=("last", "max"),
            earliest_end=("last", "min"),
            missing=("missing", "sum"),
        )
        months = ["first", "last", "earliest_end"]
        spans[months] = spans[months].map(format_month)
        return spans.reset_index()

    def report_gaps(self) -> None:
        """Give notice of where the rules for unobserved months apply to the required series."""
        ends = {series: format_month(self.monthly(series).index[-1]) for series in REQUIRED}
        if len(set(ends.values())) > 1:
            listed = ", ".join(f"{series} in {end}" for series, end in ends.items())
            notice(f"The national series end apart ({listed}). Each then stays at its last value.")
        table = self.coverage().replace({"unemployment_unadjusted": "unemployment"})
        spans = table[table.series.isin(REQUIRED)].groupby(["series", "level"], as_index=False)
        for row in spans.agg({"last": "max", "missing": "sum"}).itertuples():
            series = row.series
            if row.missing:
                notice(
                    f"Missing values of {series} ({row.level}) are interpolated: {row.missing:,}."
                )
            if row.last < ends[series]:
                notice(f"After {row.last}, {series} ({row.level}) moves as the wider area's does.")

    def _monthly(self, series: str, region: str) -> _Points:
        if (series, region) not in self._filled:
            seen, observed = self._observations_of(series, region)
            months = np.arange(seen[0], seen[-1] + 1)
            if series in PRICE_INDICES:
                values = np.exp(np.interp(months, seen, np.log(observed)))
            else:
                values = np.interp(months, seen, observed)
                values = values if (series, region) in self._observed else _without_seasons(values)
            self._filled[series, region] = _Points(months, values)
        return self._filled[series, region]

    def _observations_of(self, series: str, region: str) -> _Points:
        adjusted = (series, region) in self._observed
        return self._observed[series if adjusted else f"{series}_unadjusted", region]

    @cached_property
    def _observed(self) -> dict[tuple[str, str], _Points]:
        table = self.observations
        (kind, kinds), (place, places) = (pd.factorize(table[c]) for c in ("series", "region"))
        key, months = kind * len(places) + place, table.month.to_numpy(np.int64)
        order, values = np.lexsort((months, key)), table.value.to_numpy(float)
        groups = np.split(order, np.flatnonzero(np.diff(key[order])) + 1) if len(order) else []
        return {
            (kinds[kind[rows[0]]], places[place[rows[0]]]): _Points(months[rows], values[rows])
            for rows in groups
        }

    @cached_property
    def _metro_names(self) -> dict[str, str]:
        named = self.observations[self.observations.name != ""].drop_duplicates("region")
        return named.set_index("region").name.to_dict()

    @cached_property
    def _index_rate(self) -> pd.Series:
        libor = self.monthly("libor_6m") if self.regions("libor_6m") else pd.Series(dtype=float)
        sources = [libor]
        for series in ("sofr", *(f"treasury_{tenor}" for tenor in _INDEX_TENORS)):
            if self.regions(series):
                spreads = (libor - self.monthly(series)).dropna()
                sources.append(self.monthly(series) + (spreads.median() if len(spreads) else 0.0))
        return pd.concat([rates for rates in sources if len(rates)]).groupby(level=0).first()


def level_of(region: str) -> str:
    if region == NATION:
        return "nation"
    if region.isdecimal() and len(region) == 3:
        return "zip3"
    if region.isdecimal() or first_state(region):
        return "metro"
    return "state" if region in STATE_NAMES else "region"


def _missing(months: IntArray) -> int:
    """How many values a series skips, at its usual step."""
    steps = np.diff(months)
    return int(np.maximum(steps // np.median(steps) - 1, 0).sum()) if len(steps) else 0


def _without_seasons(values: FloatArray) -> FloatArray:
    """Divide by each calendar month's typical ratio to a centred one-year mean."""
    if len(values) <= 12:
        return values
    trend = np.convolve(values, np.array([0.5, *[1] * 11, 0.5]) / 12, "valid")
    ratios = np.full(-(-len(values) // 12) * 12, np.nan)
    ratios[6 : len(values) - 6] = values[6:-6] / np.where(trend == 0, np.nan, trend)
    by_season = np.sort(ratios.reshape(-1, 12), axis=0)  # the unknown come last
    counts, each = (~np.isnan(by_season)).sum(axis=0), np.arange(12)
    medians = (by_season[(counts - 1) // 2, each] + by_season[counts // 2, each]) / 2
    season = np.nan_to_num(medians, nan=1)
    return values / np.resize(season, len(values)) * season.mean()
