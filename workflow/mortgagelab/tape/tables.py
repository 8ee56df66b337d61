"""Read a clean tape back."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from mortgagelab.months import parse_month, to_months


def read_table(path: str | Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """A Parquet table with its dates as datetime64."""
    return pq.read_table(path, columns=columns).to_pandas(date_as_object=False)


def read_batches(
    path: str | Path, columns: Sequence[str] | None = None, rows: int = 500_000
) -> Iterator[pd.DataFrame]:
    for batch in pq.ParquetFile(path).iter_batches(rows, columns=columns):
        yield batch.to_pandas(date_as_object=False)


def period_ends(panel: pd.DataFrame) -> pd.Series:
    """The last month of each row's period."""
    return to_months(panel.period) + panel.months.astype("int64") - 1


def rows_until(panel: pd.DataFrame, until: str) -> pd.DataFrame:
    """The rows whose period had ended by a month, or all for "latest"."""
    return panel if until == "latest" else panel[period_ends(panel) <= parse_month(until)]
