"""A macro file's cells as text, and the checked numbers and months that they hold."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from mortgagelab.errors import InputError, quietly
from mortgagelab.files.cells import BLOCK_BYTES, Body, read_cells
from mortgagelab.files.dates import (
    are_packed,
    customary_order,
    day_and_month,
    parse_date,
    proven_orders,
)
from mortgagelab.files.numbers import decimal_marks, is_missing, parse_number
from mortgagelab.files.numbers import label as label
from mortgagelab.files.sheets import Sheet
from mortgagelab.files.text import TextBlocks
from mortgagelab.months import month_number

# A two-digit year that would fall later is of the last century: UNRATE starts in 1948.
_LATEST_SHORT_YEAR = month_number(2045, 1)


def each(texts: pd.Series, read: Callable[[str], Any]) -> pd.Series:
    """Read each distinct text once."""
    return texts.map({text: read(text) for text in texts.unique()}) if len(texts) else texts


def is_year(texts: pd.Series) -> pd.Series:
    """False for notes and totals."""
    return each(texts, re.compile(r"(19|20)\d\d([.,]0+)?").fullmatch).notna()


def observations(series: Any, region: Any, month: Any, value: Any, name: Any = "") -> pd.DataFrame:
    columns = {"series": series, "region": region, "month": month, "value": value, "name": name}
    return pd.DataFrame(columns).dropna(subset=["region", "value"]).astype({"month": "int64"})


class Table:
    """Rows are indexed by their line in the file, and columns by their position."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.head = {line: list(map(_plain, cells)) for line, cells in sheet.head}

    def header_line(self, *needed: str) -> int | None:
        """The first line that has all these labels."""
        found = (line for line, cells in self.head.items() if {*needed} <= {*map(label, cells)})
        return next(found, None)

    def below(self, line: int) -> pd.DataFrame:
        """The rows under a header, by its labels. Repeats of the header are left out."""
        header = self.head[line]
        rows = self.rows[self.rows.index > line].iloc[:, : len(header)]
        first = next(position for position, cell in enumerate(header) if cell)
        rows = rows[rows[first] != header[first]].set_axis(list(map(label, header)), axis=1)
        return rows.loc[:, ~rows.columns.duplicated()]

    @cached_property
    def rows(self) -> pd.DataFrame:
        width = max(map(len, self.head.values()))
        wanted = {str(position): position for position in range(width)}
        frames = [pd.DataFrame(columns=range(width), dtype=object)]
        with quietly():  # its notice of a code page names a setting of tapes
            for cells in read_cells(self.sheet, Body(1, width, 1, remarks=True), wanted):
                if cells.broken:
                    raise self.error(cells.broken[0], "has more fields than the rows above it.")
                columns = dict(enumerate(map(_plain_texts, cells.columns.values())))
                frames.append(pd.DataFrame(columns, cells.lines))
        return pd.concat(frames)

    def is_unicode(self) -> bool:
        if self.sheet.source.form != "text":
            return True
        blocks = TextBlocks(self.sheet.source, "auto", BLOCK_BYTES)
        return not any(blocks.guessed for _ in blocks)

    def error(self, line: Any, problem: str) -> InputError:
        return InputError(f"{self.sheet.name}, line {line}: {problem}")

    def refuse(self, texts: pd.Series, wrong: pd.Series, problem: str) -> None:
        """Stop at the first wrong cell, if there is one."""
        if wrong.any():
            line = wrong.idxmax()
            raise self.error(line, f"{texts[line][:60]!r} {problem}")

    def numbers(self, texts: pd.Series, may_group: bool = False) -> pd.Series:
        """NaN where a cell says that it is missing. `may_group` if thousands are possible."""
        decimal = self._decimal_mark(texts, may_group)
        values = pd.to_numeric(texts, errors="coerce").astype(float)
        odd = texts[~np.isfinite(values) | (decimal == ",")]
        if odd.empty:
            return values
        values[odd.index] = each(odd, lambda text: parse_number(text, decimal)).astype(float)
        wrong = values[odd.index].isna() & ~each(odd, is_missing).astype(bool)
        wrong &= odd.str.upper() != "ND"  # H.15's "no data"
        self.refuse(texts, wrong, "is not a number. Correct it, or leave the cell empty.")
        return values

    def prices(self, texts: pd.Series) -> pd.Series:
        values = self.numbers(texts, may_group=True)
        self.refuse(texts, values <= 0, "cannot be a price index. Give levels, not changes.")
        return values

    def whole(self, texts: pd.Series, allowed: Collection[int], what: str) -> pd.Series:
        values = each(texts, lambda text: parse_number(re.sub(r"^[QqMm]|,(?=0+$)0+", "", text)))
        self.refuse(texts, ~values.isin(allowed), f"is not {what}.")
        return values.astype(int)

    def period_ends(self, years: pd.Series, periods: pd.Series, length: int) -> pd.Series:
        """The last months of numbered months (length 1) or quarters (length 3)."""
        year = self.whole(years, range(1800, 2200), "a year")
        what = "a month's number" if length == 1 else "a quarter's number"
        return month_number(year, length * self.whole(periods, range(1, 12 // length + 1), what))

    def months(self, texts: pd.Series, order: str) -> pd.Series:
        """NaN where a cell is no date. A quarter or a year gives its last month."""
        distinct = texts.unique()
        packed, proven = are_packed(distinct), proven_orders(distinct)
        if len(proven) > 1:
            raise InputError(
                f"{self.sheet.name}: some dates put the day first, and others the month. "
                "Write them as 2007-12-31."
            )
        chosen = next(iter(proven), customary_order(distinct) if order == "auto" else order)
        months = each(texts, lambda text: _month(text, chosen or "mdy", packed)).astype(float)
        if not chosen and any(map(day_and_month, distinct)):
            other = each(texts, lambda text: _month(text, "dmy", packed))
            problem = "may have the day or the month first. Set macro.date_order to dmy or mdy."
            self.refuse(texts, (months != other) & months.notna(), problem)
        return months

    def _decimal_mark(self, texts: pd.Series, may_group: bool) -> str:
        with_comma = [text for text in texts.unique() if "," in text]
        if not with_comma:
            return "."
        marks = decimal_marks(texts.unique(), may_group)
        if not marks and self.sheet.delimiter == ";":
            return ","
        if len(marks) > 1 or (not marks and math.isfinite(parse_number(with_comma[0]))):
            problem = "leaves the decimal mark in doubt. Write the column as in 1234.5."
            self.refuse(texts, texts == with_comma[0], problem)
        return next(iter(marks), ".")


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def _plain_texts(column: pa.Array) -> np.ndarray:
    coded = column.fill_null("").dictionary_encode()
    texts = np.array(list(map(_plain, coded.dictionary.to_pylist())), object)
    return texts[coded.indices.to_numpy()]


def _month(text: str, order: str, packed: bool) -> float:
    month = parse_date(text, order, packed)
    if month >= _LATEST_SHORT_YEAR and not re.search(r"\d{4}", text):
        return month - 1200
    if re.fullmatch(r"\d{4}(\.0)?", text):
        return month + 11
    return month + 2 if re.search(r"q[1-4]", text, re.IGNORECASE) else month
