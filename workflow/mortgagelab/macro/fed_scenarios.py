"""The Federal Reserve's supervisory scenarios, and their prices on another index."""

import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.macro.scenario_tables import Point, ScenarioTable, read_table
from mortgagelab.months import format_month, parse_month
from mortgagelab.states import NATION

_PRICES = "price_index"
_RATES = ("unemployment", "mortgage_rate", "treasury_3m", "treasury_10y")
_TABLES = (".csv", ".txt", ".tsv", ".xlsx", ".xls")
_LARGEST_BYTES = 1_000_000  # the historic table has about 25,000
_LEAST_FALL = 0.05  # a smaller one says little of how two indices compare
_LEAD_MONTHS = 24  # by which two indices' peaks and troughs may differ

Quarters = dict[int, dict[str, float]]  # by their last month


class Fall(NamedTuple):
    """The deepest fall of an index."""

    peak: int
    trough: int
    ratio: float


# That of the Federal Reserve's index, for a scenario that comes without its historic table.
_CRISIS = Fall(parse_month("2006-03"), parse_month("2011-03"), 1 - 0.312)


def is_fed(table: ScenarioTable) -> bool:
    return {"scenario_name", "date"} <= set(table.columns)


def fed_points(path: str, table: ScenarioTable) -> tuple[list[str], list[Point], Fall]:
    """Changes since the last quarter before the scenario, which stands for the as-of month. Also
    returns the files that were read, and the deepest fall that the price index has had."""
    if missing := [name for name in (_PRICES, *_RATES) if name not in table.columns]:
        raise InputError(f"{path}: there is no column for {missing[0]}. Use the domestic table.")
    ahead = _quarters(table, observed=False)
    if not ahead:
        raise InputError(
            f"{path}: this is the historic table, not a scenario. Leave it out of scenarios, and "
            "keep it in the scenario's folder."
        )
    before, neighbours = min(ahead) - 3, dict(_tables_beside(path))
    # A later year's table has revised, and may have rebased, the price index.
    histories = [(_quarters(t, observed=True), name) for name, t in neighbours.items()]
    histories = [(quarters, name) for quarters, name in histories if before in quarters]
    if histories:
        observed, source = min(histories, key=lambda found: (max(found[0]), found[1]))
        base, fall = observed[before], deepest_fall({m: q[_PRICES] for m, q in observed.items()})
    else:
        source, base, fall = *_assume_base(path, neighbours | {path: table}, before), _CRISIS
    points = [Point(source, _PRICES, NATION, 0, False, base[_PRICES])]
    for month, quarter in ahead.items():
        place = f"{path}, {format_month(month)}"
        values = {_PRICES: quarter[_PRICES]} | {
            f"{name}_change" if name in base else name: (quarter[name] - base.get(name, 0)) / 100
            for name in _RATES
        }
        points += [Point(place, n, NATION, month - before, False, v) for n, v in values.items()]
    return list(dict.fromkeys([path, source])), points, fall


def deepest_fall(prices: Mapping[int, float]) -> Fall:
    peak = min(prices)
    deepest = Fall(peak, peak, 1.0)
    for month in sorted(prices):
        peak = month if prices[month] > prices[peak] else peak
        deepest = min(deepest, Fall(peak, month, prices[month] / prices[peak]), key=lambda f: f[2])
    return deepest


def restate_prices(
    name: str, points: list[Point], fed: Fall, own: Mapping[int, float]
) -> list[Point]:
    """Scale prices below their start, in logs, as the two indices' falls in one crisis compare.

    `own` is the national index that the model uses, by month.
    """
    base, *ahead = (point.value for point in points if point.quantity == _PRICES)
    if min(ahead) >= base:
        return points
    era = range(fed.peak - _LEAD_MONTHS, fed.trough + _LEAD_MONTHS + 1)
    fall = deepest_fall({m: own[m] for m in era if m in own}) if {*fed[:2]} <= {*own} else None
    if not fall or max(fall.ratio, fed.ratio) > 1 - _LEAST_FALL:
        notice(
            f"Scenario {name}: the Federal Reserve's price index and the one in use have no fall "
            "in common to compare, so its prices apply one for one."
        )
        return points
    power, lowest = math.log(fall.ratio) / math.log(fed.ratio), min(ahead) / base
    notice(
        f"Scenario {name}: the fall of {1 - lowest:.1%} in the Federal Reserve's price index is "
        f"restated as {1 - lowest**power:.1%} on the index in use. After {format_month(fed.peak)} "
        f"the first fell {1 - fed.ratio:.1%} and the second {1 - fall.ratio:.1%}. "
        "Set macro.fed_prices to as-published to apply it one for one."
    )
    return [
        point._replace(value=base * (point.value / base) ** power)
        if point.quantity == _PRICES and point.value < base
        else point
        for point in points
    ]


def _quarters(table: ScenarioTable, observed: bool) -> Quarters:
    columns = {name: table.numbers(name) for name in (_PRICES, *_RATES)}
    quarters = {}
    for n, (month, _) in enumerate(table.months("date")):
        values = {name: numbers[n] for name, numbers in columns.items()}
        if table.columns["scenario_name"][n].lower().startswith(("actual", "histor")) == observed:
            if values[_PRICES] > 0 and not any(map(math.isnan, values.values())):
                quarters[month] = values
            elif not observed:
                raise InputError(f"{table.places[n]}: a price index or a rate is missing.")
    return quarters


def _tables_beside(path: str) -> Iterable[tuple[str, ScenarioTable]]:
    for file in sorted(Path(path).parent.iterdir()):
        if (
            file.suffix.lower() in _TABLES
            and file.is_file()
            and file.stat().st_size < _LARGEST_BYTES
        ):
            try:
                with quietly():
                    table = read_table(str(file))
                if {"scenario_name", "date", _PRICES, *_RATES} <= set(table.columns):
                    _quarters(table, observed=False)
                    yield str(file), table
            except InputError:  # the folder's other files are not the scenario's concern
                continue


def _assume_base(
    path: str, tables: dict[str, ScenarioTable], before: int
) -> tuple[str, dict[str, float]]:
    """The starting price, by running the calmest scenario's first two quarters backwards."""
    starts = {}
    for name, table in tables.items():
        quarters = _quarters(table, observed=False)
        if min(quarters, default=0) == before + 3:
            first = quarters[before + 3][_PRICES]
            starts[name] = first, first / quarters.get(before + 6, quarters[before + 3])[_PRICES]
    source = min(starts, key=lambda name: abs(math.log(starts[name][1])))
    first, step = starts[source]
    caution = "This may understate the first quarter's fall. " * (step > 1.01)
    notice(
        f"{Path(path).name}: the Federal Reserve's historic domestic table is not in its folder. "
        f"Rates are taken at their published levels. Prices are taken to start from "
        f"{first * step:.1f}, by the first two quarters of {Path(source).name}. {caution}"
        "Add that table for the exact changes."
    )
    return source, {_PRICES: first * step}
