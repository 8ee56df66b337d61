"""Read the publishers' files, each recognised by its content.

A reader returns observations: series, region, month, value and the region's name. Rates become
fractions, daily and weekly values monthly means, and a quarter's value sits in its last month.
"""

import csv
import re
from collections.abc import Callable, Sequence
from typing import Any

import pandas as pd

from mortgagelab.errors import InputError, notice
from mortgagelab.files.text import first_lines, open_text
from mortgagelab.files.workbook import is_workbook, read_sheets
from mortgagelab.months import month_number, to_months
from mortgagelab.states import NATION, STATE_BY_FIPS, STATE_NAMES

_TENORS = ("1m", "3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y")
# Column headers of H.15, FRED and PMMS files, in capitals.
_NATIONAL_SERIES = {
    "UNRATE": "unemployment",
    "MORTGAGE30US": "mortgage_rate",
    "PMMS30": "mortgage_rate",
    "USD6MTD156N": "libor_6m",
    **{f"DGS{t[:-1]}{'MO' if t[-1] == 'm' else ''}": f"treasury_{t}" for t in _TENORS},
    **{f"RIFLGFC{t[-1].upper()}{t[:-1]:0>2}_N.B": f"treasury_{t}" for t in _TENORS},
}
_DATE_HEADERS = ("DATE", "OBSERVATION_DATE", "TIME PERIOD")


def read_observations(paths: Sequence[str]) -> pd.DataFrame:
    """All that the files hold. Where two overlap, the one that runs later stands."""
    frames = []
    for path in paths:
        frame = read_file(path)
        if frame is None:
            notice(f"{path} is not a macro file that mortgagelab knows, and was not read.")
        elif len(frame):
            ends = frame.groupby(["series", "region"]).month.transform("max")
            frames.append(frame.assign(ends=ends))
    if not frames:
        raise InputError("macro.dir: no file there holds a known series. See docs/economy.md.")
    key = ["series", "region", "month"]
    observations = pd.concat(frames).sort_values([*key, "ends"]).drop_duplicates(key, keep="last")
    return observations.drop(columns="ends").reset_index(drop=True)


def read_file(path: str) -> pd.DataFrame | None:
    """One file's observations, or None if it is in no known format."""
    try:
        if is_workbook(path):
            return _read_bls_workbook(next(iter(read_sheets(path).values())))
        reader = _text_reader(first_lines(path, 8))
        return reader(path) if reader else None
    except (ValueError, KeyError, EOFError, OSError, csv.Error) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: damaged ({error}). Download it again.") from error


def _text_reader(head: list[str]) -> Callable[[str], pd.DataFrame] | None:
    if not head:
        return None
    if head[0].startswith("series_id"):
        return _read_bls_series
    if head[0].startswith("area_type_code"):
        return lambda _: pd.DataFrame()  # BLS's area names; its series ids hold the codes we need
    if re.match(r'(\w+|".+",\d{5}),\d{4},[1-4],', head[0]):
        return _read_fhfa
    return _read_dated_columns if any(map(_is_dated_header, csv.reader(head))) else None


def _observations(series: str, region: Any, month: Any, value: Any, name: Any = "") -> pd.DataFrame:
    numbers = pd.to_numeric(value, errors="coerce") / (1 if series == "hpi" else 100)
    columns = {"series": series, "region": region, "month": month, "value": numbers, "name": name}
    return pd.DataFrame(columns).dropna().astype({"month": "int64"})


def _read_fhfa(path: str) -> pd.DataFrame:
    with open_text(path) as file:
        table = pd.read_csv(file, header=None, dtype=str, keep_default_na=False)
    if table[1].str.fullmatch(r"\d{5}").all():
        name, region, year, quarter, index = (table[column] for column in range(5))
    else:
        place, year, quarter, index = (table[column] for column in range(4))
        # Census divisions are left out: no loan is indexed by them.
        region = place.map({"USA": NATION} | {code: code for code in STATE_NAMES})
        name = ""
    month = month_number(year.astype(int), 3 * quarter.astype(int))
    return _observations("hpi", region, month, index, name)


def _read_bls_series(path: str) -> pd.DataFrame:
    with open_text(path) as file:
        table = pd.read_csv(file, sep="\t", dtype=str, usecols=range(4), header=0)
    table.columns = ["id", "year", "period", "value"]
    # Measure 03 is the rate, and M13 the annual mean.
    table = table[table.id.str.strip().str.endswith("03") & (table.period != "M13")]
    kind = table.id.str[3:5]
    states = table.id.str[5:7].map(STATE_BY_FIPS).where(kind == "ST")
    region = states.fillna(table.id.str[7:12].where(kind.isin(["MT", "DV"])))
    month = month_number(table.year.astype(int), table.period.str[1:].astype(int))
    frame = _observations("unemployment", region, month, table.value.str.strip())
    unadjusted = table.id.str[2].reindex(frame.index) == "U"
    return frame.assign(series=frame.series.mask(unadjusted, "unemployment_unadjusted"))


def _read_bls_workbook(rows: list[list[Any]]) -> pd.DataFrame | None:
    if not any(row and row[0] == "FIPS Code" for row in rows[:10]):
        return None
    table = pd.DataFrame([row for row in rows if row[0] in STATE_BY_FIPS])
    month = month_number(table[2].astype(int), table[3].astype(int))
    return _observations("unemployment", table[0].map(STATE_BY_FIPS), month, table.iloc[:, -1])


def _is_dated_header(cells: list[str]) -> bool:
    names = [cell.strip().upper() for cell in cells]
    return bool(names) and names[0] in _DATE_HEADERS and any(n in _NATIONAL_SERIES for n in names)


def _read_dated_columns(path: str) -> pd.DataFrame:
    with open_text(path) as file:
        rows = [row for row in csv.reader(file) if any(row)]
    start = next(number for number, row in enumerate(rows) if _is_dated_header(row))
    table = pd.DataFrame(rows[start + 1 :])
    months = to_months(pd.to_datetime(table[0], format="mixed"))
    frames = [
        _observations(_NATIONAL_SERIES[name], NATION, months, table[column])
        for column, name in enumerate(cell.strip().upper() for cell in rows[start])
        if name in _NATIONAL_SERIES and column in table
    ]
    keys = ["series", "region", "month", "name"]
    return pd.concat(frames).groupby(keys, as_index=False).value.mean()
