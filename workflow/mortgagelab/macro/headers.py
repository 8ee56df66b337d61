"""What the headers of a table of dated series mean."""

import re
from dataclasses import dataclass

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
    "drtsclcc": Column("lending_standard", NATION),
    **{f"{code.lower()}ur": Column("unemployment", code) for code in STATE_NAMES},
    **{f"{code.lower()}sthpi": Column("hpi", code, 2) for code in (NATION, *STATE_NAMES)},
    **{
        code: Column(f"treasury_{tenor}", NATION)
        for tenor in _TENORS
        for code in (
            f"dgs{tenor[:-1]}{'mo' if tenor[-1] == 'm' else ''}",
            f"riflgfc{tenor[-1]}{tenor[:-1]:0>2}_n_b",
        )
    },
}


def column_for(header: str) -> Column | None:
    return _COLUMNS.get(re.sub(r"(_in)?_(pct|percent)$", "", label(header)))


def says_percent(header: str) -> bool:
    return bool(re.search(r"%|pct|percent", header, re.IGNORECASE))
