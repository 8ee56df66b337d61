"""The rows of a scenario file, however it was saved, and the points that a user's own gives."""

import difflib
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from mortgagelab.errors import InputError, notice
from mortgagelab.files.dates import customary_order, parse_date, proven_orders
from mortgagelab.files.numbers import decimal_marks, is_missing, label, parse_number
from mortgagelab.files.records import Record, split_records
from mortgagelab.files.sheets import Sheet, open_sheets
from mortgagelab.files.text import TextBlocks
from mortgagelab.macro.places import us_region
from mortgagelab.states import NATION

_RATES = ("unemployment", "mortgage_rate", "index_rate", "treasury_3m", "treasury_10y")
# What a scenario may give: the series that it sets, and the values that are believed.
QUANTITIES = {
    "price_change": ("hpi", -0.95, 100.0),
    "price_index": ("hpi", 1e-6, 1e9),
    **{rate: (rate, 0.0, 0.4) for rate in _RATES},
    **{f"{rate}_change": (rate, -0.24, 0.24) for rate in _RATES},
}
_MONTHS_IN = {"month": 1, "months": 1, "date": 1, "period": 1, "quarter": 3, "year": 12}
_REGIONS = ("region", "state", "metro", "msa", "cbsa", "area", "province")
_SYNONYMS = {
    r"(house|home)_prices?": "price",
    r"^(hpi|price)$": "price_index",
    r"^hpi_": "price_",
    r"unemployment_rate": "unemployment",
    r"^(3_month|3m)_treasury(_rate|_yield)?|^yield_3m": "treasury_3m",
    r"^(10_year|10y)_treasury(_rate|_yield)?|^yield_10y": "treasury_10y",
    r"(_in)?_(pct|percent|bps|level)$": "",
}


class Point(NamedTuple):
    place: str
    quantity: str
    region: str
    month: int
    dated: bool  # a calendar month, and not a number of months after the as-of month
    value: float


@dataclass(frozen=True)
class ScenarioTable:
    """Columns go by their plain names, such as price_index for "House Price Index (Level)"."""

    name: str
    headings: dict[str, str]  # as written, with any unit from the row below
    places: list[str]  # of the rows, for messages
    columns: dict[str, list[str]]

    def numbers(self, name: str) -> list[float]:
        """As they are written. NaN where a cell is empty or says that it is missing."""
        texts = self.columns[name]
        decimal = "," if decimal_marks(texts, name == "price_index") == {","} else "."
        values = [parse_number(text, decimal) for text in texts]
        for place, text, value in zip(self.places, texts, values, strict=True):
            if math.isnan(value) and not is_missing(text):
                raise InputError(f"{place}: {name} is {text[:60]!r}, which is not a number.")
        return values

    def months(self, name: str) -> list[tuple[int, bool]]:
        """Each row's month, and whether it is a date. A quarter stands for its last month."""
        texts = self.columns[name]
        orders = proven_orders(texts) or {
            customary_order(texts) or "mdy",
            customary_order(texts) or "dmy",
        }
        found = []
        for place, text in zip(self.places, texts, strict=True):
            if count := re.fullmatch(r"(-?\d{1,4})([.,]0*)?", text):
                found.append((int(count[1]) * _MONTHS_IN[name], False))
                continue
            month, *others = {parse_date(text, order) for order in orders}
            if math.isnan(month) or others:
                raise InputError(
                    f"{place}: {text[:60]!r} is not a month that can be read in only one way, "
                    "such as 12, 2026-03 or 2026Q1."
                )
            found.append((int(month) + 2 * bool(re.search("[Qq][1-4]", text)), True))
        return found


def read_table(path: str) -> ScenarioTable:
    """The one table in the file that has a column of months."""
    sheets = [sheet for sheets in open_sheets(path) for sheet in sheets if sheet.head]
    if not sheets:
        raise InputError(
            f"{path}: there are no values under the header. See docs/how-to/stress-test.md."
        )
    headed = [(sheet, at) for sheet in sheets if (at := _header_line(sheet)) is not None]
    if not headed:
        raise InputError(f"{path}: there is no column named month. See docs/how-to/stress-test.md.")
    if len(headed) > 1:
        both = " and ".join(sheet.name for sheet, _ in headed[:2])
        raise InputError(f"{both} each hold a scenario. Save each as a file of its own.")
    sheet, start = headed[0]
    (_, header), *rows = (record for record in _records(sheet) if record[0] >= start)
    names = list(map(_plain_name, header))
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{sheet.name}: two columns are named {twice[0]}. Keep one.")
    rows = [(line, list(map(str.strip, cells)) + [""] * len(names)) for line, cells in rows]
    if rows and not re.search(r"\d", "".join(rows[0][1])):
        header = [f"{cell} {unit}" for cell, unit in zip(header, rows.pop(0)[1], strict=False)]
    rows = [row for row in rows if not _is_note(row[1], header)]
    for line, cells in rows:
        if any(cell and not any(names[n : n + 1]) for n, cell in enumerate(cells) if n):
            raise InputError(f"{sheet.name}, line {line}: a value has no header above it.")
    return ScenarioTable(
        sheet.name,
        dict(zip(names, header, strict=True)),
        [f"{sheet.name}, line {line}" for line, _ in rows],
        {name: [cells[n] for _, cells in rows] for n, name in enumerate(names) if name},
    )


def user_points(table: ScenarioTable) -> Iterator[tuple[Point, bool]]:
    """Each point, and whether the file states its unit."""
    when = next(name for name in _MONTHS_IN if name in table.columns)
    where = next((name for name in _REGIONS if name in table.columns), "")
    if len(keys := [name for name in table.columns if name in (*_MONTHS_IN, *_REGIONS)]) > 1 + bool(
        where
    ):
        raise InputError(f"{table.name}: has {', '.join(keys)}. Keep one month and one region.")
    regions = [_region(text) for text in table.columns.get(where, [""] * len(table.places))]
    others = [name for name in table.columns if name not in (when, where, *QUANTITIES)]
    for name in others:
        if difflib.get_close_matches(name, QUANTITIES, cutoff=0.7) or len(others) + len(
            keys
        ) == len(table.columns):
            require_quantity(name, table.name)
    if others:
        listed = ", ".join(table.headings[name].strip() for name in others)
        notice(
            f"{Path(table.name).name}: a scenario cannot set these, so they are not read: {listed}."
        )
    months = table.months(when)
    for name in filter(QUANTITIES.__contains__, table.columns):
        heading = table.headings[name].lower()
        unit = 10_000 if "bps" in heading else 100 if re.search("%|pct|percent", heading) else 1
        for n, value in enumerate(table.numbers(name)):
            divisor = 100 if "%" in table.columns[name][n] else unit
            if not math.isnan(value):
                yield (
                    Point(table.places[n], name, regions[n], *months[n], value / divisor),
                    divisor > 1,
                )


def suggest(word: str, known: Iterable[str]) -> str:
    similar = difflib.get_close_matches(word.lower(), list(known), n=1)
    return f"Did you mean {similar[0]}?" if similar else f"Use {', '.join(known)}."


def require_quantity(name: str, place: str) -> None:
    if name not in QUANTITIES:
        raise InputError(f"{place}: a scenario cannot set {name!r}. {suggest(name, QUANTITIES)}")


def _plain_name(header: str) -> str:
    name = label(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    for pattern, usual in _SYNONYMS.items():
        name = re.sub(pattern, usual, name)
    return name


def _header_line(sheet: Sheet) -> int | None:
    """The first line that names a month and a quantity, or else a month and anything."""
    lines = [(line, {*map(_plain_name, cells)} - {""}) for line, cells in sheet.head]
    dated = [(line, names) for line, names in lines if names & {*_MONTHS_IN} and len(names) > 1]
    return min(dated, key=lambda row: row[1].isdisjoint(QUANTITIES), default=(None,))[0]


def _records(sheet: Sheet) -> list[Record]:
    if sheet.source.form == "parquet":
        raise InputError(f"{sheet.name}: is not text or a workbook. Save it as CSV.")
    if sheet.records is not None:
        return sheet.records
    blocks = TextBlocks(sheet.source, "auto", 1 << 16)
    lines = b"".join(block for _, block in blocks).decode().split("\n")
    return list(split_records(lines, 1, sheet.delimiter))


def _is_note(cells: list[str], header: list[str]) -> bool:
    """A line of words alone, a total, or the header again."""
    first, *rest = filter(None, cells)
    is_total = re.match(r"(?i)(grand |sub)?(totals?|average|sum)\b", first)
    is_header = all(h.strip().startswith(c) for c, h in zip(cells, header, strict=False)) and rest
    return bool(is_total or is_header or (not rest and re.search(r"[^\W\d]{4}", first)))


def _region(text: str) -> str:
    """The code of the nation or a place in the US, and else the name as it is written."""
    if is_missing(text) or label(text) in ("nation", "national", "all"):
        return NATION
    return us_region(text) or " ".join(text.split())
