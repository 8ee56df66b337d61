"""A step's tables as a folder of CSV files. An analysis that could not be done leaves no file."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.errors import quietly
from mortgagelab.files.writing import write_csv

Tables = dict[str, pd.DataFrame]
_IMPLIED = "implied_"


def under_both_readings(make: Callable[[KabaiSettings], Tables], study: KabaiSettings) -> Tables:
    """The stated reading's tables, and the implied one's under names of their own."""
    with quietly():  # its notices would be the same
        implied = make(study.as_implied())
    return make(study) | {_IMPLIED + name: table for name, table in implied.items()}


def implied_tables(tables: Tables) -> Tables:
    """The implied reading's alone, under the usual names."""
    return {n.removeprefix(_IMPLIED): t for n, t in tables.items() if n.startswith(_IMPLIED)}


def save_tables(tables: Tables, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def load_tables(folders: Iterable[str | Path]) -> Tables:
    files = (file for folder in folders for file in sorted(Path(folder).glob("*.csv")))
    return {file.stem: pd.read_csv(file) for file in files}


def stack(tables: dict, *keys: str) -> pd.DataFrame:
    """One long table, with the dictionary's keys as its first columns."""
    return pd.concat(tables, names=list(keys)).reset_index(list(keys)).reset_index(drop=True)
