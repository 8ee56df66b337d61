"""Read a scenario: a stress in the config, a user's CSV file or the Federal Reserve's."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mortgagelab.config.scenarios import Stresses, names_file
from mortgagelab.errors import InputError
from mortgagelab.files.records import split_records
from mortgagelab.files.sheets import Sheet, open_sheets
from mortgagelab.files.text import TextBlocks
from mortgagelab.months import month_number
from mortgagelab.states import NATION, STATE_NAMES

HISTORY = "history"
_RATES = ("unemployment", "mortgage_rate", "index_rate", "treasury_3m", "treasury_10y")
# What a scenario may give: the series that it sets, and the values that are believed.
QUANTITIES = {
    "price_change": ("hpi", -0.95, 100.0),
    "price_index": ("hpi", 1e-6, 1e9),
    **{rate: (rate, 0.0, 0.4) for rate in _RATES},
    **{f"{rate}_change": (rate, -0.24, 0.24) for rate in _RATES},
}
_LONGEST_MONTHS = 1200
_FED_PRICES = "house price index (level)"
_FED_RATES = {
    "unemployment rate": "unemployment_change",
    "mortgage rate": "mortgage_rate_change",
    "3-month treasury rate": "treasury_3m_change",
    "10-year treasury yield": "treasury_10y_change",
}
Row = tuple[str, dict[str, str]]  # its place, for messages, and its cells by header


class Point(NamedTuple):
    place: str
    quantity: str
    region: str
    month: int
    dated: bool  # a calendar month, and not a number of months after the as-of month
    value: float


@dataclass(frozen=True)
class Scenario:
    entry: str  # as in the config
    name: str
    files: list[str]
    points: list[Point]


def read_scenarios(entries: Sequence[str], stresses: Stresses) -> dict[str, Scenario]:
    """By name. Names become folders, which some systems do not tell apart by case."""
    found: dict[str, Scenario] = {}
    for scenario in (read_scenario(entry, stresses) for entry in dict.fromkeys(entries)):
        if other := found.get(scenario.name.lower()):
            raise InputError(
                f"scenarios: {other.entry} and {scenario.entry} would share the folder "
                f"scenarios/{scenario.name}. Rename one."
            )
        found[scenario.name.lower()] = scenario
    return {scenario.name: scenario for scenario in found.values()}


def read_scenario(entry: str, stresses: Stresses) -> Scenario:
    if HISTORY in stresses:
        raise InputError(f"stresses: {HISTORY} is the observed economy. Rename your stress.")
    if entry == HISTORY:
        return Scenario(entry, HISTORY, [], [])
    name = Path(entry).stem if names_file(entry) else entry
    if names_file(entry):
        files, points = _read_file(entry)
    elif entry in stresses:
        files, points = [], list(_stress_points(entry, stresses))
    else:
        raise InputError(
            f"scenarios: {entry} is neither a .csv file nor a known name. "
            f"{_suggest(entry, [HISTORY, *stresses])}"
        )
    if not re.fullmatch(r"\w([\w .+-]*\w)?", name) or name.lower() in (HISTORY, "summary.csv"):
        raise InputError(
            f"scenarios: {entry} needs another name. It names a folder, so use letters, digits, "
            f"spaces and . _ + - only, and not {HISTORY}."
        )
    _check(points)
    return Scenario(entry, name, files, points)


def _suggest(word: str, known: Iterable[str]) -> str:
    similar = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"Did you mean {similar[0]}?" if similar else f"Use {', '.join(known)}."


def _require_quantity(name: str, place: str) -> None:
    if name not in QUANTITIES:
        raise InputError(f"{place}: a scenario cannot set {name!r}. {_suggest(name, QUANTITIES)}")


def _check(points: list[Point]) -> None:
    forms: dict[tuple[str, str], str] = {}
    for place, quantity, region, month, dated, value in points:
        series, low, high = QUANTITIES[quantity]
        if not low <= value <= high:
            raise InputError(
                f"{place}: {quantity} is {value:g}, outside {low:g} to {high:g}. Rates and "
                "changes are fractions: 0.05 is five percent."
            )
        if not dated and not 0 <= month <= _LONGEST_MONTHS:
            raise InputError(f"{place}: month {month} is not from 0 to {_LONGEST_MONTHS}.")
        if region != NATION and series not in ("hpi", "unemployment"):
            raise InputError(f"{place}: {quantity} is national. Leave its region blank.")
        if (form := forms.setdefault((series, region), quantity)) != quantity:
            raise InputError(f"{place}: {region} has both {form} and {quantity}. Keep one.")


def _stress_points(name: str, stresses: Stresses) -> Iterator[Point]:
    for quantity, pairs in stresses[name].items():
        _require_quantity(quantity, f"stresses.{name}")
        for month, value in pairs:
            yield Point(f"stresses.{name}", quantity, NATION, month, False, value)


def _read_file(path: str) -> tuple[list[str], list[Point]]:
    if not Path(path).is_file():
        raise InputError(
            f"scenarios: there is no file {path}. Relative paths start from the config file's "
            "folder."
        )
    rows = _read_rows(path)
    if rows and _is_fed(rows):
        return _read_fed(path, rows)
    if rows and "month" not in rows[0][1]:
        raise InputError(f"{path}: there is no column named month. See docs/economy.md.")
    points = [point for row in rows for point in _user_points(*row)]
    if not points:
        raise InputError(f"{path}: there are no values under the header. See docs/economy.md.")
    return [path], points


def _first_sheet(path: str) -> Sheet | None:
    return next((sheet for sheets in open_sheets(path) for sheet in sheets), None)


def _read_rows(path: str) -> list[Row]:
    sheet = _first_sheet(path)
    if sheet is None or sheet.source.form != "text":
        raise InputError(f"{path}: is not a table in plain text. Save it as CSV.")
    blocks = TextBlocks(sheet.source, "auto", 1 << 16)
    lines = b"".join(block for _, block in blocks).decode().split("\n")
    rows = [
        (line, [cell.strip() for cell in cells])
        for line, cells in split_records(lines, 1, sheet.delimiter)
    ]
    header = [cell.lower() for cell in rows[0][1]] if rows else []
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"{path}: two columns are named {twice[0]}. Keep one.")
    for line, cells in rows[1:]:
        if any(cell and not any(header[n : n + 1]) for n, cell in enumerate(cells)):
            raise InputError(f"{path}, line {line}: a value has no header above it.")
    return [
        (f"{path}, line {line}", dict(zip(header, cells + [""] * len(header), strict=False)))
        for line, cells in rows[1:]
    ]


def _user_points(place: str, cells: dict[str, str]) -> Iterator[Point]:
    region = cells.get("region", "").upper() or NATION
    if region != NATION and region not in STATE_NAMES and not re.fullmatch(r"\d{5}", region):
        raise InputError(
            f"{place}: the region {region} is not US, a state such as CA or a five-digit metro "
            "code."
        )
    dated = not re.fullmatch(r"-?\d{1,9}", cells["month"])
    month = _calendar_month(cells["month"], place) if dated else int(cells["month"])
    for name, text in cells.items():
        if name not in ("month", "region", ""):
            _require_quantity(name, place)
            if text:
                yield Point(place, name, region, month, dated, _number(text, name, place))


def _calendar_month(text: str, place: str) -> int:
    """A quarter stands for its last month."""
    if quarter := re.fullmatch(r"(\d{4})[ -]?Q([1-4])", text.upper()):
        return month_number(int(quarter[1]), 3 * int(quarter[2]))
    if month := re.fullmatch(r"(\d{4})-(0?[1-9]|1[0-2])(-\d\d)?", text):
        return month_number(int(month[1]), int(month[2]))
    raise InputError(f"{place}: {text!r} is not a month such as 12, 2026-03 or 2026Q1.")


def _number(text: str, column: str, place: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"{place}: {column} is {text!r}, which is not a number.") from None


def _is_fed(rows: list[Row]) -> bool:
    return {"scenario name", "date"} <= set(rows[0][1])


def _is_actual(cells: dict[str, str]) -> bool:
    return cells["scenario name"].lower().startswith(("actual", "histor"))


def _read_fed(path: str, rows: list[Row]) -> tuple[list[str], list[Point]]:
    """Changes since the last quarter before the scenario, which stands for the as-of month."""
    if missing := [name for name in (_FED_PRICES, *_FED_RATES) if name not in rows[0][1]]:
        raise InputError(f"{path}: there is no column {missing[0]!r}. Use the domestic table.")
    ahead = [row for row in rows if not _is_actual(row[1])]
    if not ahead:
        raise InputError(
            f"{path}: this is the historic table, not a scenario. Leave it out of scenarios, and "
            "keep it in the scenario's folder."
        )
    before = min(_calendar_month(cells["date"], place) for place, cells in ahead) - 3
    historic, (base_place, base) = _fed_quarter(path, before)
    points = []
    for place, cells in ahead:
        month = _calendar_month(cells["date"], place) - before
        for column in (_FED_PRICES, *_FED_RATES):
            now, then = (
                _number(cells[column], column, place),
                _number(base[column], column, base_place),
            )
            if column == _FED_PRICES:
                points.append(Point(base_place, "price_index", NATION, 0, False, then))
                points.append(Point(place, "price_index", NATION, month, False, now))
            else:
                change = (now - then) / 100
                points.append(Point(place, _FED_RATES[column], NATION, month, False, change))
    return list(dict.fromkeys([path, historic])), list(dict.fromkeys(points))


def _fed_quarter(path: str, month: int) -> tuple[str, Row]:
    """The observed quarter, from the historic table beside the scenario that ends soonest after
    it: a later year's table has revised, and may have rebased, the price index."""
    found = []
    for candidate in sorted(Path(path).parent.glob("*.[cC][sS][vV]")):
        try:
            sheet = _first_sheet(str(candidate))
        except InputError:  # the folder's other files are not the scenario's concern
            continue
        if not (sheet and sheet.head and "scenario name" in " ".join(sheet.head[0][1]).lower()):
            continue
        rows = _read_rows(str(candidate))
        if rows and _is_fed(rows) and {_FED_PRICES, *_FED_RATES} <= set(rows[0][1]):
            actual = {_calendar_month(r[1]["date"], r[0]): r for r in rows if _is_actual(r[1])}
            if month in actual:
                found.append((max(actual), str(candidate), actual[month]))
    if not found:
        raise InputError(
            f"{path}: the quarter before the scenario is in the Federal Reserve's historic "
            "domestic table of the same year. Put that CSV file in the same folder."
        )
    return min(found)[1:]
