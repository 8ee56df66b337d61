"""The clean tables' columns as Parquet stores them."""

import numpy as np
import pyarrow as pa

from mortgagelab.tape.schema import PANEL_COLUMNS

TYPES = {
    "VARCHAR": pa.string(),
    "DATE": pa.date32(),
    "DOUBLE": pa.float64(),
    "INTEGER": pa.int32(),
    "SMALLINT": pa.int16(),
    "TINYINT": pa.int8(),
}
PANEL_SCHEMA = pa.schema({name: TYPES[kind] for name, kind in PANEL_COLUMNS.items()})


def as_arrow(values: np.ndarray, kind: str) -> pa.Array:
    """NaN becomes null, and a month's number its first day."""
    if kind in ("VARCHAR", "DOUBLE"):
        return pa.array(values, TYPES[kind], from_pandas=True)
    unknown = None
    if values.dtype.kind == "f":
        unknown = np.isnan(values)
        values = np.where(unknown, 0, values).round()
    if kind != "DATE":
        return pa.array(values.astype(TYPES[kind].to_pandas_dtype()), mask=unknown)
    months = values.astype(np.int64)
    first = months.min(initial=0)
    calendar = np.arange(first, months.max(initial=0) + 1).astype("datetime64[M]")
    days = calendar.astype("datetime64[D]").astype(np.int32)
    return pa.array(days[months - first], mask=unknown).view(pa.date32())
