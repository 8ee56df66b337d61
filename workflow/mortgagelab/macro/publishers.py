"""The layouts of the BLS and Freddie Mac. A reader returns None for others."""

import re

import pandas as pd

from mortgagelab.macro.fhfa import read_fhfa as read_fhfa
from mortgagelab.macro.fhfa import read_fhfa_master
from mortgagelab.macro.metros import first_state
from mortgagelab.macro.places import us_region as us_region
from mortgagelab.macro.table import Table, each, is_year, label, observations
from mortgagelab.states import NATION, STATE_BY_FIPS, STATE_NAMES

# Rows of this series only give a metro code its name.
AREA_NAMES = "area"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_BLS_NATION = {"LNS14000000": "unemployment", "LNU04000000": "unemployment_unadjusted"}


def read_bls_series(table: Table) -> pd.DataFrame | None:
    """Ids are LA, S or U for seasonal adjustment, the kind of area, its state and its code."""
    line = table.header_line("series_id", "year", "period", "value")
    if line is None:
        return None
    rows = table.below(line)
    # Measure 03 is the rate, and M13 the annual mean.
    is_rate = each(
        rows.series_id, re.compile(r"(?i)LA[SU](ST|MT|DV)\d{13}03|LN(S1|U0)4000000").fullmatch
    ).notna()
    rows = rows[is_rate]
    rows = rows[~rows.period.isin(["M13", "m13"])]
    ids = pd.Series(rows.series_id.unique(), rows.series_id.unique(), dtype=object).str.upper()
    state, metro = ids.str[5:7].map(STATE_BY_FIPS), ids.str[3:5].isin(["MT", "DV"])
    series = ids.str[2].map({"S": "unemployment", "U": "unemployment_unadjusted"})
    region = ids.str[7:12].where(metro, state)
    name = ids.str[7:12].str.cat(state.astype("string"), sep=", ").fillna("").where(metro, "")
    national = ids.isin(_BLS_NATION)
    return observations(
        rows.series_id.map(series.mask(national, ids.map(_BLS_NATION))),
        rows.series_id.map(region.mask(national, NATION)),
        table.period_ends(rows.year, rows.period, 1),
        table.numbers(rows.value) / 100,
        rows.series_id.map(name.astype(object)),
    )


def read_bls_areas(table: Table) -> pd.DataFrame | None:
    line = table.header_line("area_code", "area_text")
    if line is None:
        return None
    rows = table.below(line)
    metros = rows[rows.area_code.str.startswith(("MT", "DV"))]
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


def read_bls_calendar(table: Table) -> pd.DataFrame | None:
    """The national rate as the BLS's site gives it: a row for each year, under the series' id."""
    line = table.header_line("year", *_MONTHS)
    cells = (cell.upper() for row in table.head.values() for cell in row)
    series = next((_BLS_NATION[cell] for cell in cells if cell in _BLS_NATION), None)
    if line is None or series is None:
        return None
    rows = table.below(line)
    rows = rows[is_year(rows.year)]
    january = table.period_ends(rows.year, pd.Series("1", rows.index), 1)
    rates = (rows[name].str.replace(r"\(\w+\)$", "", regex=True) for name in _MONTHS)  # footnotes
    return pd.concat(
        observations(series, NATION, january + n, table.numbers(texts) / 100)
        for n, texts in enumerate(rates)
    )


def read_survey_workbook(table: Table) -> pd.DataFrame | None:
    """Freddie Mac's weekly mortgage rates, under headings that run over three lines."""
    line = table.header_line("week", "frm")
    if line is None:
        return None
    above = table.head.get(line - 1, [])
    headings = [label(" ".join(pair)) for pair in zip(above, table.head[line], strict=False)]
    if "30_yr_frm" not in headings:
        return None
    month = table.months(table.below(line).week, "mdy").dropna()
    rates = table.numbers(table.rows.loc[month.index, headings.index("30_yr_frm")]) / 100
    means = rates.groupby(month).mean()
    return observations("mortgage_rate", NATION, means.index, means.to_numpy())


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
    rows = rows[is_year(rows.year)]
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
    read_bls_calendar,
    read_survey_workbook,
    read_fhfa_master,
    read_fmhpi_master,
    read_fmhpi_sheet,
    read_fhfa,
)
