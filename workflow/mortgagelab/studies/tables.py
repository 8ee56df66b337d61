"""Pick rows from long tables."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.tape.tables import read_batches


def select(table: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    """The rows that have these values."""
    return table[np.logical_and.reduce([table[key] == value for key, value in wanted.items()])]


def read_rows(path: str | Path, places: pd.Index, batch_rows: int = 50_000) -> pd.DataFrame:
    """The rows at these places of a Parquet file, in this order, without holding the others."""
    parts, first = [], 0
    for batch in read_batches(path, rows=batch_rows):
        batch.index = pd.RangeIndex(first, first + len(batch))
        parts.append(batch[batch.index.isin(places)])
        first += len(batch)
    return pd.concat(part for part in parts if len(part)).loc[places].reset_index(drop=True)
