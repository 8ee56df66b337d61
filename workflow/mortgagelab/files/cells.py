"""Stream chosen columns of a table as text, with the line that each row came from."""

import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from mortgagelab.errors import InputError, notice
from mortgagelab.files.records import Record, split_records
from mortgagelab.files.sheets import Body, Sheet, open_parquet
from mortgagelab.files.text import TextBlocks

BLOCK_BYTES = 1 << 22
_CACHE_BYTES = 1 << 18  # Arrow is twice as fast on pieces that stay in the cache
_BATCH_ROWS = 1 << 16


@dataclass(frozen=True)
class Cells:
    lines: np.ndarray
    columns: dict[str, pa.Array]  # an empty cell is null
    broken: list[int] = field(default_factory=list)  # lines with a wrong number of fields

    def take(self, rows: np.ndarray) -> "Cells":
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        return Cells(self.lines[rows], columns, self.broken)


def read_cells(
    sheet: Sheet, body: Body, wanted: Mapping[str, int], threads: int = 1
) -> Iterator[Cells]:
    """The columns at the wanted positions, in batches. Rows blank in all of them are left out."""
    if sheet.records is not None:
        batches: Iterable[Cells] = [_from_records(sheet.records, body, wanted)]
    elif sheet.source.form == "parquet":
        batches = _from_parquet(sheet, wanted)
    else:
        batches = _from_text(sheet, body, wanted, threads)
    for cells in batches:
        if all(column.null_count for column in cells.columns.values()):
            filled = [np.asarray(column.is_valid()) for column in cells.columns.values()]
            cells = cells.take(np.flatnonzero(np.any(filled, axis=0)))
        yield cells


def _from_text(
    sheet: Sheet, body: Body, wanted: Mapping[str, int], threads: int
) -> Iterator[Cells]:
    blocks = TextBlocks(sheet.source, sheet.encoding, BLOCK_BYTES)
    ahead: deque[Future[Cells]] = deque()
    with ThreadPoolExecutor(max(threads - 1, 1)) as pool:
        for line, block in blocks:
            if line < body.first_line:
                *skipped, block = block.split(b"\n", body.first_line - line)
                line += len(skipped)
            if threads == 1:
                yield _parse(block, line, sheet.delimiter, body, wanted)
                continue
            ahead.append(pool.submit(_parse, block, line, sheet.delimiter, body, wanted))
            if len(ahead) >= threads:
                yield ahead.popleft().result()
        yield from (parsed.result() for parsed in ahead)
    if blocks.guessed:
        notice(
            f"{sheet.name} is not UTF-8, and was read as Windows-1252. If it is in another code "
            "page, set tape.encoding."
        )


def _parse(block: bytes, line: int, delimiter: str, body: Body, wanted: Mapping[str, int]) -> Cells:
    """Arrow parses a block in which every line is one whole row. Any other goes line by line."""
    quoted = b'"' in block
    if not (quoted and f'{delimiter} "'.encode() in block):
        width = body.width
        if not quoted:
            width = max(width, block.count(delimiter.encode(), 0, block.find(b"\n")) + 1)
        spare = range(body.width, width)
        table = _parse_regular(block, delimiter, quoted, width, {*wanted.values(), *spare})
        if table is not None and all(table[str(n)].null_count == len(table) for n in spare):
            columns = {name: table[str(n)].combine_chunks() for name, n in wanted.items()}
            return Cells(line + np.arange(len(table)), columns)
    return _from_records(split_records(block.decode().split("\n"), line, delimiter), body, wanted)


def _parse_regular(
    block: bytes, delimiter: str, quoted: bool, width: int, positions: set[int]
) -> pa.Table | None:
    names = [str(position) for position in sorted(positions)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(block),
            pyarrow.csv.ReadOptions(
                column_names=list(map(str, range(width))),
                use_threads=False,
                block_size=len(block) + 1 if quoted else _CACHE_BYTES,
            ),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, quote_char='"' if quoted else False, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(
                include_columns=names,
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    return None if quoted and len(table) != block.count(b"\n") else table


def _from_records(records: Iterable[Record], body: Body, wanted: Mapping[str, int]) -> Cells:
    lines, rows, broken = [], [], []
    for line, fields in records:
        if line < body.first_line:
            continue
        extra = "".join(fields[body.width :]).strip()
        if len(fields) < body.least_width or (extra and not (body.remarks and _is_remark(extra))):
            broken.append(line)
        else:
            lines.append(line)
            rows.append(fields + [""] * (body.width - len(fields)))
    columns = {
        name: pa.array([row[n] or None for row in rows], pa.string()) for name, n in wanted.items()
    }
    return Cells(np.array(lines, np.int64), columns, broken)


def _is_remark(text: str) -> bool:
    return re.match(r"\W*[^\W\d]{3}", text) is not None


def _from_parquet(sheet: Sheet, wanted: Mapping[str, int]) -> Iterator[Cells]:
    header, line = sheet.head[0][1], 1
    names = list(dict.fromkeys(header[position] for position in wanted.values()))
    try:
        for batch in open_parquet(sheet.source).iter_batches(_BATCH_ROWS, columns=names):
            columns = {name: _as_text(batch[header[n]]) for name, n in wanted.items()}
            yield Cells(line + np.arange(len(batch)), columns)
            line += len(batch)
    except (pa.ArrowException, OSError) as error:
        raise InputError(f"{sheet.name}: cannot be read as Parquet ({error}).") from error


def _as_text(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
        try:
            return column.cast(pa.int64()).cast(pa.string())  # long ids keep their digits
        except pa.ArrowInvalid:
            pass
    if getattr(column.type, "unit", None) and getattr(column.type, "tz", None):
        column = pc.local_timestamp(column)
    return column.cast(pa.string())
