"""Write tables that are safe to open in a spreadsheet."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandas.io.common import get_handle

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?%?")
_ROWS_AT_ONCE = 100_000
_EMPTY, _END = '""', "\ufdd0\r\n"  # pandas' cell with no text, and a mark that no text holds
_PLAIN_SIZES = 1e-4, 1e9  # between these, Arrow and Python both write a number with no exponent


def as_text(value: object) -> object:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def write_csv(table: pd.DataFrame, path: str | Path, append: bool = False) -> None:
    """What pandas would write, but for the apostrophes, in half the time."""
    head = table.head(0).rename(columns=as_text).to_csv(index=False, lineterminator="\n")
    with get_handle(path, "ab" if append else "wb", compression="infer", is_text=False) as opened:
        file = opened.handle
        file.write(b"" if append else head.encode())
        for first in range(0, len(table) if table.shape[1] else 0, _ROWS_AT_ONCE):
            rows = table.iloc[first : first + _ROWS_AT_ONCE]
            lines = pc.binary_join_element_wise(
                *(_cells(column) for _, column in rows.items()), ","
            )
            # Only a table of one column has empty lines, which a reader would skip.
            file.write("".join(f"{line or _EMPTY}\n" for line in lines.to_pylist()).encode())


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype == np.float64:
        return _digits(column.to_numpy())
    if column.dtype.kind == "O":
        column = pd.Series(list(map(as_text, column.astype(object))), dtype=object)
    cells = column.to_csv(header=False, index=False, lineterminator=_END).split(_END)[:-1]
    return pa.array(["" if cell == _EMPTY else cell for cell in cells], pa.string())


def _digits(values: np.ndarray) -> pa.Array:
    texts = pc.cast(pa.array(values, from_pandas=True), pa.string()).fill_null("")
    size = np.abs(values)
    others = (size >= _PLAIN_SIZES[1]) | ((size < _PLAIN_SIZES[0]) & (size > 0))
    texts = pc.if_else(
        values == np.rint(values), pc.binary_join_element_wise(texts, ".0", ""), texts
    )
    exponents = pa.array(map(repr, values[others].tolist()), pa.string())
    return pc.replace_with_mask(texts, others, exponents)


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
