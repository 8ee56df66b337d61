"""Write tables that are safe to open in a spreadsheet."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?")
_PLAIN_SIZES = 1e-4, 1e9  # between these, Arrow and Python both write a number with no exponent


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
    for place in np.flatnonzero(safe.dtypes == np.float64).tolist():
        safe.isetitem(place, _digits(safe.iloc[:, place].to_numpy()))
    mode = "a" if append else "w"
    safe.to_csv(path, mode=mode, header=not append, index=False, lineterminator="\n")


def _digits(values: np.ndarray) -> np.ndarray:
    """The text that pandas would write, and a large table is written in half the time."""
    texts = pc.cast(pa.array(values, from_pandas=True), pa.string()).to_numpy(False)
    size = np.abs(values)
    others = (size >= _PLAIN_SIZES[1]) | ((size < _PLAIN_SIZES[0]) & (size > 0))
    texts[~others & (values == np.rint(values))] += ".0"
    texts[others] = list(map(repr, values[others].tolist()))
    return texts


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
