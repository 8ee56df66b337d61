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
