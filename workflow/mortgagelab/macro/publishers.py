"""The layouts of FHFA, the BLS and Freddie Mac's price index. A reader returns None for others."""

import re

import pandas as pd

from mortgagelab.macro.metros import first_state
from mortgagelab.macro.table import Table, each, label, observations
from mortgagelab.states import NATION, STATE_BY_FIPS, STATE_NAMES

# Rows of this series only give a metro code its name.
AREA_NAMES = "area"
_US_PLACES = {label(text): code for code, name in STATE_NAMES.items() for text in (code, name)}
_US_PLACES |= dict.fromkeys(["us", "usa", "united_states"], NATION)
_INDEX_HEADER = re.compile(r".*(index|hpi|price).*|value|nsa|(v|x|col|column|field)?_?\d*")


def us_region(text: str) -> str | None:
    """The code of the nation, a state or a metro."""
    if match := re.fullmatch(r"(\d{5})(\.0)?", text):
        return match[1]
    return _US_PLACES.get(label(text))


def read_fhfa(table: Table) -> pd.DataFrame | None:
    """Place, year, quarter and index, with a metro's name before them. FHFA gives no header."""
    found = [(line, _fhfa_year_column(cells)) for line, cells in table.head.items()]
    dated = [(line, column) for line, column in found if column]
    if not dated or len(dated) < len(found) / 2 - 5:
        return None
    start, year = dated[0]
    above = [cells for line, cells in table.head.items() if line < start]
    header = [label(cell) for cell in above[-1][year : year + 3]] if above else []
    if len(header) == 3 and (header[1] == "month" or not _INDEX_HEADER.fullmatch(header[2])):
        return None
    rows = table.rows[table.rows.index >= start]
    # No loan is indexed by a census division.
    rows = rows[_is_year(rows[year]) & ~rows[year - 1].str.upper().str.startswith("DV_")]
    region = each(rows[year - 1], us_region)
    if region.isna().any() and len(header) == 3:
        return None  # a user's own regions
    table.refuse(rows[year - 1], region.isna(), "is no state or metro code of FHFA's.")
    name = each(rows[year - 2], lambda text: text if first_state(text) else "") if year > 1 else ""
    month = table.period_ends(rows[year], rows[year + 1], 3)
    return observations("hpi", region, month, table.prices(rows[year + 2]), name)


def _is_year(texts: pd.Series) -> pd.Series:
    """False for notes and totals."""
    return each(texts, re.compile(r"(19|20)\d\d([.,]0+)?").fullmatch).notna()


def _fhfa_year_column(cells: list[str]) -> int | None:
    for column in range(1, min(len(cells) - 2, 4)):
        place, year, quarter = cells[column - 1 : column + 2]
        dated = re.fullmatch(r"(19|20)\d\d([.,]0+)? Q?0?[1-4]([.,]0+)?", f"{year} {quarter}")
        if dated and (us_region(place) or place.upper().startswith("DV_")):
            return column
    return None


def read_bls_series(table: Table) -> pd.DataFrame | None:
    """Ids are LA, S or U for seasonal adjustment, the kind of area, its state and its code."""
    line = table.header_line("series_id", "year", "period", "value")
    if line is None:
        return None
    rows = table.below(line)
    # Measure 03 is the rate, and M13 the annual mean.
    is_rate = each(rows.series_id, re.compile(r"(?i)LA[SU](ST|MT|DV)\d{13}03").fullmatch).notna()
    rows = rows[is_rate]
    rows = rows[~rows.period.isin(["M13", "m13"])]
    ids = pd.Series(rows.series_id.unique(), rows.series_id.unique(), dtype=object).str.upper()
    state, metro = ids.str[5:7].map(STATE_BY_FIPS), ids.str[3:5] != "ST"
    series = ids.str[2].map({"S": "unemployment", "U": "unemployment_unadjusted"})
    region = ids.str[7:12].where(metro, state)
    name = ids.str[7:12].str.cat(state.astype("string"), sep=", ").fillna("").where(metro, "")
    return observations(
        rows.series_id.map(series),
        rows.series_id.map(region),
        table.period_ends(rows.year, rows.period, 1),
        table.numbers(rows.value) / 100,
        rows.series_id.map(name.astype(object)),
    )


def read_bls_areas(table: Table) -> pd.DataFrame | None:
    line = table.header_line("area_code", "area_text")
    if line is None:
        return None
    rows = table.below(line)
    metros = rows[rows.area_code.str.startswith("MT")]
    return observations(AREA_NAMES, metros.area_code.str[4:9], 0, 0, metros.area_text)


def read_bls_states(table: Table) -> pd.DataFrame | None:
    """States go by name: as a number, Los Angeles County's code 037 is North Carolina's."""
    line = table.header_line("fips_code", "state_and_area")
    if line is None:
        return None
    heading = [cells for number, cells in table.head.items() if line <= number < line + 5]
    column = {label(cell): n for cells in heading for n, cell in enumerate(cells)}
    if not {"year", "month", "rate"} <= column.keys():
        raise table.error(line, "the headings Year, Month and Rate should follow this line.")
    region = each(table.below(line).state_and_area, us_region)
    region = region[region.isin(STATE_NAMES)]
    rows = table.rows.loc[region.index]
    month = table.period_ends(rows[column["year"]], rows[column["month"]], 1)
    return observations("unemployment", region, month, table.numbers(rows[column["rate"]]) / 100)


def read_fmhpi_sheet(table: Table) -> pd.DataFrame | None:
    """A column for each state or metro. Growth rates and notes follow the months."""
    line = table.header_line("month")
    if line is None or not any(
        label(cell) in ("freddie_mac_house_price_index", "united_states_seasonally_adjusted")
        for number, cells in table.head.items()
        if number <= line
        for cell in cells
    ):
        return None
    month = table.months(table.below(line).month, "auto").dropna().astype(int)
    rows, frames = table.rows.loc[month.index], {}
    for column, place in enumerate(table.head[line]):
        name = place if first_state(place) else ""
        region = NATION if label(place).startswith("united_states") else name or us_region(place)
        if region:
            frames[region] = observations("fmhpi", region, month, table.prices(rows[column]), name)
    return pd.concat(frames.values()) if frames else None


def read_fmhpi_master(table: Table) -> pd.DataFrame | None:
    line = table.header_line("year", "month", "geo_type", "geo_name", "geo_code", "index_sa")
    if line is None:
        return None
    rows = table.below(line)
    rows = rows[_is_year(rows.year)]
    kind = each(rows.geo_type, label).str.upper()
    table.refuse(rows.geo_type, ~kind.isin(["US", "STATE", "CBSA"]), "is not US, State or CBSA.")
    name = each(rows.geo_name, lambda text: re.sub(r",? ([A-Z]{2}(-[A-Z]{2})*)$", r", \1", text))
    code = each(rows.geo_code.where(kind == "CBSA", rows.geo_name), us_region)
    region = code.where(code.notna(), name).mask(kind == "US", NATION)
    month = table.period_ends(rows.year, rows.month, 1)
    index = table.prices(rows.index_sa)
    return observations("fmhpi", region, month, index, name.where(kind == "CBSA", ""))


READERS = (
    read_bls_series,
    read_bls_areas,
    read_bls_states,
    read_fmhpi_master,
    read_fmhpi_sheet,
    read_fhfa,
)
