"""Hold a tape's reports on disk, and hand them back a few thousand whole loans at a time."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mortgagelab.arrays import IntArray
from mortgagelab.tape.schema import ACTIVE, STATUSES

# What a reader supplies for each loan and reporting period.
REPORT = np.dtype(
    [
        ("closing_balance", "f8"),
        ("rate", "f8"),
        ("deferred_balance", "f8"),
        ("loan", "i4"),
        ("file", "i4"),
        ("line", "u4"),
        ("delinquency", "f4"),  # payments behind at the period's end
        ("remaining_term", "f4"),  # to the maturity, as the row states it
        ("month", "i2"),
        ("status", "i1"),  # a position in STATUSES
        ("modified", "?"),
        ("mi_cancelled", "?"),
        ("exit", "i1"),
    ]
)
UNREPORTED: dict[str, Any] = {"exit": ACTIVE, "status": 0, "modified": False, "mi_cancelled": False}
UNREPORTED |= dict.fromkeys(
    ("closing_balance", "rate", "deferred_balance", "delinquency", "remaining_term"), np.nan
)
GROUP_ROWS = 250_000
_RUN_ROWS = 500_000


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
            rows[name] = columns[name] if name in columns else UNREPORTED[name]
        if "foreclosed" in columns:
            rows["status"][columns["foreclosed"]] = STATUSES.index("foreclosure")
        self.has_delinquency = self.has_delinquency or not np.isnan(rows["delinquency"]).all()
        first = int(rows["month"].min())
        self.months.update((first + np.flatnonzero(np.bincount(rows["month"] - first))).tolist())
        if len(self._counts) < len(self.numbers):
            self._counts = np.pad(self._counts, (0, 2 * len(self.numbers) - len(self._counts)))
        np.add.at(self._counts, columns["loan"], 1)
        if not self._runs or self._rows >= _RUN_ROWS:
            self._runs, self._rows = self._runs + 1, 0
        self._rows += len(rows)
        with (self._folder / f"run-{self._runs}").open("ab") as file:
            file.write(rows.view(np.uint8).data)

    def copy_from(self, folder: Path, ids: np.ndarray, first_file: int) -> None:
        """Add another spool's rows. `ids` are its loans in the order of their numbers."""
        numbers = self.number(ids)
        for path in sorted(folder.glob("run-*"), key=lambda path: int(path.name[4:])):
            rows = np.fromfile(path, REPORT)
            columns = {name: rows[name] for name in REPORT.names or ()}
            self.add(columns | {"loan": numbers[rows["loan"]], "file": rows["file"] + first_file})

    def groups(self, ranks: IntArray) -> Iterator[np.ndarray]:
        """All rows in the order of the files, in groups of loans whose ranks are adjacent."""
        order = np.argsort(ranks, kind="stable")
        counts = np.pad(self._counts, (0, len(ranks)))[order]
        group = np.empty(len(ranks), np.int32)
        group[order] = (np.cumsum(counts) - counts) // GROUP_ROWS
        pieces: dict[int, list[tuple[Path, int, int]]] = {}
        for run in range(1, self._runs + 1):
            path = self._folder / f"run-{run}"
            keys = _sort_run(path, group)
            starts = np.flatnonzero(np.diff(keys, prepend=-1))
            for start, count in zip(starts, np.diff(starts, append=len(keys)), strict=True):
                pieces.setdefault(int(keys[start]), []).append((path, int(start), int(count)))
        for number in sorted(pieces):
            read = [
                np.fromfile(path, np.uint8, count * REPORT.itemsize, offset=start * REPORT.itemsize)
                for path, start, count in pieces[number]
            ]
            yield (read[0] if len(read) == 1 else np.concatenate(read)).view(REPORT)


def _sort_run(path: Path, group: np.ndarray) -> np.ndarray:
    """Put a file's rows in the order of their groups, as most are already. Returns the groups."""
    rows = np.fromfile(path, REPORT)
    keys = group[rows["loan"]]
    if (keys[1:] < keys[:-1]).any():
        order = np.argsort(keys, kind="stable")
        rows.take(order).view(np.uint8).tofile(path)
        return keys[order]
    return keys
