"""One Excel workbook with the numbers of every table and figure in the report."""

import csv
import datetime
import math
import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from mortgagelab.files.writing import as_text
from mortgagelab.report.chapter import read_chapter

# The format demands a date of creation. A fixed one lets two runs give equal bytes.
_CREATED = datetime.datetime(1980, 1, 1)
_HEADER_ROW = 3
_MOST_ROWS = 2**20 - _HEADER_ROW - 1
_NAME_LENGTH = 31


def write_workbook(path: Path, name: str, synthetic: bool, chapters: Sequence[str]) -> None:
    """A sheet of contents, then one for each exhibit of the folders that `Chapter` saved."""
    with Workbook(path, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        book.set_properties({"title": name, "created": _CREATED})
        bold = book.add_format({"bold": True})
        contents = book.add_worksheet("Contents")
        contents.write_string(0, 0, f"{name}: the numbers of each table and figure", bold)
        if synthetic:
            contents.write_string(1, 0, "The loans and the economy in this run are synthetic.")
        _write_header(contents, ["Sheet", "Chapter", "Kind", "Caption"], bold)
        for column, width in enumerate((34, 44, 8, 120)):
            contents.set_column(column, column, width)
        for folder in map(Path, chapters):
            chapter = read_chapter(folder)
            for block in (block for block in chapter["blocks"] if "name" in block):
                number = len(book.worksheets())
                title = re.sub(r"[^\w -]", "_", f"{number} {folder.name} {block['name']}")
                sheet = book.add_worksheet(title[:_NAME_LENGTH])
                sheet.write_string(0, 0, f"{chapter['title']}: {block['caption']}", bold)
                sheet.write_url(1, 0, "internal:Contents!A1", string="Contents")
                _write_exhibit(book, sheet, folder / f"{block['name']}.csv", block, bold)
                row = _HEADER_ROW + number
                contents.write_url(row, 0, f"internal:'{sheet.name}'!A1", string=sheet.name)
                for place, text in enumerate((chapter["title"], block["kind"], block["caption"])):
                    contents.write_string(row, place + 1, text)


def _write_header(sheet: Any, names: Sequence[str], bold: Any) -> None:
    for column, name in enumerate(names):
        sheet.write_string(_HEADER_ROW, column, _unguarded(name), bold)
        sheet.set_column(column, column, max(len(name) + 2, 14))
    sheet.freeze_panes(_HEADER_ROW + 1, 0)


def _write_exhibit(book: Any, sheet: Any, path: Path, block: dict[str, Any], bold: Any) -> None:
    kinds = block["columns"]
    styles = [_style(book, spec) for spec in block.get("specs", [None] * len(kinds))]
    with path.open(encoding="utf-8", newline="") as file:
        rows = csv.reader(file)
        _write_header(sheet, next(rows), bold)
        for row, cells in enumerate(islice(rows, _MOST_ROWS), _HEADER_ROW + 1):
            for column, text in enumerate(cells):
                if text:
                    _write_cell(sheet, row, column, text, kinds[column], styles[column])
        if next(rows, None):
            sheet.write_string(2, 0, f"Excel has no room for more rows. {path.name} has them all.")


def _write_cell(sheet: Any, row: int, column: int, text: str, kind: str, style: Any) -> None:
    """Never by xlsxwriter's `write`, which would turn a user's text into a formula or a link."""
    if kind == "number" and math.isfinite(float(text)):
        sheet.write_number(row, column, float(text), style)
    elif kind == "date":
        sheet.write_datetime(row, column, datetime.datetime.fromisoformat(text))
    elif kind == "boolean":
        sheet.write_boolean(row, column, text == "True")
    else:
        sheet.write_string(row, column, _unguarded(text))


def _style(book: Any, spec: str | None) -> Any:
    """Excel's form of a spec such as ".2%" or ",.0f". The cell keeps all its digits."""
    match = re.fullmatch(r"\+?(,?)\.(\d+)([f%])", spec or "")
    if not match:
        return None
    digits = ("#,##0." if match[1] else "0.") + "0" * int(match[2])
    return book.add_format({"num_format": digits.rstrip(".") + match[3].strip("f")})


def _unguarded(text: str) -> str:
    """Without the apostrophe of the CSV file, which a cell of text does not need."""
    return text[1:] if text[:1] == "'" and as_text(text[1:]) == text else text
