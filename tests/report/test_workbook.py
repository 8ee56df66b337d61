"""The workbook, read back with another library."""

import datetime
import zipfile

import numpy as np
import pandas as pd
from python_calamine import CalamineWorkbook

from mortgagelab.report import workbook
from mortgagelab.report.chapter import Chapter

TEXTS = ["=1+1", "007", "{=A1}", "mailto:a", "NA", "'quoted", "-x", "two\nlines", "Łódź"]


def read_sheets(path):
    book = CalamineWorkbook.from_path(str(path))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def build(folder, **tables):
    chapter = Chapter(folder / "a_chapter_with_a_very_long_name", "=Title", synthetic=True)
    chapter.text("No exhibit.")
    for name, table in tables.items():
        chapter.table(name, table, "=Caption", {"share": ".2%"})
    chapter.save()
    workbook.write_workbook(folder / "tables.xlsx", "=run", True, [str(chapter.folder)])
    return folder / "tables.xlsx"


def test_text_stays_text_and_other_cells_keep_their_kind(tmp_path):
    kinds = {
        "share": [0.123456789, -np.inf, np.nan],
        "month": pd.to_datetime(["2007-12-01", None, "2008-01-01"]),
        "exact": [True, False, True],
    }
    path = build(tmp_path, texts=pd.DataFrame({"=id": TEXTS}), kinds=pd.DataFrame(kinds))
    sheets = read_sheets(path)
    contents, texts, cells = sheets.values()
    assert [row[0] for row in contents[4:]] == list(sheets)[1:]
    assert "synthetic" in contents[1][0]
    assert [row[0] for row in texts[3:]] == ["=id", *TEXTS]
    assert cells[4:6] == [[0.123456789, datetime.date(2007, 12, 1), True], ["-inf", "", False]]
    with zipfile.ZipFile(path) as archive:
        assert not any(b"<f" in archive.read(n) for n in archive.namelist() if "sheets/sh" in n)


def test_the_workbook_holds_no_clock_time_and_no_path(tmp_path):
    first, second = (build(tmp_path / name, t=pd.DataFrame({"a": [1]})) for name in "ab")
    assert first.read_bytes() == second.read_bytes()
    with zipfile.ZipFile(first) as archive:
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
        assert archive.read("docProps/core.xml").count(b">1980-01-01T") == 2


def test_a_table_too_long_for_excel_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS", 2)
    _, sheet = read_sheets(build(tmp_path, long=pd.DataFrame({"a": [1, 2, 3]}))).values()
    assert "long.csv has them all" in sheet[2][0]
    assert sheet[4:] == [[1], [2]]
