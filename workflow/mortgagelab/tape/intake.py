"""Where the readers put what they find: loans in memory, and their reports on disk."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mortgagelab.arrays import FloatArray
from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.files.cells import Cells, read_cells
from mortgagelab.files.numbers import tidy
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.schema import LOAN_COLUMNS, FileRecord
from mortgagelab.tape.spelling import Spelling, find_spelling
from mortgagelab.tape.spool import Spool
from mortgagelab.tape.values import Values

_LOG = logging.getLogger(__name__)
_PROGRESS_ROWS = 1_000_000
_TOTAL = r"^\s*((grand |sub-? ?)?totals?|sum|summe|gesamt|totaal|(weighted )?average)(\s*$|:| )"


class Intake:
    """With `most_rows`, only about so many rows of each file of reports are read."""

    def __init__(
        self,
        settings: TapeSettings,
        ledger: Ledger,
        spool: Spool,
        threads: int = 1,
        most_rows: int | None = None,
    ) -> None:
        self.settings, self.ledger, self.spool = settings, ledger, spool
        self.threads, self._most_rows = threads, most_rows
        self.loans: list[pd.DataFrame] = []
        # Columns: loan_id, month, resolved, and loss (before mortgage insurance) or severity.
        self.losses: list[pd.DataFrame] = []
        self.spellings: dict[int, Spelling] = {}
        self.rows: dict[int, int] = {}
        self.records: list[FileRecord] = []
        self.cut_short = False
        self._described: list[pd.DataFrame] = []
        self._unnamed = 0

    def batches(self, part: Part, file: int, table: str) -> Iterator[Values]:
        """A file's rows, counted as read for the table, less those that hold no loan."""
        page = self.ledger.page(table, "reading")
        batches = self._cells(part, table)
        if part.layout == "table":
            with quietly():
                surveyed = (_sound_rows(part, cells) for cells in self._cells(part, table))
                spelling = find_spelling(part, surveyed, self.settings)
        else:
            first = list(islice(batches, 1))
            spelling = find_spelling(part, (_sound_rows(part, c) for c in first), self.settings)
            batches = chain(first, batches)
        self.spellings[file], self.rows[file] = spelling, 0
        for cells in batches:
            rows = len(cells.lines) + len(cells.broken)
            self.rows[file] += page.record("rows in the files", "all", rows, "read")
            if self.rows[file] // _PROGRESS_ROWS > (self.rows[file] - rows) // _PROGRESS_ROWS:
                _LOG.info("Reading %s: %s rows", self.ledger.files[file], f"{self.rows[file]:,}")

            def reject(rule: str, lines: Sequence[int] | np.ndarray) -> None:
                place = {"file": [file] * len(lines), "line": lines, "loan_id": [""] * len(lines)}
                page.reject(rule, "all", place)

            reject("wrong number of columns", cells.broken)
            sound = self._with_ids(_sound_rows(part, cells, reject))
            if len(sound.lines):
                yield Values(part, file, sound, spelling, self.settings, page.at("typing"))

    def add_reports(self, values: Values, month: FloatArray, **columns: Any) -> None:
        codes, ids = values.ids()
        rows: dict[str, Any] = columns | {"loan": self.spool.number(ids)[codes], "month": month}
        rows |= {"file": values.file, "line": values.cells.lines}
        if (undated := np.isnan(month)).any():
            rejected = values.take(np.flatnonzero(undated)).frame()
            values.page.reject("no readable date", "period", rejected)
            rows = {name: v[~undated] if np.ndim(v) else v for name, v in rows.items()}
        self.spool.add(rows)

    def describe(
        self,
        values: Values,
        month: FloatArray,
        repeated: Iterable[str],
        read: Callable[[Values], pd.DataFrame],
    ) -> None:
        """Take loans' terms from rows that repeat them. Of a run of like rows, only the earliest
        is read."""
        changed = np.zeros(len(values), bool)
        changed[0] = True
        for name in {"loan_id", *filter(values.has, repeated)}:
            if values.cells.columns[name].null_count < len(values):
                column = values.cells.columns[name].fill_null("")
                changed[1:] |= np.asarray(pc.not_equal(column[1:], column[:-1]))
        starts = np.flatnonzero(changed)
        earliest = np.lexsort((month, np.cumsum(changed)))[starts]
        terms = read(values.take(earliest, self.ledger.page("loans", "typing")))
        self.add_terms(terms.assign(month=month[earliest], rows=np.diff(starts, append=len(month))))

    def add_terms(self, terms: pd.DataFrame) -> None:
        self._described.append(terms)
        sizes = [len(frame) for frame in self._described]
        if sum(sizes) > 2 * sizes[0] + 500_000:
            self._described = [self.described()]

    def described(self) -> pd.DataFrame:
        """Each distinct description of a loan with the number of its rows, earliest first."""
        if not self._described:
            return pd.DataFrame()
        terms = pd.concat(self._described).sort_values("month", kind="stable", ignore_index=True)
        fixed = [name for name in LOAN_COLUMNS if name in terms and name != "current_value"]
        groups = terms.groupby(fixed, dropna=False, sort=False)
        terms["rows"] = groups.rows.transform("sum")
        return terms[~terms.duplicated(fixed)]

    def _cells(self, part: Part, table: str) -> Iterator[Cells]:
        wanted = part.columns if "loan_id" in part.columns else part.columns | {"label": 0}
        rows = 0
        for cells in read_cells(part.sheet, part.body, wanted, self.threads):
            if table == "panel" and self._most_rows and rows >= self._most_rows:
                self.cut_short = True
                return
            rows += len(cells.lines)
            yield _in_plain_words(part, cells, self.settings) if part.dialect else cells

    def _with_ids(self, cells: Cells) -> Cells:
        if "loan_id" in cells.columns:
            return cells
        first, self._unnamed = self._unnamed + 1, self._unnamed + len(cells.lines)
        ids = pa.array([f"row-{n:07d}" for n in range(first, self._unnamed + 1)], pa.string())
        return Cells(cells.lines, cells.columns | {"loan_id": ids})


def _in_plain_words(part: Part, cells: Cells, settings: TapeSettings) -> Cells:
    """A standard dictionary's codes as words. Those in tape.codes are the user's to explain."""
    dialect, columns = part.dialect, dict(cells.columns)
    for name in columns.keys() & {*dialect.codes, *dialect.rewrite} if dialect else ():
        coded, own = columns[name].dictionary_encode(), set(map(tidy, settings.codes.get(name, ())))
        texts = coded.dictionary.to_pylist()
        words = [t if tidy(t) in own else dialect and dialect.translate(name, t) for t in texts]
        columns[name] = pa.array([word or None for word in words], pa.string()).take(coded.indices)
    return Cells(cells.lines, columns, cells.broken)


def _sound_rows(
    part: Part, cells: Cells, reject: Callable[[str, np.ndarray], None] | None = None
) -> Cells:
    """Leave out totals, headers that come again where files were joined, and rows with no id."""
    key = "loan_id" if "loan_id" in part.columns else next(iter(part.columns))
    tests = {"a total": (["loan_id"] if key == "loan_id" else list(cells.columns), _TOTAL)}
    if part.columns[key] < len(part.header) and (name := part.header[part.columns[key]].strip()):
        literal = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", name)
        tests["the header again"] = ([key], rf"^\s*{literal}\s*$")
    if key == "loan_id":
        tests["no loan id"] = ([key], r"^\s*$")
    if "granted" in cells.columns:
        tests["an application that led to no loan"] = (["granted"], r"^\s*(no?|0|false)\s*$")
    tested = {name for names, _ in tests.values() for name in names}
    encoded = {name: cells.columns[name].fill_null("").dictionary_encode() for name in tested}
    odd = np.zeros(len(cells.lines), bool)
    for rule, (names, pattern) in tests.items():
        for name in names:
            column = encoded[name]
            hits = np.asarray(
                pc.match_substring_regex(column.dictionary, pattern, ignore_case=True)
            )
            if hits.any():
                rows = hits[column.indices.to_numpy()] & ~odd
                odd |= rows
                if reject:
                    reject(rule, cells.lines[rows])
    return cells.take(np.flatnonzero(~odd)) if odd.any() else cells
