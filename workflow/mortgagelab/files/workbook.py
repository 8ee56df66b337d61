"""Read Excel workbooks."""

import datetime
import io
import re
import zipfile
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from mortgagelab.errors import InputError
from mortgagelab.files import limits
from mortgagelab.files.archives import Source


def read_sheets_as_text(source: Source) -> dict[str, list[list[str]]]:
    """Each visible sheet from its first row, with numbers in full and dates as 2007-12-31."""
    book = _open(source)
    names = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    return {
        name: [list(map(_as_text, row)) for row in _cells(source.name, book, name)]
        for name in names
    }


def _open(source: Source) -> CalamineWorkbook:
    content = io.BytesIO(b"".join(source.blocks(1 << 24)))
    try:
        if content.getvalue().startswith(b"PK"):
            _check_size(source.name, content)
        content.seek(0)
        return CalamineWorkbook.from_filelike(content)
    except (CalamineError, OSError, zipfile.BadZipFile) as error:
        raise InputError(f"{source.name}: cannot be read as a workbook ({error}).") from error


def _cells(name: str, book: CalamineWorkbook, sheet: str) -> list[list[Any]]:
    try:
        return book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except CalamineError as error:
        raise InputError(f"{name}: its sheet {sheet} cannot be read ({error}).") from error


def _check_size(name: str, content: io.BytesIO) -> None:
    """One stray cell in a far corner would have the whole rectangle built in memory."""
    archive = zipfile.ZipFile(content)
    unpacked = sum(entry.file_size for entry in archive.infolist())
    limits.check_expansion(name, len(content.getvalue()), unpacked)
    for member in archive.namelist():
        with archive.open(member) as file:
            corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(4096))
        if corner:
            columns = sum((letter - 64) * 26**n for n, letter in enumerate(corner[1][::-1]))
            if columns * int(corner[2]) > limits.WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: a sheet reaches to cell {(corner[1] + corner[2]).decode()}, and the "
                    f"limit is {limits.WORKBOOK_CELLS:,} cells. Delete the unused rows and columns."
                )


def _as_text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return f"{cell:%Y-%m-%d}" if isinstance(cell, datetime.date) else str(cell)
