"""A batch of a file's rows, read column by column into numbers, months and names."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mortgagelab.arrays import FloatArray
from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError
from mortgagelab.files.cells import Cells
from mortgagelab.files.dates import parse_date
from mortgagelab.files.numbers import parse_number
from mortgagelab.tape.ledger import Ledger, Page
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.spelling import DATES, Spelling
from mortgagelab.tape.vocabulary import MEANINGS, is_blank, meaning, metro_of, name_of, zip3_of

_SHORTENED_ID = re.compile(r"\d([.,]\d{1,6})?E\+(1[1-9]|[2-9]\d)")
_EXPONENT_ID = re.compile(r"\d([.,]\d+)?[eE]\+\d\d?|\d[.,]\d+[eE]\d\d?")
_GROUPED_ID = re.compile(r"\d{1,3}([,. ]\d{3})+")
_month = lru_cache(maxsize=50_000)(parse_date)


@dataclass(frozen=True)
class Values:
    """A column that the file lacks is unknown throughout. Each distinct text is read once."""

    part: Part
    file: int
    cells: Cells
    spelling: Spelling
    settings: TapeSettings
    page: Page

    def __len__(self) -> int:
        return len(self.cells.lines)

    def has(self, name: str) -> bool:
        return name in self.cells.columns

    def take(self, rows: np.ndarray, page: Page | None = None) -> "Values":
        return replace(self, cells=self.cells.take(rows), page=page or self.page)

    def uncounted(self) -> "Values":
        """For a second look at columns whose faults have been counted."""
        return replace(self, page=Ledger(None).page(self.page.table, self.page.level))

    def frame(self, names: Iterable[str] = (), **columns: Any) -> pd.DataFrame:
        """The named fields that the file has and any others, beside each row's id and place."""
        codes, ids = self.ids()
        place = {"loan_id": ids[codes], "file": self.file, "line": self.cells.lines}
        read = {name: self.field(name) for name in names if name != "loan_id" and self.has(name)}
        return pd.DataFrame(place | read | columns)

    def field(self, name: str) -> np.ndarray:
        if name == "lien":
            words = self.word(name)
            return np.select([words == "first", words == "junior"], [1, 2], np.nan)
        if name == "lender_paid_mi":
            words = self.word(name)
            return np.select([words == "yes", words == "no"], [1, 0], np.nan)
        if name == "zip3":
            texts = self._distinct(name)[1]
            whole = self.part.layout == "freddie" or any(len(name_of(t)) > 3 for t in texts)
            return self.decode(name, lambda text: zip3_of(text, 5 if whole else 3), dtype=object)
        if name == "unsupported_product":
            return self.decode(name, name_of, dtype=object)
        if name in MEANINGS:
            return self.word(name)
        if name in ("state", "metro"):
            read = metro_of if name == "metro" else name_of
            return self.decode(name, lambda text: read(text) or None, dtype=object)
        return self.month(name) if name in DATES else self.number(name)

    def ids(self) -> tuple[np.ndarray, np.ndarray]:
        """Each row's position among the distinct ids, and those ids."""
        codes, texts = self._distinct("loan_id")
        joined = "".join(texts)
        if joined.isascii() and joined.isalnum():
            return codes, np.array(texts, object)
        ids = [name_of(text) for text in texts]
        for position, name in enumerate(ids):
            if self.part.layout != "table" and _GROUPED_ID.fullmatch(name):
                ids[position] = re.sub(r"\D", "", name)
            elif not name.isdecimal() and _EXPONENT_ID.fullmatch(name):
                if _SHORTENED_ID.fullmatch(name):
                    raise InputError(
                        f"{self.part.sheet.name}, line {self.cells.lines[codes == position][0]}: a "
                        f"spreadsheet shortened the loan id to {name}. Export the ids as text."
                    )
                ids[position] = str(round(float(name.replace(",", "."))))
        return codes, np.array(ids, object)

    def number(self, name: str, counted: bool = True) -> FloatArray:
        decimal, divisor = self.spelling.decimals.get(name, "."), self.spelling.divisor(name)
        values = self._plain_numbers(name) if decimal == "." else None
        if values is None:

            def read(text: str) -> float:
                return parse_number(text, decimal) / (100 if "%" in text else divisor)

            values = self.decode(name, read, "not a number" if counted else "")
        elif divisor != 1:
            values = values / divisor
        # 6.125 / 100 and 0.06125 must be the same number.
        return values.round(12) if name in self.spelling.units else values

    def month(self, name: str) -> FloatArray:
        order, packed = self.spelling.orders.get(name, "mdy"), name in self.spelling.packed
        return self.decode(name, lambda text: _month(text, order, packed), "not a date")

    def word(self, name: str) -> np.ndarray:
        def read(text: str) -> str | None:
            return meaning(name, text, self.settings.codes)

        words = self.decode(name, read, "not a known word; see tape.codes", object)
        words[words == ""] = None
        return words

    def flag(self, name: str) -> np.ndarray:
        """Where a column says yes."""

        def read(text: str) -> float:
            word = meaning(name, text, self.settings.codes)
            return math.nan if word is None else word == "yes"

        if self._is_empty(name):
            return np.zeros(len(self), bool)
        return self.decode(name, read, "not a known word; see tape.codes") == 1

    def is_among(self, name: str, *codes: str) -> np.ndarray:
        return self.decode(name, lambda text: text.strip().upper() in codes) == 1

    def decode(
        self, name: str, read: Callable[[str], Any], failure: str = "", dtype: type = float
    ) -> np.ndarray:
        """Apply a function to every text. Where it gives no value, `failure` is counted."""
        unknown = math.nan if dtype is float else None
        if self._is_empty(name):
            return np.full(len(self), unknown, dtype)
        codes, texts = self._distinct(name)
        blank = np.array([is_blank(name, text) for text in texts], bool)
        results = [unknown if empty else read(t) for t, empty in zip(texts, blank, strict=True)]
        values: np.ndarray = np.array(results, dtype)
        if failure and (failed := pd.isna(values) & ~blank).any():
            self.page.record(failure, name, failed[codes], "set to unknown")
        return values[codes]

    def _is_empty(self, name: str) -> bool:
        return not self.has(name) or self.cells.columns[name].null_count == len(self)

    def _distinct(self, name: str) -> tuple[np.ndarray, list[str]]:
        encoded = self.cells.columns[name].dictionary_encode(null_encoding="encode")
        return encoded.indices.to_numpy(), [text or "" for text in encoded.dictionary.to_pylist()]

    def _plain_numbers(self, name: str) -> FloatArray | None:
        if self._is_empty(name):
            return None
        try:
            values = self.cells.columns[name].cast(pa.float64()).to_numpy(False, writable=True)
        except pa.ArrowInvalid:
            return None
        return None if np.isinf(values).any() else values
