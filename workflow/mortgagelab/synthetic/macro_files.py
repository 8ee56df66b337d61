"""Write a synthetic economy in the formats of FHFA, BLS, the Federal Reserve and Freddie Mac."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.months import to_dates, to_months, year_of
from mortgagelab.states import NATION, STATE_BY_FIPS
from mortgagelab.synthetic.economy import MONTHS, STATES, SyntheticEconomy

_FIPS = {state: fips for fips, state in STATE_BY_FIPS.items()}


def write_macro_files(economy: SyntheticEconomy, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    files = _fhfa(economy) | _bls(economy) | _rates(economy)
    for name, lines in files.items():
        (folder / name).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _fhfa(economy: SyntheticEconomy) -> dict[str, list[str]]:
    quarterly = economy.prices[MONTHS % 3 == 2]

    def rows(region: str, label: str, ending: str = "") -> list[str]:
        return [
            f"{label},{year_of(month)},{month % 12 // 3 + 1},{value:.2f}{ending}"
            for month, value in quarterly[region].items()
        ]

    return {
        "hpi_at_us_and_census.csv": rows(NATION, "USA"),
        "hpi_at_state.csv": [row for state in STATES for row in rows(state, state)],
        "hpi_at_metro.csv": [
            row
            for code, state in economy.metros.items()
            for row in rows(code, f'"Synthetic {code}, {state}",{code}', ",( 1.00)")
        ],
    }


def _bls(economy: SyntheticEconomy) -> dict[str, list[str]]:
    header = "series_id                     \tyear\tperiod\t       value\tfootnote_codes"
    seasons = 1 + 0.06 * np.cos(2 * np.pi * MONTHS / 12)

    def rows(series: str, rates: pd.Series) -> list[str]:
        return [
            f"{series:<30}\t{year_of(month)}\tM{month % 12 + 1:02d}\t{100 * rate:12.1f}\t"
            for month, rate in rates.items()
        ]

    jobless = economy.unemployment
    states = [rows(f"LASST{_FIPS[s]}0000000000003", jobless[s]) for s in STATES]
    metros = [
        rows(f"LAUMT{_FIPS[state]}{code}00000003", jobless[code] * seasons)
        for code, state in economy.metros.items()
    ]
    return {
        "la.data.3.AllStatesS.txt": [header, *(row for area in states for row in area)],
        "la.data.60.Metro.txt": [header, *(row for area in metros for row in area)],
    }


def _rates(economy: SyntheticEconomy) -> dict[str, list[str]]:
    def rows(table: pd.DataFrame | pd.Series, frequency: str, date: str = "%Y-%m-%d") -> list[str]:
        first, beyond = to_dates([MONTHS[0], MONTHS[-1] + 1])
        days = pd.date_range(first, beyond, freq=frequency, inclusive="left")
        percent = (100 * table.loc[to_months(days)]).set_axis(days.strftime(date))
        return percent.to_csv(header=False, float_format="%.3f").splitlines()

    codes = [f"RIFLGFC{tenor[-1].upper()}{tenor[:-1]:0>2}_N.B" for tenor in economy.treasury]
    heading = {
        "Series Description": [f"Synthetic {tenor} yield" for tenor in economy.treasury],
        "Unit:": ["Percent:_Per_Year"] * len(codes),
        "Multiplier:": ["1"] * len(codes),
        "Currency:": ["NA"] * len(codes),
        "Unique Identifier:": [f"H15/H15/{code}" for code in codes],
        "Time Period": codes,
    }
    h15 = [",".join(f'"{cell}"' for cell in (name, *cells)) for name, cells in heading.items()]
    return {
        "FRB_H15.csv": [*h15, *rows(economy.treasury, "B")],
        "PMMS_history.csv": ["date,pmms30", *rows(economy.mortgage_rate, "W-THU", "%m/%d/%Y")],
        "UNRATE.csv": ["observation_date,UNRATE", *rows(economy.unemployment[NATION], "MS")],
        "USD6MTD156N.csv": ["DATE,USD6MTD156N", *rows(economy.libor, "B")],
    }
