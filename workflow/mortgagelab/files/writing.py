"""Write tables that are safe to open in a spreadsheet."""

import re
from pathlib import Path

import pandas as pd

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?")


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def write_csv(table: pd.DataFrame, path: str | Path, append: bool = False) -> None:
    safe = table.rename(columns=as_text)
    for column in safe.select_dtypes(["object", "string", "category"]):
        # A categorical column is mapped once for each category.
        texts = safe[column] if safe[column].dtype == "category" else safe[column].astype(object)
        safe[column] = texts.map(as_text, na_action="ignore")
    mode = "a" if append else "w"
    safe.to_csv(path, mode=mode, header=not append, index=False, lineterminator="\n")


def read_csv(path: str | Path) -> pd.DataFrame:
    """What `write_csv` was given: every digit, ids as text, and no added apostrophes."""
    table = pd.read_csv(
        path,
        dtype={"loan_id": str},
        keep_default_na=False,
        na_values=[""],
        float_precision="round_trip",
    )
    for column in table.select_dtypes("object"):
        table[column] = table[column].map(_unmarked)
    return table


def _unmarked(value: object) -> object:
    is_marked = isinstance(value, str) and value[:1] == "'" and as_text(value[1:]) == value
    return str(value)[1:] if is_marked else value
