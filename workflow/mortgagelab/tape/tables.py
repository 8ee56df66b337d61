"""Read a clean tape back."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortgagelab.errors import notice
from mortgagelab.months import parse_month, to_months
from mortgagelab.seeds import stream
from mortgagelab.tape.arrow import PANEL_SCHEMA
from mortgagelab.tape.older_tapes import completed, lacking_columns, predates_file

BATCH_ROWS = 250_000
SAMPLE_ROWS = 2_000_000
_LOG = logging.getLogger(__name__)
_PROGRESS_SECONDS = 10


def read_table(path: str | Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """A Parquet table with its dates as datetime64. An older tape is given the columns it lacks."""
    if predates_file(path):
        read, lacking = PANEL_SCHEMA.empty_table().select(columns or PANEL_SCHEMA.names), {}
    else:
        with pq.ParquetFile(path) as file:
            lacking = lacking_columns(file.schema_arrow, columns)
        stored = None if columns is None else [name for name in columns if name not in lacking]
        read = pq.read_table(path, columns=stored)
    table = completed(read, lacking, columns).to_pandas(date_as_object=False)
    del read
    pa.default_memory_pool().release_unused()
    return table


def read_batches(
    path: str | Path,
    columns: Sequence[str] | None = None,
    rows: int = BATCH_ROWS,
    copy: bool = True,
) -> Iterator[pd.DataFrame]:
    """Without `copy`, reading is quicker and the columns cannot be changed in place."""
    if predates_file(path):
        return
    # Pre-buffering would keep all that has been read until the file is closed.
    with pq.ParquetFile(path, pre_buffer=False) as file:
        done, logged = 0, time.monotonic()
        lacking = lacking_columns(file.schema_arrow, columns)
        stored = columns and [name for name in columns if name not in lacking]
        for read in file.iter_batches(rows, columns=stored, use_threads=False):
            batch = completed(read, lacking, columns)
            yield batch.to_pandas(date_as_object=False, use_threads=False, split_blocks=not copy)
            done += len(batch)
            if time.monotonic() - logged > _PROGRESS_SECONDS:
                _LOG.info("%s of %s rows", f"{done:,}", f"{file.metadata.num_rows:,}")
                logged = time.monotonic()


def write_batches(batches: Iterable[pd.DataFrame], path: Path, repeated: Sequence[str]) -> None:
    """One Parquet file. The columns named as `repeated` have few distinct values in a batch."""
    writer = None
    try:
        for batch in batches:
            table = pa.Table.from_pandas(batch, preserve_index=False, nthreads=1)
            writer = writer or pq.ParquetWriter(
                path, table.schema, use_dictionary=list(repeated), write_statistics=False
            )
            writer.write_table(table)
    finally:
        if writer:
            writer.close()


def loan_places(loan_ids: pd.Series, ids: pd.Index) -> np.ndarray:
    """Each row's place in the loan table, with each loan looked up once."""
    codes, present = pd.factorize(loan_ids)
    return ids.get_indexer(present)[codes]


def period_ends(panel: pd.DataFrame) -> pd.Series:
    """The last month of each row's period."""
    days = panel.period.to_numpy("datetime64[D]").view(np.int64)
    if len(days) and np.ptp(days.astype(float)) < len(days):  # convert each date once
        first = days.min()
        months = to_months(np.arange(first, days.max() + 1).view("datetime64[D]"))[days - first]
    else:
        months = to_months(panel.period)
    return months + panel.months.astype("int64") - 1


def rows_until(panel: pd.DataFrame, until: str) -> pd.DataFrame:
    """The rows whose period had ended by a month, or all for "latest"."""
    return panel if until == "latest" else panel[period_ends(panel) <= parse_month(until)]


@dataclass(frozen=True)
class Panel:
    """A clean or factor panel, in memory or in a file, that is read a batch at a time.

    Only periods that had ended by the month `until` are read. Work that is too large for memory
    goes to the folder `scratch`, and without one stays in memory.
    """

    source: pd.DataFrame | str | Path
    until: str = "latest"
    scratch: Path | None = None
    batch_rows: int = BATCH_ROWS

    @classmethod
    def of(cls, panel: "pd.DataFrame | Panel") -> "Panel":
        return panel if isinstance(panel, Panel) else cls(panel)

    def up_to(self, month: str) -> "Panel":
        return replace(self, until=month if self.until == "latest" else min(month, self.until))

    def batches(self, columns: Iterable[str]) -> Iterator[pd.DataFrame]:
        """At least one batch, which may be empty."""
        wanted = list(dict.fromkeys(columns))
        read = wanted if self.until == "latest" else [*dict.fromkeys([*wanted, "period", "months"])]
        for batch in self._read(read):
            rows = rows_until(batch, self.until)
            yield rows if read == wanted else rows[wanted]

    def whole_loans(self, columns: Iterable[str], key: str = "loan") -> Iterator[pd.DataFrame]:
        """Batches that divide no loan, of a panel that is sorted by loan."""
        batches = self.batches([key, *columns])
        held = next(batches)
        for batch in batches:
            if len(batch) and len(held):
                others = batch[key].to_numpy() != held[key].iloc[-1]
                rest = int(others.argmax()) if others.any() else len(batch)
                if rest:
                    held = pd.concat([held, batch[:rest]], ignore_index=True)
                if rest < len(batch):
                    yield held
                    held = batch[rest:]
            elif len(batch):
                held = batch
        yield held

    def column(self, name: str) -> np.ndarray:
        """A whole column of numbers. One factor of 100 million rows takes 400 MB."""
        parts = (batch[name].to_numpy() for batch in self.batches([name]))
        first = next(parts)
        values, filled = np.empty(self._most_rows(), first.dtype), len(first)
        values[:filled] = first
        for part in parts:
            values[filled : filled + len(part)] = part
            filled += len(part)
        return values[:filled]

    def rows_by_loan(self, event: str | None = None) -> pd.DataFrame:
        """For each `loan` of a factor panel, its number of rows and of the events in a column."""
        tables = [
            batch.assign(rows=1, events=batch[event] if event else 0)
            .groupby("loan")[["rows", "events"]]
            .sum()
            for batch in self.batches(["loan", event or "loan"])
        ]
        return pd.concat(tables).groupby("loan").sum()

    def read_loans(self, loans: pd.Index, columns: Iterable[str]) -> pd.DataFrame:
        chosen = np.zeros(int(loans.to_numpy().max(initial=0)) + 2, bool)
        chosen[loans] = True
        batches = self.batches(["loan", *columns])
        parts = [batch[chosen.take(batch.loan.to_numpy(), mode="clip")] for batch in batches]
        return pd.concat(parts, ignore_index=True)

    def sample(self, columns: Iterable[str], use: str, most: int = SAMPLE_ROWS) -> pd.DataFrame:
        """A factor panel in memory: all of it, or else whole loans at random, with a notice."""
        rows = self.rows_by_loan().rows
        if rows.sum() > most:
            shuffled = rows.iloc[stream(0, "panel-sample").permutation(len(rows))]
            drawn = shuffled[shuffled.cumsum() <= most]
            notice(
                f"{use} use a random {len(drawn):,} of the {len(rows):,} loans, with "
                f"{drawn.sum():,} of the {rows.sum():,} rows."
            )
            rows = drawn
        return self.read_loans(rows.index, columns)

    def _most_rows(self) -> int:
        if isinstance(self.source, pd.DataFrame):
            return len(self.source)
        return 0 if predates_file(self.source) else int(pq.read_metadata(self.source).num_rows)

    def _read(self, columns: list[str]) -> Iterator[pd.DataFrame]:
        if isinstance(self.source, pd.DataFrame):
            for first in range(0, max(len(self.source), 1), self.batch_rows):
                yield self.source.iloc[first : first + self.batch_rows][columns]
        elif self._most_rows():
            yield from read_batches(self.source, columns, self.batch_rows, copy=False)
        else:
            yield read_table(self.source, columns)
