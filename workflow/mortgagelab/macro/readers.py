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
from mortgagelab.macro.metros import match_metros
from mortgagelab.months import month_number, to_months
from mortgagelab.states import NATION, STATE_BY_FIPS, STATE_NAMES

_TENORS = ("1m", "3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y")
# Column headers of H.15, FRED and PMMS files, in capitals.
_NATIONAL_SERIES = {
    "UNRATE": "unemployment",
    "MORTGAGE30US": "mortgage_rate",
    "PMMS30": "mortgage_rate",
    "DRTSCLCC": "lending_standard",
    "LENDING_STANDARD": "lending_standard",
    "USD6MTD156N": "libor_6m",
    **{f"DGS{t[:-1]}{'MO' if t[-1] == 'm' else ''}": f"treasury_{t}" for t in _TENORS},
    **{f"RIFLGFC{t[-1].upper()}{t[:-1]:0>2}_N.B": f"treasury_{t}" for t in _TENORS},
}
DOWNLOAD_RECORD = "downloads.json"
_UNSCALED = ("hpi", "fmhpi", "lending_standard")
_DATE_HEADERS = ("DATE", "OBSERVATION_DATE", "TIME PERIOD")


def read_observations(paths: Sequence[str], house_prices: str = "auto") -> pd.DataFrame:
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
    observations = _with_metro_codes(pd.concat(frames, ignore_index=True))
    observations = observations.sort_values([*key, "ends"]).drop_duplicates(key, keep="last")
    series = observations.series
    if house_prices == "fmhpi" and not (series == "fmhpi").any():
        raise InputError("macro.house_prices is fmhpi, but macro.dir has no file of that index.")
    if house_prices == "fmhpi" or not (series == "hpi").any():
        stand_in = observations[series == "fmhpi"].assign(series="hpi")
        observations = pd.concat([observations[series != "hpi"], stand_in])
    return observations.drop(columns="ends").reset_index(drop=True)


def _with_metro_codes(observations: pd.DataFrame) -> pd.DataFrame:
    named = observations[observations.name != ""].drop_duplicates(["region", "name"])
    uncoded = named[named.region == named.name].set_index("region").name.to_dict()
    codes: dict[str, str] = {}
    for series in ("area", "hpi", "fmhpi"):
        coded = named[(named.series == series) & named.region.str.fullmatch(r"[1-4]\d{4}")]
        codes |= match_metros(uncoded, coded.set_index("region").name.to_dict())
    region = observations.region.map(codes).fillna(observations.region)
    return observations.assign(region=region)[observations.series != "area"]


def read_file(path: str) -> pd.DataFrame | None:
    """One file's observations, or None if it is in no known format."""
    try:
        if is_workbook(path):
            sheets = list(read_sheets(path).values())
            if any("Freddie Mac House Price Index" in row for row in sheets[0][:5]):
                return pd.concat(map(_read_fmhpi_sheet, sheets), ignore_index=True)
            return _read_bls_workbook(sheets[0])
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
        return _read_bls_areas
    if head[0].startswith("Year,Month,GEO_Type"):
        return _read_fmhpi_master
    if re.match(r'(\w+|".+",\d{5}),\d{4},[1-4],', head[0]):
        return _read_fhfa
    return _read_dated_columns if any(map(_is_dated_header, csv.reader(head))) else None


def _observations(series: str, region: Any, month: Any, value: Any, name: Any = "") -> pd.DataFrame:
    numbers = pd.to_numeric(value, errors="coerce") / (1 if series in _UNSCALED else 100)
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


def _read_fmhpi_sheet(rows: list[list[Any]]) -> pd.DataFrame:
    header = next(row for row in rows if row[0] == "Month")
    table = pd.DataFrame([row for row in rows if re.fullmatch(r"\d{4}M\d\d", str(row[0]))])
    long = table.melt(id_vars=0)
    place = long.variable.map(dict(enumerate(header)))
    region = place.mask(place.str.startswith("United States"), NATION).where(place != "")
    month = month_number(long[0].str[:4].astype(int), long[0].str[5:].astype(int))
    return _observations("fmhpi", region, month, long.value, place.where(region.str.len() > 2, ""))


def _read_fmhpi_master(path: str) -> pd.DataFrame:
    with open_text(path) as file:
        table = pd.read_csv(file, dtype=str, keep_default_na=False)
    name = table.GEO_Name.str.replace(r",? ([A-Z]{2}(-[A-Z]{2})*)$", r", \1", regex=True)
    metro = table.GEO_Code.where(table.GEO_Code.str.fullmatch(r"\d{5}"), name)
    is_metro = table.GEO_Type == "CBSA"
    region = metro.where(is_metro, table.GEO_Name).mask(table.GEO_Type == "US", NATION)
    month = month_number(table.Year.astype(int), table.Month.astype(int))
    return _observations("fmhpi", region, month, table.Index_SA, name.where(is_metro, ""))


def _read_bls_areas(path: str) -> pd.DataFrame:
    with open_text(path) as file:
        table = pd.read_csv(file, sep="\t", dtype=str, usecols=range(3))
    table = table[table.area_code.str.startswith("MT")]
    return _observations("area", table.area_code.str[4:9], 0, 0, table.area_text)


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
