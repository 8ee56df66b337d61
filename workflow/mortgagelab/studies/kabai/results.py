"""A step's tables as a folder of CSV files. An analysis that could not be done leaves no file."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv

Tables = dict[str, pd.DataFrame]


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
