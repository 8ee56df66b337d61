"""Hold a tape's reports on disk, and hand them back a few thousand whole loans at a time."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mortgagelab.arrays import IntArray

# What a reader supplies for each loan and reporting period.
REPORT = np.dtype(
    [
        ("closing_balance", "f8"),
        ("rate", "f8"),
        ("loan", "i4"),
        ("file", "i4"),
        ("line", "u4"),
        ("delinquency", "f4"),  # payments behind at the period's end
        ("month", "i2"),
        ("foreclosed", "?"),  # in foreclosure, or the lender owns the house
        ("exit", "i1"),
    ]
)
GROUP_ROWS = 250_000
_RUN_ROWS = 2_000_000


class Spool:
    """Loans are numbered in the order in which their ids are first seen."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._runs, self._rows = folder, 0, 0
        self.numbers: dict[str, int] = {}
        self.months: set[int] = set()
        self.has_delinquency = False
        self._counts = np.zeros(0, np.int64)

    def number(self, ids: np.ndarray) -> IntArray:
        numbers = self.numbers
        return np.array([numbers.setdefault(name, len(numbers)) for name in ids], np.int64)

    def add(self, columns: Mapping[str, Any]) -> None:
        rows = np.empty(len(columns["loan"]), REPORT)
        if not len(rows):
            return
        for name in REPORT.names or ():
            rows[name] = columns[name]
        self.has_delinquency = self.has_delinquency or not np.isnan(rows["delinquency"]).all()
        first = int(rows["month"].min())
        self.months.update((first + np.flatnonzero(np.bincount(rows["month"] - first))).tolist())
        if len(self._counts) < len(self.numbers):
            self._counts = np.pad(self._counts, (0, 2 * len(self.numbers) - len(self._counts)))
        np.add.at(self._counts, columns["loan"], 1)
        if not self._runs or self._rows >= _RUN_ROWS:
            self._runs, self._rows = self._runs + 1, 0
        self._rows += len(rows)
        _append(rows, self._folder / f"run-{self._runs}")

    def groups(self, ranks: IntArray) -> Iterator[np.ndarray]:
        """All rows in the order of the files, in groups of loans whose ranks are adjacent."""
        order = np.argsort(ranks, kind="stable")
        counts = np.pad(self._counts, (0, len(ranks)))[order]
        group = np.empty(len(ranks), np.int32)
        group[order] = (np.cumsum(counts) - counts) // GROUP_ROWS
        used: set[int] = set()
        for run in range(1, self._runs + 1):
            rows = _consume(self._folder / f"run-{run}")
            keys = group[rows["loan"]]
            if (keys[1:] < keys[:-1]).any():
                by_group = np.argsort(keys, kind="stable")
                rows, keys = rows.take(by_group), keys[by_group]
            starts = np.flatnonzero(np.diff(keys, prepend=-1))
            for key, piece in zip(keys[starts], np.split(rows, starts[1:]), strict=True):
                _append(piece, self._folder / f"group-{key}")
                used.add(int(key))
            del rows, piece
        for number in sorted(used):
            yield _consume(self._folder / f"group-{number}")


def _append(rows: np.ndarray, path: Path) -> None:
    with path.open("ab") as file:
        file.write(rows.view(np.uint8).data)


def _consume(path: Path) -> np.ndarray:
    rows = np.fromfile(path, REPORT)
    path.unlink()
    return rows
