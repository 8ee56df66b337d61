"""What the headers of a table of dated series mean."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from mortgagelab.macro.history import PRICE_INDICES
from mortgagelab.macro.table import label
from mortgagelab.states import NATION, STATE_NAMES

# Each in order of preference.
DATES = (
    "date", "observation_date", "time_period", "period", "month", "year_month", "quarter", "week",
    "time", "datum", "year",
)  # fmt: skip
REGIONS = ("region", "metro", "cbsa", "msa", "state", "province", "area", "place", "geo", "country")
_TENORS = ("1m", "3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "20y", "30y")
_OWN_NAMES = {
    "hpi": "house_prices house_price house_price_index home_price_index price_index",
    "fmhpi": "",
    "unemployment": "unemployment_rate",
    "unemployment_unadjusted": "",
    "mortgage_rate": "mortgage_rates",
    "libor_6m": "index_rate",
    "sofr": "",
    "cpi": "consumer_prices consumer_price_index",
    "lending_standard": "lending_standards",
    **{f"treasury_{tenor}": f"yield_{tenor}" for tenor in _TENORS},
}


@dataclass(frozen=True)
class Column:
    series: str
    # A publisher's code fixes the region and the unit. A user's name leaves both open.
    region: str | None = None
    # FRED dates a quarter's index by its first month.
    months_late: int = 0


_COLUMNS = {
    **{name: Column(key) for key, names in _OWN_NAMES.items() for name in (key, *names.split())},
    "unrate": Column("unemployment", NATION),
    "mortgage30us": Column("mortgage_rate", NATION),
    "pmms30": Column("mortgage_rate", NATION),
    "usd6mtd156n": Column("libor_6m", NATION),
    # The loan officers' survey changed its question on mortgages in 2007 and in 2015.
    **dict.fromkeys(
        ("h0sublpdhmsnq", "drtspm", "sublpdhmsenq"), Column("lending_standard", NATION)
    ),
    "drtsclcc": Column("card_lending_standard", NATION),
    **dict.fromkeys(("sofr30dayavg", "sofr90dayavg", "sofr180dayavg"), Column("sofr", NATION)),
    **dict.fromkeys(("cpiaucsl", "cpiaucns"), Column("cpi", NATION)),
    "lns14000000": Column("unemployment", NATION),
    "unratensa": Column("unemployment_unadjusted", NATION),
    "hpiponm226s": Column("hpi_purchase_only", NATION),
    "csushpisa": Column("hpi_case_shiller", NATION),
    "csushpinsa": Column("hpi_case_shiller_unadjusted", NATION),
    **{f"{code.lower()}urn": Column("unemployment_unadjusted", code) for code in STATE_NAMES},
    **{f"{code.lower()}ur": Column("unemployment", code) for code in STATE_NAMES},
    **{f"{code.lower()}sthpi": Column("hpi", code, 2) for code in (NATION, *STATE_NAMES)},
    **{
        code: Column(f"treasury_{tenor}", NATION)
        for tenor in _TENORS
        for code in (
            f"dgs{tenor[:-1]}{'mo' if tenor[-1] == 'm' else ''}",
            f"gs{tenor.removesuffix('y')}",
            f"riflgfc{tenor[-1]}{tenor[:-1]:0>2}_n_b",
        )
    },
}


def column_for(header: str) -> Column | None:
    name = re.sub(r"(_in)?_(pct|percent)$", "", label(header))
    if metro := re.fullmatch(r"atnhpius(\d{5})q", name):
        return Column("hpi", metro[1], 2)
    return _COLUMNS.get(name)


def named_series(file: str) -> str | None:
    """The series in a file's name, as in UNRATE.csv or "fred_DGS10 (1).csv"."""
    stem = PurePath(file).name.split(".")[0]
    found = [
        word
        for word in (stem, *re.split(r"[\W_]+", stem))
        if (c := column_for(word)) and (c.region or word == stem)
    ]
    return found[0] if len(set(map(column_for, found))) == 1 else None


def is_rate(series: str) -> bool:
    return series not in (*PRICE_INDICES, "cpi") and not series.endswith("lending_standard")


def says_percent(header: str) -> bool:
    return bool(re.search(r"%|pct|percent", header, re.IGNORECASE))
