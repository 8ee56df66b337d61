"""Read Excel workbooks."""

from pathlib import Path
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from mortgagelab.errors import InputError

SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")


def is_workbook(path: str | Path) -> bool:
    return Path(path).suffix.lower() in SUFFIXES


def read_sheets(path: str | Path) -> dict[str, list[list[Any]]]:
    """Each sheet's cells, row by row. An empty cell is an empty string."""
    try:
        book = CalamineWorkbook.from_path(str(path))
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    except (CalamineError, OSError) as error:
        raise InputError(f"{path}: cannot be read as a workbook ({error}).") from error
