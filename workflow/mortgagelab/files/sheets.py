"""A first look at the tables in any file: delimited text, a workbook's sheets, or Parquet."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from mortgagelab.errors import InputError
from mortgagelab.files import limits
from mortgagelab.files.archives import Source, unpack
from mortgagelab.files.records import Record, find_delimiter, split_records
from mortgagelab.files.text import TextBlocks

HEAD_ROWS = 100


@dataclass(frozen=True)
class Sheet:
    source: Source
    head: list[Record]  # the first rows that are not blank; Parquet's names are its line 0
    delimiter: str = ""
    encoding: str = "auto"
    title: str = ""  # of a workbook's sheet
    records: list[Record] | None = None  # a workbook is read whole

    @property
    def name(self) -> str:
        return f"{self.source.name} [{self.title}]" if self.title else self.source.name


@dataclass(frozen=True)
class Body:
    """Where a sheet's rows start, and how many fields they have."""

    first_line: int
    width: int  # more fields are accepted if they are blank
    least_width: int
    remarks: bool = False  # whether words may follow the last field


def open_sheets(path: str | Path, encoding: str = "auto") -> Iterator[list[Sheet]]:
    """For each file that the path holds, its tables. Only a workbook has more than one."""
    for source in unpack(path):
        if source.form == "workbook":
            sheets = _workbook_sheets(source)
        else:
            sheets = [_parquet(source) if source.form == "parquet" else _text(source, encoding)]
        for sheet in sheets:
            limits.check_columns(sheet.name, max((len(row) for _, row in sheet.head), default=0))
        yield sheets


def open_parquet(source: Source) -> Any:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        packed = bool(source.layers)
        return pq.ParquetFile(
            io.BytesIO(b"".join(source.blocks(1 << 24))) if packed else source.path
        )
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{source.name}: cannot be read as Parquet ({error}).") from error


def _text(source: Source, encoding: str) -> Sheet:
    lines: list[str] = []
    for _, block in TextBlocks(source, encoding, 1 << 16):
        lines += block.decode().split("\n")[:-1]
        if len(lines) >= 2 * HEAD_ROWS:
            break
    delimiter = find_delimiter(lines[:HEAD_ROWS])
    head = list(islice(split_records(lines, 1, delimiter), HEAD_ROWS))
    return Sheet(source, head, delimiter, encoding)


def _workbook_sheets(source: Source) -> list[Sheet]:
    from mortgagelab.files.workbook import read_sheets_as_text

    sheets = []
    for title, rows in read_sheets_as_text(source).items():
        records = [(line, row) for line, row in enumerate(rows, 1) if any(map(str.strip, row))]
        sheets.append(Sheet(source, records[:HEAD_ROWS], title=title, records=records))
    return sheets


def _parquet(source: Source) -> Sheet:
    file = open_parquet(source)
    head = [(0, list(file.schema_arrow.names))]
    limits.check_columns(source.name, len(head[0][1]))
    for batch in islice(file.iter_batches(HEAD_ROWS, use_threads=False), 1):
        rows = zip(*(column.to_pylist() for column in batch.columns), strict=True)
        for line, row in enumerate(rows, 1):
            head.append((line, ["" if cell is None else str(cell) for cell in row]))
    return Sheet(source, head)
