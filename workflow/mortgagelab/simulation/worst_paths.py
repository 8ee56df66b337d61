"""The loan-level losses of a run's worst paths, from which tail contributions are taken.

Every shard keeps as many of its own worst paths as the whole run needs. The run's worst paths are
among them, however the paths were shared out.
"""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.risk import KEPT_SHARE

_LOG = logging.getLogger(__name__)
_FILE = "worst_paths.parquet"
# The loan is a row of the pool, and the loss is net and in money.
_SCHEMA = pa.schema([("path", pa.int32()), ("loan", pa.int32()), ("loss", pa.float32())])
_CHEAP_LOAN_PATHS = 20_000_000


def paths_to_keep(paths: int, loans: int) -> int:
    """A small pool keeps more: it costs little, and selling a few loans reorders its paths most."""
    return min(paths, max(ceil(KEPT_SHARE * paths) + 1, _CHEAP_LOAN_PATHS // loans))


class WorstPathWriter:
    """Writes each path that ranks among the worst so far, so memory holds one block at most."""

    def __init__(self, folder: Path, keep: int) -> None:
        self._file, self._keep = folder / _FILE, keep
        self._worst = np.empty(0)
        self._writer = _open(self._file)
        self._paths: list[pd.Series] = []

    def __enter__(self) -> Self:
        return self

    def add(self, paths: pd.DataFrame, path: IntArray, loan: IntArray, loss: FloatArray) -> None:
        """A block's table of paths, and each default's path number, loan and loss."""
        self._worst = np.sort(np.concatenate([self._worst, paths.loss]))[-self._keep :]
        entering = paths[paths.loss >= self._worst[0]]
        self._paths.append(entering.set_index("path").loss)
        rows = np.isin(path, entering.path) & (loss > 0)
        columns = [path[rows], loan[rows], loss[rows].astype(np.float32)]
        self._writer.write_table(pa.table(columns, schema=_SCHEMA))

    def __exit__(self, *_: object) -> None:
        """Drop the paths that later ones overtook."""
        self._writer.close()
        if sum(map(len, self._paths)) <= self._keep:
            return
        losses = pd.concat(self._paths)
        kept = losses.index[losses >= self._worst[0]]
        candidates = self._file.replace(self._file.with_suffix(".candidates"))
        with pq.ParquetFile(candidates) as source, _open(self._file) as writer:
            for block in range(source.num_row_groups):
                table = source.read_row_group(block)
                writer.write_table(table.filter(np.isin(table["path"].to_numpy(), kept)))
        candidates.unlink()


@dataclass(frozen=True)
class WorstPaths:
    """Reads them back. All losses are shares of the pool's balance."""

    folders: Sequence[str | Path]  # the shards', in order
    losses: FloatArray  # the pool's, on every path
    balances: FloatArray  # the loans'

    @property
    def kept(self) -> IntArray:
        """The paths whose loan-level losses are known, worst first."""
        count = paths_to_keep(len(self.losses), len(self.balances))
        return np.argsort(-self.losses, kind="stable")[:count]

    def by_loan(self, weights: FloatArray) -> FloatArray:
        """[column, loan]: sums of each loan's losses under weights of [column, path]."""
        totals = np.zeros((len(weights), len(self.balances)))
        for path, loan, loss in self._blocks():
            for total, weight in zip(totals, weights, strict=True):
                total += np.bincount(loan, weight[path] * loss, len(total))
        return totals

    def by_path(self, chosen: np.ndarray) -> FloatArray:
        """[set, path]: the losses of the sets of loans that [set, loan] marks, or 0 if not kept."""
        totals = np.zeros((len(chosen), len(self.losses)))
        for path, loan, loss in self._blocks():
            for total, marked in zip(totals, chosen, strict=True):
                total += np.bincount(path, marked[loan] * loss, len(total))
        return totals

    def _blocks(self) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
        known = np.isin(np.arange(len(self.losses)), self.kept)
        for folder in self.folders:
            _LOG.info("Reading the worst paths of %s", folder)
            with pq.ParquetFile(Path(folder, _FILE)) as file:
                for block in range(file.num_row_groups):
                    path, loan, loss = (c.to_numpy() for c in file.read_row_group(block).columns)
                    rows = known[path]
                    yield path[rows], loan[rows], loss[rows].astype(float) / self.balances.sum()


def _open(file: Path) -> pq.ParquetWriter:
    return pq.ParquetWriter(file, _SCHEMA, use_dictionary=["path"], write_statistics=False)
