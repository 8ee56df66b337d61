"""Files as people save them, and the limits on what is read."""

import gzip
import io
import math
import zipfile

import pandas as pd
import pytest
import xlsxwriter

from mortgagelab.errors import InputError
from mortgagelab.files import limits
from mortgagelab.files.archives import Source
from mortgagelab.files.dates import are_packed, parse_date
from mortgagelab.files.numbers import parse_number
from mortgagelab.files.text import TextBlocks
from mortgagelab.months import parse_month
from support.tapes import clean, clean_text

PLAIN = """Loan,Orig Date,Loan Amount,Rate,LTV,State,Note
A,2007-03-15,150000.5,6.125,80,CA,é
B,2006-11-01,1250000,5.5,75,NY,
"""
HEADER = PLAIN.splitlines()[0]
SAVED = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "Excel's Unicode text": PLAIN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-le"),
    "code page, old Mac ends": PLAIN.replace("\n", "\r").encode("cp1252"),
    "gzip under another name": gzip.compress(PLAIN.upper().encode()),
    "titles, blanks and a total": f"Pool, March\n\n{PLAIN}\n,,,,,,\nTotal,,1400000.5,,,,\nNote",
    "two files joined": PLAIN.replace("\nB", f"\n\ufeff{HEADER}\nB"),
    "a line break in a cell": PLAIN.replace("é", '"two,\nlines"'),
    "a quote never closed": PLAIN.replace("é", '"5 rooms'),
    "continental": f"sep=;\n{HEADER.replace(',', ';')}\n"
    "A;15.03.2007;150.000,50 €;6,125;80;ca;\nB;01.11.2006;1.250.000;5,5;75;ny;",
    "signs, serials and names": f"{HEADER}\n,date,$,%,%,,\n"
    'A, 39156, "$150,000.50", 6.125%, 0.8, California,\nB,Nov-06,"$1,250,000",5.5%,.75,New York,',
    "mixed units": PLAIN.replace(",80,", ",0.80,").replace("5.5", "0.055"),
}


@pytest.mark.parametrize("name", SAVED)
def test_saved_files_give_the_plain_result(tmp_path, name):
    loans = clean_text(tmp_path, SAVED[name]).loans
    assert loans.index.tolist() == ["A", "B"]
    assert loans.origination.dt.strftime("%Y-%m").tolist() == ["2007-03", "2006-11"]
    terms = loans[["original_balance", "original_rate", "original_ltv", "state"]]
    assert terms.to_numpy().tolist() == [
        [150000.5, 0.06125, 0.8, "CA"],
        [1250000, 0.055, 0.75, "NY"],
    ]


def test_a_workbooks_loans_are_found_among_its_sheets(tmp_path):
    loans = pd.read_csv(io.StringIO(PLAIN), parse_dates=["Orig Date"])
    with pd.ExcelWriter(tmp_path / "pool.xlsx") as book:
        loans[["State", "Loan Amount", "Rate"]].to_excel(book, sheet_name="Summary", index=False)
        loans.iloc[[0, 1, 1]].to_excel(
            book, sheet_name="Loans", startrow=3, startcol=1, index=False
        )
    found = clean(tmp_path, tmp_path / "pool.xlsx")
    pd.testing.assert_frame_equal(found.loans, clean_text(tmp_path, PLAIN).loans)
    assert found.rejected[["file", "line"]].to_numpy().tolist() == [["pool.xlsx [Loans]", 6]]


def test_what_is_ambiguous_names_its_setting(tmp_path, caplog):
    dates = PLAIN.replace("2007-03-15", "03/04/2007")
    with pytest.raises(InputError) as refusal:
        clean_text(tmp_path, dates)
    assert str(refusal.value).endswith(
        'pool.csv, line 2, column "Orig Date": 03/04/2007 may be March or April. '
        "Set tape.date_order to mdy or dmy."
    )
    assert clean_text(tmp_path, dates, date_order="dmy").loans.origination["A"].month == 4

    amounts = PLAIN.replace("150000.5", "150.000").replace("1250000", "250.000")
    with pytest.raises(InputError, match=r"150\.000 may have .* tape\.decimal"):
        clean_text(tmp_path, amounts)
    assert clean_text(tmp_path, amounts, decimal="point").loans.original_balance["A"] == 150

    cyrillic = PLAIN.replace("CA,é", "Москва,").encode("cp1251")
    clean_text(tmp_path, cyrillic)
    assert "set tape.encoding" in caplog.text
    assert clean_text(tmp_path, cyrillic, encoding="cp1251").loans.state["A"] == "Москва"


@pytest.mark.parametrize(
    "text",
    ["200703", "032007", "20070315", "39156", "39156.5", "3/15/07", "03/2007", "2007M03", "Mar-07",
     "15MAR2007", "March 15, 2007", "15 März 2007", "2007-03-15T23:00:00Z", "2007.03", "200703.0"],
)  # fmt: skip
def test_spellings_of_a_date(text):
    assert parse_date(text) == parse_month("2007-03")


def test_months_that_lost_their_zero_are_not_serials():
    assert are_packed(["42009", "82009"]) and not are_packed(["42009", "42040"])
    assert parse_date("42009", packed=True) == parse_month("2009-04")
    assert parse_date("42009") == parse_month("2015-01")
    assert all(math.isnan(parse_date(text)) for text in ("0", "200713", "13/13/2007", "soon"))


def test_spellings_of_a_number():
    for text in ("-1,234.5", "($1,234.50)", "1'234.5-", "\u22121 234.5 USD", "-1.2345e3"):
        assert parse_number(text) == -1234.5
    assert all(
        math.isnan(parse_number(text)) for text in ("12,5", "inf", "1e999", "about 5", "1_0")
    )


@pytest.mark.parametrize("size", [4, 5, 7, 64])
def test_blocks_hold_whole_records_wherever_they_are_cut(tmp_path, size):
    (tmp_path / "a").write_bytes('a,é\r\n"b\r\nc",d\r\n\r\ne,f'.encode())
    blocks = list(TextBlocks(Source(str(tmp_path / "a")), "auto", size))
    whole = b"".join(block for _, block in blocks)
    assert whole.decode() == 'a,é\n"b\nc",d\n\ne,f\n'
    for line, block in blocks:
        assert block.count(b'"') % 2 == 0
        assert whole.split(b"\n", line - 1)[-1].startswith(block)


def zipped(content, times=1):
    for _ in range(times):
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("inner", content)
        content = packed.getvalue()
    return content


def far_cell():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", 1)
        sheet.write("XFD1048576", 1)
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: PLAIN + "x" * 1_000_001, "line 4: is longer than 1,000,000 bytes"),
        (lambda: "a," * 2001, "the limit is 2,000"),
        (lambda: zipped(PLAIN, 6), "more than 5 deep"),
        (lambda: zipped(PLAIN * 20_000), "more than 200 times its size"),
        (lambda: gzip.compress(PLAIN.encode() * 20_000), "more than 200 times its size"),
        (far_cell, "reaches to cell XFD1048576"),
        (lambda: zipped(PLAIN)[:-30], "cut short"),
        (lambda: gzip.compress(PLAIN.encode())[:-9], "cut short"),
        (lambda: b"PAR1 and no more", "cannot be read as Parquet"),
    ],
)
def test_limits_and_damage(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(limits, "FREE_BYTES", 100_000)
    with pytest.raises(InputError, match=message):
        clean_text(tmp_path, content())
