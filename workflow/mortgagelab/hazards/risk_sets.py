"""Which rows of a Cox regression are at risk at which event times, and the rows' storage."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.hazards.spill import Spill
from mortgagelab.seeds import stream
from mortgagelab.threads import in_order

Result = TypeVar("Result")
_BLOCK_ROWS = 32_768  # a block's covariates stay in cache
# Larger chunks wake BLAS's threads, which is ten times slower on a busy machine.
CHUNK_ROWS = 4096
_ONES = np.ones(CHUNK_ROWS)
_SAMPLE_ONE_IN = 16
_LARGEST_TABLE = 2**20
_NONE = np.empty(0, np.int32)


@dataclass(frozen=True)
class Rows:
    """Columns of one length. Strata and clusters are numbered from zero."""

    start: np.ndarray
    stop: np.ndarray
    event: BoolArray
    covariates: Sequence[np.ndarray]
    stratum: IntArray | None = None
    weight: FloatArray | None = None
    cluster: IntArray | None = None

    def take(self, rows: slice | IntArray | BoolArray) -> "Rows":
        optional = (c if c is None else c[rows] for c in (self.stratum, self.weight, self.cluster))
        columns = [column[rows] for column in self.covariates]
        return Rows(self.start[rows], self.stop[rows], self.event[rows], columns, *optional)


class Block(NamedTuple):
    """Rows, with their slots in the risk sets. An array that is not needed is empty."""

    x: np.ndarray
    enter: IntArray
    leave: IntArray
    weight: np.ndarray
    cluster: IntArray

    @property
    def slots(self) -> list[IntArray]:
        return [self.enter, self.leave] if len(self.leave) else [self.enter]


class _Ranks:
    """How many of some sorted numbers are at most a value. Whole ones are found in a table."""

    def __init__(self, numbers: np.ndarray) -> None:
        self._numbers, self._table = numbers.astype(float), None
        self._low, self._high = self._numbers[0] - 1, self._numbers[-1]
        if self._high - self._low < _LARGEST_TABLE and (numbers % 1 == 0).all():
            self._table = np.searchsorted(numbers, np.arange(self._low, self._high + 1), "right")

    def __call__(self, values: np.ndarray) -> IntArray:
        if self._table is None:
            return np.searchsorted(self._numbers, values, "right")
        if values.dtype.kind == "i":
            return self._table.take(values - np.int64(self._low), mode="clip")
        return self._table.take((np.clip(values, self._low, self._high) - self._low).astype(int))


class RiskSets:
    """One for each event time of each stratum, in that order.

    A row is in a run of consecutive sets, and is added to at most two slots however long the run.
    A row in one set, as a loan-month is, goes to that set's slot. A longer one enters a running
    sum at its last set and leaves it below its first. A last slot takes what belongs nowhere.
    """

    def __init__(self, events: Rows) -> None:
        times = np.unique(events.stop)
        self._time_rank, self._stride = _Ranks(times), len(times) + 1
        keys, self.of_event = np.unique(self._keys(events, events.stop), return_inverse=True)
        self._key_rank = _Ranks(keys)
        self.stratum, self.time = keys // self._stride, times[keys % self._stride - 1]
        self.count, self.slots = len(keys), 3 * len(keys) + 1
        self._opens = np.diff(self.stratum, prepend=-1, append=-1) != 0
        self._runs = [slice(*ends) for ends in pairwise(np.flatnonzero(self._opens))]

    def locate(self, rows: Rows) -> tuple[IntArray, IntArray]:
        first, beyond = (self._key_rank(self._keys(rows, t)) for t in (rows.start, rows.stop))
        length, nowhere = beyond - first, self.slots - 1
        enter, leave = np.where(length == 1, first, nowhere), _NONE
        if (long := length > 1).any():
            enter = np.where(long, self.count + beyond - 1, enter)
            if (leaves := long & ~self._opens[first]).any():
                leave = np.where(leaves, 2 * self.count + first - 1, nowhere)
        return enter.astype(np.int32), leave.astype(np.int32)

    def from_slots(self, by_slot: FloatArray) -> FloatArray:
        """Sums over each set, from sums over the rows in each slot."""
        single, entering, leaving = np.split(by_slot[:-1], 3)
        net = entering - leaving
        return single + np.concatenate([net[r][::-1].cumsum(axis=0)[::-1] for r in self._runs])

    def to_slots(self, by_set: FloatArray) -> FloatArray:
        """A table in which a row's slots add up to the sum over its sets."""
        running = self.cumulative(by_set)
        return np.concatenate([by_set, running, -running, np.zeros_like(by_set[:1])])

    def cumulative(self, by_set: FloatArray) -> FloatArray:
        return np.concatenate([by_set[run].cumsum(axis=0) for run in self._runs])

    def _keys(self, rows: Rows, times: np.ndarray) -> IntArray:
        rank = self._time_rank(times)
        return rank if rows.stratum is None else rows.stratum.astype(int) * self._stride + rank


class Design:
    """Every row, in blocks, and a weighted sample of those with no event.

    The covariates are stored less `origin`, in its precision.
    """

    def __init__(
        self, events: Rows, origin: np.ndarray, scratch: Path | None, threads: int = 1
    ) -> None:
        self.sets, self.origin, self._threads = RiskSets(events), origin, threads
        self.events = self._block(events, self._room(events))[0]
        self.rows = self.clusters = 0
        self.weight_by_slot = np.zeros(self.sets.slots)
        self._moments = np.zeros((2, len(origin)))
        self._all, self._sample = Spill(scratch), Spill(scratch)
        self._drawn: list[Block] = []
        self._random = stream(0, "cox")
        self._block_rows = max(_BLOCK_ROWS, self.sets.slots)

    def add(self, batch: Rows) -> None:
        """Add rows, with and without events."""
        self.extend([batch])

    def extend(self, batches: Iterable[Rows]) -> None:
        def pieces() -> Iterator[tuple[Rows, np.ndarray]]:
            for batch in batches:
                room = self._room(batch)  # one large array gets huge pages, at a third of the cost
                for first in range(0, len(room), self._block_rows):
                    rows = slice(first, first + self._block_rows)
                    yield batch.take(rows), room[rows]

        def prepare(piece: tuple[Rows, np.ndarray]) -> tuple[Block, FloatArray, Any, BoolArray]:
            block, moments = self._block(*piece)
            weight = block.weight if len(block.weight) else None
            totals = sum(np.bincount(slots, weight, self.sets.slots) for slots in block.slots)
            return block, moments, totals, piece[0].event

        for block, moments, totals, event in in_order(prepare, pieces(), self._threads):
            self._moments += moments
            self.weight_by_slot += totals
            self._all.append(block)
            self._draw(block, event)
            self.rows += len(event)
            self.clusters = max(self.clusters, int(block.cluster.max(initial=-1)) + 1)

    def map(self, function: Callable[[Block], Result], blocks: Iterable[Block]) -> Iterator[Result]:
        """The function of each block, in order."""
        return in_order(function, blocks, self._threads)

    def mean_and_spread(self) -> tuple[FloatArray, FloatArray]:
        """Of the covariates as stored."""
        mean, square = self._moments / self.rows
        return mean, np.sqrt(np.maximum(square - mean**2, 0))

    def blocks(self) -> Iterator[Block]:
        return (Block(*arrays) for arrays in self._all)

    def sample(self) -> Iterator[Block]:
        """Every event and the sampled rows, which together stand for all the rows."""
        self._store_drawn()
        yield self.events
        yield from (Block(*arrays) for arrays in self._sample)

    def close(self) -> None:
        self._all.close()
        self._sample.close()

    def _room(self, rows: Rows) -> np.ndarray:
        return np.empty((len(rows.stop), len(self.origin)), self.origin.dtype)

    def _block(self, rows: Rows, x: np.ndarray) -> tuple[Block, FloatArray]:
        """Fill `x` with the rows. Also returns its columns' sums and sums of squares."""
        moments = np.zeros((2, x.shape[1]))
        for first in range(0, len(x), CHUNK_ROWS):
            chunk = slice(first, first + CHUNK_ROWS)
            columns = np.array([values[chunk] for values in rows.covariates], x.dtype)
            columns -= self.origin[:, None]
            x[chunk] = columns.T
            exact = columns.astype(float, copy=False)
            moments += exact @ _ONES[: exact.shape[1]], np.vecdot(exact, exact)
        weight, cluster = (_NONE if c is None else c for c in (rows.weight, rows.cluster))
        return Block(x, *self.sets.locate(rows), weight, cluster.astype(np.int32)), moments

    def _draw(self, block: Block, event: BoolArray) -> None:
        rows = np.arange(0, len(event), _SAMPLE_ONE_IN)
        rows += self._random.integers(_SAMPLE_ONE_IN, size=len(rows))
        rows = rows[rows < len(event)]
        rows = rows[~event[rows]]
        leave = block.leave[rows] if len(block.leave) else np.full(len(rows), self.sets.slots - 1)
        weight = _SAMPLE_ONE_IN * (block.weight[rows] if len(block.weight) else np.ones(len(rows)))
        self._drawn.append(Block(block.x.take(rows, 0), block.enter[rows], leave, weight, _NONE))
        if len(self._drawn) == _SAMPLE_ONE_IN:
            self._store_drawn()

    def _store_drawn(self) -> None:
        if self._drawn:
            block = Block(*map(np.concatenate, zip(*self._drawn, strict=True)))
            leaves = (block.leave < self.sets.slots - 1).any()
            self._sample.append(block if leaves else block._replace(leave=_NONE))
            self._drawn = []
