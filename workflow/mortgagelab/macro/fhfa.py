"""FHFA's house price indices. They are of several kinds, which must not be taken for each other."""

import re
from pathlib import Path

import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.macro.metros import first_state
from mortgagelab.macro.places import us_region, zip_name
from mortgagelab.macro.table import Table, each, is_year, label, observations

_INDEX_HEADER = re.compile(r".*(index|hpi|price).*|value|nsa|(v|x|col|column|field)?_?\d*")
# By the words of a file's name, title or header. Files with none are of all transactions.
_KINDS = {
    "hpi_nonmetro": "non_?metro[a-z]*|rural",
    "hpi_expanded": "exp|expanded",
    "hpi_distress_free": "distress",
    "hpi_purchase_only": "po|purchase",
}
_MASTER_KINDS = {
    "traditional all_transactions": "hpi",
    "traditional purchase_only": "hpi_purchase_only",
    "traditional expanded_data": "hpi_expanded",
    "non_metro all_transactions": "hpi_nonmetro",
    "distress_free purchase_only": "hpi_distress_free",
}


def read_fhfa(table: Table) -> pd.DataFrame | None:
    """Place, year, quarter and index, with a metro's name before them. Some have no header."""
    words = _words(table)
    by_zip = bool(re.search(r"zip", words))
    found = [(line, _columns(cells, by_zip)) for line, cells in table.head.items()]
    dated = [(line, columns) for line, columns in found if columns]
    if not dated or len(dated) < len(found) / 2 - 5:
        return None
    start, (place, year) = dated[0]
    above = [cells for line, cells in table.head.items() if line < start]
    header = [label(cell) for cell in above[-1][year:]] if above else []
    if len(header) >= 3 and (header[1] == "month" or not _INDEX_HEADER.fullmatch(header[2])):
        return None
    rows = table.rows[table.rows.index >= start]
    # No loan is indexed by a census division.
    rows = rows[is_year(rows[year]) & ~rows[place].str.upper().str.startswith("DV_")]
    region = each(rows[place], lambda text: _region(text, by_zip))
    if region.isna().any() and len(header) >= 3:
        return None  # a user's own regions
    table.refuse(rows[place], region.isna(), "is no state or metro code of FHFA's.")
    name = each(region, zip_name)
    if year > 1 and not by_zip:
        name = each(rows[2 * year - 3 - place], lambda text: text if first_state(text) else "")
    adjusted = [n for n, h in enumerate(header) if re.search("index_sa|(?<!not_)seasonally", h)]
    adjusted = [year + n for n in adjusted if n > 2 and rows[year + n].str.contains(r"\d").any()]
    kind = next((k for k, marks in _KINDS.items() if re.search(f"_({marks})_", words)), None)
    if not kind and adjusted:
        kind = "hpi_purchase_only"
    # Of the files by state, only that of the areas outside metros has standard errors.
    has_errors = year + 3 in rows and rows[year + 3].str.fullmatch(r"[(-]? *\d+\.\d+ *\)?").all()
    if not kind and has_errors and region.str.fullmatch("[A-Z]{2}").all():
        kind = "hpi_nonmetro"
    month = table.period_ends(rows[year], rows[year + 1], 3)
    index = table.prices(rows[adjusted[0] if adjusted else year + 2])
    return observations(kind or "hpi", region, month, index, name)


def read_fhfa_master(table: Table) -> pd.DataFrame | None:
    line = table.header_line(
        "hpi_type", "hpi_flavor", "frequency", "place_id", "yr", "period", "index_nsa"
    )
    if line is None:
        return None
    rows = table.below(line)
    rows = rows[is_year(rows.yr)]
    kinds = each(rows.hpi_type, label) + " " + each(rows.hpi_flavor, label)
    if others := sorted(set(kinds) - set(_MASTER_KINDS)):
        notice(f"{table.sheet.name}: these kinds of index were not read: {', '.join(others)}.")
    rows = rows.assign(series=kinds.map(_MASTER_KINDS), region=each(rows.place_id, us_region))
    rows = rows.dropna(subset=["series", "region"])
    monthly = each(rows.frequency, label) == "monthly"
    has_months = monthly.groupby([rows.series, rows.region]).transform("any")
    frames = []
    for length, part in ((1, rows[monthly]), (3, rows[~has_months])):
        index, month = table.prices(part.index_nsa), table.period_ends(part.yr, part.period, length)
        if "index_sa" in part:
            adjusted = table.prices(part.index_sa)
            is_adjusted = adjusted.notna().groupby([part.series, part.region]).transform("any")
            index = adjusted.where(is_adjusted.astype(bool), index)
        name = each(part.get("place_name", part.region), lambda t: t if first_state(t) else "")
        frames.append(observations(part.series, part.region, month, index, name))
    return pd.concat([frame for frame in frames if len(frame)] or frames)


def _words(table: Table) -> str:
    """Those of the file's name and of the lines above its figures, between underscores."""
    titles = [
        " ".join(cells)
        for cells in list(table.head.values())[:8]
        if not any(map(str.isdecimal, cells))
    ]
    text = " ".join([Path(table.sheet.name).name, *titles]).lower()
    return "_" + "_".join(re.findall("[a-z]+", text)) + "_"


def _region(text: str, by_zip: bool) -> str | None:
    if by_zip and (code := re.fullmatch(r"(\d{1,3})(\.0)?", text)):
        return code[1].zfill(3)
    return None if by_zip else us_region(text)


def _columns(cells: list[str], by_zip: bool) -> tuple[int, int] | None:
    """The positions of a row's place and its year."""
    for year in range(1, min(len(cells) - 2, 4)):
        if re.fullmatch(r"(19|20)\d\d([.,]0+)? Q?0?[1-4]([.,]0+)?", " ".join(cells[year:][:2])):
            is_named = year > 1 and first_state(cells[year - 1])
            place = year - 2 if is_named else year - 1
            if _region(cells[place], by_zip) or cells[place].upper().startswith("DV_"):
                return place, year
    return None
