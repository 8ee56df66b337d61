"""Split lines of delimited text into fields, however irregular they are."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence

Record = tuple[int, list[str]]  # the number of its first line, and its fields

_DELIMITERS = "|\t;,"
_LINES_IN_A_CELL = 50


def find_delimiter(lines: Sequence[str]) -> str:
    """The one that splits the most lines alike. Titles and notes do not sway it."""

    def regular_splits(delimiter: str) -> int:
        widths = Counter(len(fields) for _, fields in split_records(lines, 1, delimiter))
        return max(((width - 1) * count for width, count in widths.items()), default=0)

    return max(_DELIMITERS, key=regular_splits)


def split_records(lines: Sequence[str], first_line: int, delimiter: str) -> Iterator[Record]:
    """The records that are not blank. A quote that is never closed spoils only its own line."""
    position = 0
    while position < len(lines):
        line, used = lines[position], 1
        if '"' in line:
            fields, used = _quoted(lines[position : position + _LINES_IN_A_CELL], delimiter)
        else:
            fields = line.split(delimiter)
        if any(map(str.strip, fields)):
            yield first_line + position, fields
        position += used


def _quoted(lines: Sequence[str], delimiter: str) -> tuple[list[str], int]:
    ended = (line + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        if lines[0].count('"') % 2:
            return lines[0].split(delimiter), 1
    try:
        return next(csv.reader(lines[:1], delimiter=delimiter, skipinitialspace=True)), 1
    except csv.Error:
        return lines[0].split(delimiter), 1
