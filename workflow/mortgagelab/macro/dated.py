"""Tables of series by date: FRED's, the Federal Reserve's, Freddie Mac's survey and users' own."""

import re

import numpy as np
import pandas as pd

from mortgagelab.config.macro import MacroSettings
from mortgagelab.errors import notice
from mortgagelab.macro.headers import DATES, REGIONS, Column, column_for, is_rate, named_series
from mortgagelab.macro.history import PRICE_INDICES
from mortgagelab.macro.places import us_region
from mortgagelab.macro.table import Table, each, label, observations
from mortgagelab.macro.units import rate_divisors
from mortgagelab.months import format_month
from mortgagelab.states import NATION

_SUMMARY = re.compile(r"\b((sub)?totals?|average|mean|sum|sources?|notes?)\b", re.IGNORECASE)
# Between one value and the next: a change of unit, and what may be a change of base year.
_UNIT_JUMP, _RATE_JUMP, _PRICE_JUMP = 50, 0.015, 1.5


def read_dated(table: Table, settings: MacroSettings) -> pd.DataFrame | None:
    """A column for each series, or the columns series and value. None if it is neither."""
    _name_values(table)
    line = next((line for line, cells in table.head.items() if _is_header(cells)), None)
    if line is None:
        return None
    rows, header = table.below(line), table.head[line]
    beyond = table.rows.loc[rows.index].iloc[:, max(n for n, h in enumerate(header) if h) + 1 :]
    for _, texts in beyond.items():
        problem = "stands under no header. Is a decimal comma splitting the numbers?"
        table.refuse(texts, texts.str.fullmatch(r"\d+"), problem)
    cells = _series_cells(table, line, rows)
    columns = {name: column for name in cells if (column := column_for(name))}
    if not columns:
        return None
    # The survey's file has other products' rates and points beside the one that is used.
    if unread := [name for name in cells if name not in columns and not name.startswith("pmms")]:
        notice(f"{table.sheet.name}: not a known series, and not read: {', '.join(unread)}.")
    cells = {name: cells[name] for name in columns}
    when = _dates(table, rows, cells, settings.date_order)
    cells = {name: texts[texts.index.isin(when.index)] for name, texts in cells.items()}
    rows = rows.loc[when.index]
    place = next((rows[name] for name in REGIONS if name in rows), pd.Series("", rows.index))
    region = each(place, lambda text: own_region(text, settings.nation))
    if not "".join(place.unique()).isascii() and not table.is_unicode():
        notice(f"{table.sheet.name} was read as Windows-1252. If it is not, save it as UTF-8.")
    frames = []
    for name, values in _values(table, cells, columns, settings.rates).items():
        column, dates = columns[name], when.loc[values.index]
        where = column.region or region[values.index]
        frame = observations(column.series, where, dates.month + column.months_late, values)
        frames.append(_monthly(table, name, frame.assign(date=dates.date), not column.region))
    return pd.concat(frames) if frames else observations([], [], [], [])


def own_region(text: str, nation: str | None) -> str:
    """The code of the nation or of a place in the US, and else the name as it is written."""
    if label(text) in ("", "nation", "national", label(nation or "")):
        return NATION
    return us_region(text) or " ".join(text.split())


def _name_values(table: Table) -> None:
    """Under the header date,value, only the file's name says what the series is."""
    series = named_series(table.sheet.source.name)
    for line, cells in table.head.items() if series else ():
        labels = list(map(label, cells))
        if "value" in labels and {*labels} & {*DATES} and "series" not in labels:
            table.head[line] = [c if label(c) != "value" else str(series) for c in cells]


def _is_header(cells: list[str]) -> bool:
    labels = set(map(label, cells))
    has_series = any(map(column_for, cells)) or {"series", "value"} <= labels
    # A scenario has the same columns, but was never observed.
    return has_series and bool(labels & {*DATES}) and not labels & {"scenario", "scenario_name"}


def _series_cells(table: Table, line: int, rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The cells under each name that may be a series."""
    if "series" in rows and "value" in rows:
        return {name: texts for name, texts in rows.value.groupby(rows.series) if name}
    cells, seen = {}, set()
    for position, name in enumerate(table.head[line]):
        if column := column_for(name):
            if column in seen and column.series != "lending_standard":
                raise table.error(line, f"two columns hold {column.series}. Keep one.")
            seen.add(column)
        if name and label(name) not in (*DATES, *REGIONS):
            cells[name] = table.rows.loc[rows.index, position]
    return cells


def _dates(
    table: Table, rows: pd.DataFrame, cells: dict[str, pd.Series], order: str
) -> pd.DataFrame:
    """The date and month of each row that is no note or total."""
    figures = pd.concat(cells.values())
    rows = rows.loc[figures.index[figures.str.contains(r"\d")].unique().sort_values()]
    keys = [name for name in (*DATES, *REGIONS) if name in rows] + [rows.columns[0]]
    named = [each(rows[name], _SUMMARY.search).notna() for name in keys if name not in REGIONS]
    rows = rows[~np.any(named, axis=0)]
    name = next(name for name in DATES if name in rows)
    texts = rows[name]
    if "year" in rows and name != "year" and not texts.str.contains(r"\d{4}|\d\D+\d").any():
        if texts.str.contains(r"\d").any():
            months = table.period_ends(rows.year, texts, 3 if name == "quarter" else 1)
            return pd.DataFrame({"date": months.map(format_month), "month": months})
        texts = texts + " " + rows.year
    months = table.months(texts, order)
    table.refuse(texts, months.isna(), "is not a date since 1940. Write it as 2007-12-31.")
    return pd.DataFrame({"date": texts, "month": months})


def _values(
    table: Table, cells: dict[str, pd.Series], columns: dict[str, Column], unit: str
) -> dict[str, pd.Series]:
    """The numbers of each series that has any, with rates as fractions."""
    values, rates, stated = {}, {}, {}
    for name, texts in cells.items():
        series = columns[name].series
        read = table.prices if series in PRICE_INDICES else table.numbers
        if (numbers := read(texts).dropna()).empty:
            continue
        values[name] = numbers
        if series.startswith("unemployment"):
            table.refuse(texts, ~numbers.between(0, 100, "neither"), "is no unemployment rate.")
        if is_rate(series):
            rates[name] = series, numbers
            if columns[name].region or texts.str.contains("%").any():
                stated[name] = "percent"
            elif unit != "auto":
                stated[name] = unit
    divisors = rate_divisors(table.sheet.name, rates, stated)
    return {name: numbers / divisors.get(name, 1) for name, numbers in values.items()}


def _monthly(table: Table, name: str, frame: pd.DataFrame, is_own: bool) -> pd.DataFrame:
    """Daily and weekly values become monthly means."""
    frame = frame.drop_duplicates(["region", "date", "value"])
    problem = f"has a second value of {name}. If these are regions, head their column `region`."
    table.refuse(frame.date, frame.duplicated(["region", "date"]), problem)
    if is_own and frame.series.iloc[0] != "lending_standard":
        _check_jumps(table, name, frame.sort_values(["region", "month"], kind="stable"))
    return frame.groupby(["series", "region", "month", "name"], as_index=False).value.mean()


def _check_jumps(table: Table, name: str, frame: pd.DataFrame) -> None:
    now, before = frame.value.abs(), frame.groupby("region").value.shift().abs()
    ratio = np.maximum(now / before, before / now)
    slipped = ratio.between(_UNIT_JUMP, np.inf, "left") & ((now - before).abs() > _RATE_JUMP)
    problem = f"has a value of {name} far from the one before. Use one unit throughout."
    table.refuse(frame.date, slipped, problem)
    if frame.series.iloc[0] in PRICE_INDICES and ratio.max() > _PRICE_JUMP:
        notice(
            f"{table.sheet.name}, line {ratio.idxmax()}: {name} jumps by a factor of "
            f"{ratio.max():.1f}. It was read as it stands; check that its base year is the same."
        )
