"""Read a scenario: a stress in the config, a user's file or the Federal Reserve's."""

import datetime
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from mortgagelab.config.scenarios import Stresses, names_file
from mortgagelab.errors import InputError, quietly
from mortgagelab.macro.fed_scenarios import Fall, fed_points, is_fed, restate_prices
from mortgagelab.macro.places import same_area
from mortgagelab.macro.scenario_tables import QUANTITIES as QUANTITIES
from mortgagelab.macro.scenario_tables import Point as Point
from mortgagelab.macro.scenario_tables import read_table, require_quantity, suggest, user_points
from mortgagelab.months import month_number
from mortgagelab.states import NATION

if TYPE_CHECKING:  # every run reads its scenarios as it starts, so the imports are light
    from mortgagelab.macro.history import MacroHistory

HISTORY = "history"
_LONGEST_MONTHS = 1200
_LONGEST_NAME = 100  # bytes; it is part of several files' names
# Beyond these, a value with no unit is more likely a percentage than a fraction.
_FASTEST_YEARLY_RISE, _HIGHEST_INTEREST = 0.3, 0.2
_UNITS = "Rates and changes are fractions: 0.05 is five percent."
_PERCENT = " For percentages, put % in the column's header or after each value."
Row = tuple[str, dict[str, str]]  # its place, for messages, and its cells by header


@dataclass(frozen=True)
class Scenario:
    entry: str  # as in the config
    name: str
    files: list[str]
    points: list[Point]
    fed_fall: Fall | None = None  # of the Federal Reserve's price index, in a scenario of its own

    def points_for(self, history: "MacroHistory") -> list[Point]:
        """The points on a history's own price index, and under its own names for regions."""
        points = self.points
        if self.fed_fall and history.fed_prices == "restated":
            own = history.monthly("hpi").to_dict()
            points = restate_prices(self.name, points, self.fed_fall, own)
        known = {
            (series, region.casefold()): region
            for series in ("hpi", "unemployment")
            for region in history.regions(series)
        }

        def region_of(point: Point) -> str:
            keys = ((QUANTITIES[point.quantity][0], c.casefold()) for c in same_area(point.region))
            return next((known[key] for key in keys if key in known), point.region)

        return [point._replace(region=region_of(point)) for point in points]


def read_scenarios(entries: Sequence[str], stresses: Stresses) -> dict[str, Scenario]:
    """By name. Names become folders, which some systems do not tell apart by case."""
    found: dict[str, Scenario] = {}
    with quietly():  # each scenario's own step gives its notices
        scenarios = [read_scenario(entry, stresses) for entry in dict.fromkeys(entries)]
    for scenario in scenarios:
        if other := found.get(scenario.name.lower()):
            raise InputError(
                f"scenarios: {other.entry} and {scenario.entry} would share the folder "
                f"scenarios/{scenario.name}. Rename one."
            )
        found[scenario.name.lower()] = scenario
    return {scenario.name: scenario for scenario in found.values()}


def scenario_name(entry: str) -> str:
    words = re.findall(r"\w(?:[\w .+-]*\w)?", Path(entry).stem)
    return " ".join(words) if names_file(entry) else entry


def read_scenario(entry: str, stresses: Stresses) -> Scenario:
    if HISTORY in stresses:
        raise InputError(f"stresses: {HISTORY} is the observed economy. Rename your stress.")
    if entry == HISTORY:
        return Scenario(entry, HISTORY, [], [])
    name, fall = scenario_name(entry), None
    if names_file(entry):
        files, marked, fall = _read_file(entry)
    elif entry in stresses:
        files, marked = [], [(point, False) for point in _stress_points(entry, stresses)]
    else:
        raise InputError(
            f"scenarios: {entry} is neither a .csv file nor a known name. "
            f"{suggest(entry, [HISTORY, *stresses])}"
        )
    is_plain = re.fullmatch(r"\w([\w .+-]*\w)?", name) and len(name.encode()) <= _LONGEST_NAME
    if not is_plain or name.lower() in (HISTORY, "summary.csv"):
        raise InputError(
            f"scenarios: {entry} needs another name. It names a folder, so use up to "
            f"{_LONGEST_NAME} letters, digits, spaces and . _ + - only, and not {HISTORY}."
        )
    _check(marked, bool(files))
    return Scenario(entry, name, files, [point for point, _ in marked], fall)


def _check(points: list[tuple[Point, bool]], in_file: bool) -> None:
    """Each point comes with whether its unit was stated."""
    forms: dict[tuple[str, str], str] = {}
    today = datetime.date.today()
    start = min([month_number(today.year, today.month), *(p.month for p, _ in points if p.dated)])
    for (place, quantity, region, month, dated, value), unit_stated in points:
        series, low, high = QUANTITIES[quantity]
        remedy = "" if unit_stated else _UNITS + _PERCENT * in_file
        if not low <= value <= high:
            raise InputError(
                f"{place}: {quantity} is {value:g}, outside {low:g} to {high:g}. {remedy}".strip()
            )
        if not dated and not 0 <= month <= _LONGEST_MONTHS:
            raise InputError(f"{place}: month {month} is not from 0 to {_LONGEST_MONTHS}.")
        years = (month - start * dated) / 12 + 1
        soars = quantity == "price_change" and value > (1 + _FASTEST_YEARLY_RISE) ** years - 1
        dear = in_file and series not in ("hpi", "unemployment") and abs(value) > _HIGHEST_INTEREST
        if (soars or dear) and not unit_stated:
            raise InputError(
                f"{place}: {quantity} is {value:g}. Is that {value:g}%, or {value:.0%}? {remedy}"
            )
        if region != NATION and series not in ("hpi", "unemployment"):
            raise InputError(f"{place}: {quantity} is national. Leave its region blank.")
        if (form := forms.setdefault((series, region), quantity)) != quantity:
            raise InputError(f"{place}: {region} has both {form} and {quantity}. Keep one.")


def _stress_points(name: str, stresses: Stresses) -> Iterator[Point]:
    for quantity, pairs in stresses[name].items():
        require_quantity(quantity, f"stresses.{name}")
        for month, value in pairs:
            yield Point(f"stresses.{name}", quantity, NATION, month, False, value)


def _read_file(path: str) -> tuple[list[str], list[tuple[Point, bool]], Fall | None]:
    if not os.path.isfile(path):  # noqa: PTH113 (pathlib raises for a name that is too long)
        raise InputError(
            f"scenarios: there is no file {path}. Relative paths start from the config file's "
            "folder."
        )
    table = read_table(path)
    if is_fed(table):
        files, changes, fall = fed_points(path, table)
        return files, [(point, True) for point in changes], fall
    if points := list(user_points(table)):
        return [path], points, None
    raise InputError(
        f"{path}: there are no values under the header. See docs/how-to/stress-test.md."
    )
