"""Hold a tape's reports on disk, and hand them back a few thousand whole loans at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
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


@dataclass
class _Run:
    """A file of rows. One from another spool keeps its numbers, and is renumbered when read."""

    path: Path
    numbers: IntArray | None = None
    first_file: int = 0

    def read(self, start: int = 0, count: int = -1) -> np.ndarray:
        rows = np.fromfile(self.path, REPORT, count, offset=start * REPORT.itemsize)
        if self.numbers is not None:
            rows["loan"] = self.numbers.take(rows["loan"])
            rows["file"] += self.first_file
        return rows


class Spool:
    """Loans are numbered in the order in which their ids are first seen."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._room = folder, 0
        self._runs: list[_Run] = []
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
        self._note(rows)
        if self._room <= 0:
            self._runs.append(self._own_run(len(self._runs)))
            self._room = _RUN_ROWS
        self._room -= len(rows)
        with self._runs[-1].path.open("ab") as file:
            file.write(rows.view(np.uint8).data)

    def copy_from(self, folder: Path, ids: np.ndarray, first_file: int) -> None:
        """Add another spool's rows. `ids` are its loans in the order of their numbers.

        Its files are read where they lie, and never changed, so they must outlast this spool.
        """
        numbers, self._room = self.number(ids), 0
        for path in sorted(folder.glob("run-*"), key=lambda path: int(path.name[4:])):
            self._runs.append(_Run(path, numbers, first_file))
            self._note(self._runs[-1].read())

    def groups(self, ranks: IntArray) -> Iterator[np.ndarray]:
        """All rows in the order of the files, in groups of loans whose ranks are adjacent."""
        order = np.argsort(ranks, kind="stable")
        counts = np.pad(self._counts, (0, len(ranks)))[order]
        group = np.empty(len(ranks), np.int32)
        group[order] = (np.cumsum(counts) - counts) // GROUP_ROWS
        pieces: dict[int, list[tuple[int, int, int]]] = {}
        for run in range(len(self._runs)):
            keys = self._sort_run(run, group)
            starts = np.flatnonzero(np.diff(keys, prepend=-1))
            for start, count in zip(starts, np.diff(starts, append=len(keys)), strict=True):
                pieces.setdefault(int(keys[start]), []).append((run, int(start), int(count)))
        for number in sorted(pieces):
            # Plain bytes are joined much faster than records.
            read = [self._runs[run].read(*span).view(np.uint8) for run, *span in pieces[number]]
            yield (read[0] if len(read) == 1 else np.concatenate(read)).view(REPORT)

    def _note(self, rows: np.ndarray) -> None:
        self.has_delinquency = self.has_delinquency or not np.isnan(rows["delinquency"]).all()
        first = int(rows["month"].min())
        self.months.update((first + np.flatnonzero(np.bincount(rows["month"] - first))).tolist())
        if len(self._counts) < len(self.numbers):
            self._counts = np.pad(self._counts, (0, 2 * len(self.numbers) - len(self._counts)))
        np.add.at(self._counts, rows["loan"].astype(np.intp), 1)

    def _own_run(self, run: int) -> _Run:
        return _Run(self._folder / f"run-{run + 1}")

    def _sort_run(self, run: int, group: np.ndarray) -> np.ndarray:
        """Put a run in the order of its rows' groups, as most are already. Returns the groups."""
        rows = self._runs[run].read()
        keys = group[rows["loan"]]
        if (keys[1:] < keys[:-1]).any():
            order, self._runs[run] = np.argsort(keys, kind="stable"), self._own_run(run)
            rows.take(order).view(np.uint8).tofile(self._runs[run].path)
            return keys[order]
        return keys
