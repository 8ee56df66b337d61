"""Read a clean tape back."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortgagelab.errors import notice
from mortgagelab.months import parse_month, to_months
from mortgagelab.seeds import stream
from mortgagelab.tape.arrow import PANEL_SCHEMA
from mortgagelab.tape.older_tapes import completed, lacking_columns, predates_file
from mortgagelab.threads import in_order

Result = TypeVar("Result")
BATCH_ROWS = 250_000
SAMPLE_ROWS = 2_000_000
_LOG = logging.getLogger(__name__)
_PROGRESS_SECONDS = 10
_TEXTS = ("loan_id", "status")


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


def read_by_column(path: str | Path) -> pd.DataFrame:
    """A large table of this run, in half the memory that `read_table` needs on the way. Its columns
    cannot be changed in place."""
    with pq.ParquetFile(path) as file:
        columns = {
            name: file.read([name], use_threads=False)[name].to_pandas(date_as_object=False)
            for name in file.schema_arrow.names
        }
    return frame_of(columns)


def read_batches(
    path: str | Path,
    columns: Sequence[str] | None = None,
    rows: int = BATCH_ROWS,
    copy: bool = True,
    coded: bool = False,
) -> Iterator[pd.DataFrame]:
    """Batches of at most about so many rows. Reading is quicker without `copy`, when the columns
    cannot be changed in place, and with `coded`, which gives a panel's texts as categories."""
    if predates_file(path):
        return
    texts = [name for name in _TEXTS if name in pq.read_schema(path).names] if coded else None
    # Pre-buffering would keep all that has been read until the file is closed.
    with pq.ParquetFile(path, pre_buffer=False, read_dictionary=texts) as file:
        done, logged = 0, time.monotonic()
        lacking = lacking_columns(file.schema_arrow, columns)
        stored = columns and [name for name in columns if name not in lacking]
        for read in _pieces(file, stored, rows):
            batch = completed(read, lacking, columns)
            yield batch.to_pandas(date_as_object=False, use_threads=False, split_blocks=not copy)
            done += len(batch)
            if time.monotonic() - logged > _PROGRESS_SECONDS:
                _LOG.info("%s of %s rows", f"{done:,}", f"{file.metadata.num_rows:,}")
                logged = time.monotonic()


def _pieces(file: pq.ParquetFile, columns: Sequence[str] | None, rows: int) -> Iterator[Any]:
    """Whole row groups where they fit, since those of a clean panel hold whole loans."""
    most, runs, filled = rows + rows // 16, list[list[int]](), 0
    sizes = [file.metadata.row_group(group).num_rows for group in range(file.num_row_groups)]
    for group in np.flatnonzero(sizes).tolist():
        if not runs or filled + sizes[group] > most:
            runs.append([])
            filled = 0
        runs[-1].append(group)
        filled += sizes[group]
    for run in runs:
        if sizes[run[0]] > most:
            yield from file.iter_batches(rows, run, columns, use_threads=False)
        else:
            yield file.read_row_groups(run, columns, use_threads=False)


def write_batches(
    batches: Iterable[pd.DataFrame],
    path: Path,
    repeated: Sequence[str],
    complete: Callable[[str], bool] = lambda _: False,
    compression: str = "snappy",
) -> None:
    """One Parquet file. The columns named as `repeated` have few distinct values in a batch.

    A `complete` column of numbers keeps its NaN and has no nulls, which more than halves the time
    to read it. Categories are stored as their values.
    """
    writer = None
    try:
        for batch in batches:
            plain = {name: complete(name) and batch[name].dtype.kind in "biuf" for name in batch}
            arrays = [_as_array(batch[name], plain[name]) for name in batch]
            fields = [(n, a.type, not plain[n]) for n, a in zip(batch, arrays, strict=True)]
            writer = writer or pq.ParquetWriter(
                path,
                pa.schema(fields),
                use_dictionary=list(repeated),
                compression=compression,
                write_statistics=False,
                write_batch_size=1 << 16,
                store_schema=False,
            )
            writer.write_table(pa.table(arrays, schema=writer.schema))
    finally:
        if writer:
            writer.close()


def _as_array(column: pd.Series, plain: bool) -> pa.Array:
    array = pa.array(column.to_numpy()) if plain else pa.array(column)
    if pa.types.is_dictionary(array.type):  # the width of the codes differs between batches
        return array.cast(pa.dictionary(pa.int32(), array.type.value_type))
    return array


def loan_codes(loan_ids: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """A number for each row's loan, and the ids that they stand for."""
    if isinstance(loan_ids.dtype, pd.CategoricalDtype):
        return loan_ids.array.codes, loan_ids.array.categories
    return pd.factorize(loan_ids)


def loan_places(loan_ids: pd.Series, ids: pd.Index) -> np.ndarray:
    """Each row's place in the loan table, with each loan looked up once."""
    codes, present = loan_codes(loan_ids)
    return ids.get_indexer(present).take(codes)


def period_ends(panel: pd.DataFrame) -> pd.Series:
    """The last month of each row's period."""
    ends = to_months(panel.period) + (panel.months.to_numpy(np.int64) - 1)
    return pd.Series(ends, panel.index, name="months", copy=False)


def frame_of(columns: Mapping[str, Any], index: pd.Index | None = None) -> pd.DataFrame:
    """A frame that shares its columns' memory, where selecting or assigning would copy them."""
    arrays = {name: getattr(column, "values", column) for name, column in columns.items()}
    return pd.DataFrame(arrays, index, copy=False)


def rows_where(panel: pd.DataFrame, kept: np.ndarray, columns: Iterable[str] = ()) -> pd.DataFrame:
    """`panel.loc[kept, columns]`, but quicker."""
    arrays = {name: panel[name].values for name in columns or panel}
    if kept.all():
        return frame_of(arrays, panel.index)
    rows = np.flatnonzero(kept)
    return frame_of({name: array.take(rows) for name, array in arrays.items()}, panel.index[rows])


def groups_of(rows: pd.DataFrame, keys: Sequence[str]) -> tuple[pd.DataFrame, np.ndarray]:
    """The distinct values of some columns that have few, in no set order, and each row's place
    among them. With `np.bincount` it is several times quicker than `groupby`."""
    cells = np.zeros(len(rows), np.int64)
    for key in keys:
        codes, distinct = pd.factorize(rows[key].values, use_na_sentinel=False, size_hint=1024)
        cells = cells * len(distinct) + codes
    example = np.full(cells.max(initial=0) + 1, -1)
    example[cells] = np.arange(len(rows))
    present = example >= 0
    table = frame_of({key: rows[key].values[example[present]] for key in keys})
    return table, (np.cumsum(present) - 1).take(cells)


def rows_until(panel: pd.DataFrame, until: str) -> pd.DataFrame:
    """The rows whose period had ended by a month, or all for "latest"."""
    return panel if until == "latest" else panel[_ended_by(panel, until)]


def _ended_by(panel: pd.DataFrame, month: str) -> np.ndarray:
    return period_ends(panel).to_numpy() <= parse_month(month)


@dataclass(frozen=True)
class Panel:
    """A clean or factor panel, in memory or in a file, that is read a batch at a time.

    Only periods that had ended by the month `until` are read. Work that is too large for memory
    goes to the folder `scratch`, and without one stays in memory. Passes over the rows may use
    `threads`, which changes no result. `coded` is as in `read_batches`.
    """

    source: pd.DataFrame | str | Path
    until: str = "latest"
    scratch: Path | None = None
    batch_rows: int = BATCH_ROWS
    threads: int = 1
    coded: bool = False

    @classmethod
    def of(cls, panel: "pd.DataFrame | Panel") -> "Panel":
        return panel if isinstance(panel, Panel) else cls(panel)

    def up_to(self, month: str) -> "Panel":
        return replace(self, until=month if self.until == "latest" else min(month, self.until))

    def batches(self, columns: Iterable[str]) -> Iterator[pd.DataFrame]:
        """At least one batch, which may be empty."""
        return replace(self, threads=1).map(lambda batch: batch, columns)

    def map(
        self, function: Callable[[pd.DataFrame], Result], columns: Iterable[str]
    ) -> Iterator[Result]:
        """The function of each batch, in order."""
        wanted = list(dict.fromkeys(columns))
        if self.until == "latest":
            return in_order(function, self._read(wanted), self.threads)
        return in_order(
            lambda batch: function(rows_where(batch, _ended_by(batch, self.until), wanted)),
            self._read([*dict.fromkeys([*wanted, "period", "months"])]),
            self.threads,
        )

    def with_codes(self) -> Self:
        return replace(self, coded=True)

    def whole_loans(self, columns: Iterable[str], key: str = "loan") -> Iterator[pd.DataFrame]:
        """Batches that divide no loan, of a panel that is sorted by loan."""
        batches = self.batches([key, *columns])
        held = next(batches)
        for batch in batches:
            if len(batch) and len(held):
                others = np.asarray(batch[key].values != held[key].iloc[-1])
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
        counts = np.zeros((2, 0), np.int64)
        for batch in self.batches(["loan", event or "loan"]):
            loan = batch.loan.to_numpy()
            if (needed := int(loan.max(initial=-1)) + 1) > counts.shape[1]:
                counts = np.pad(counts, ((0, 0), (0, needed)))
            np.add.at(counts[0], loan, 1)
            if event:
                np.add.at(counts[1], loan[batch[event].to_numpy() == 1], 1)
        table = pd.DataFrame(counts.T, columns=["rows", "events"]).rename_axis("loan")
        return table[table.rows > 0]

    def read_loans(self, loans: pd.Index, columns: Iterable[str]) -> pd.DataFrame:
        chosen = np.zeros(int(loans.to_numpy().max(initial=0)) + 2, bool)
        chosen[loans] = True
        batches = self.batches(["loan", *columns])
        parts = [
            rows_where(rows, chosen.take(rows.loan.to_numpy(), mode="clip")) for rows in batches
        ]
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
            yield from read_batches(self.source, columns, self.batch_rows, False, self.coded)
        else:
            yield read_table(self.source, columns)
