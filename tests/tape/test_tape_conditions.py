"""Statuses, modifications, products and liens, and the rows that follow a default."""

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from mortgagelab.errors import InputError
from mortgagelab.months import parse_month
from mortgagelab.tape.schema import PANEL_COLUMNS, TapeSummary
from mortgagelab.tape.tables import Panel, read_batches, read_table
from support.tapes import clean_freddie, clean_text, freddie_loan, freddie_report

PLAIN = {"As Of Date": "2023-06", "Origination Date": "2020-06", "Original Balance": 200000}
PLAIN |= {"Current Balance": 190000, "Rate": 5.0, "Term": 360, "LTV": 80}


def snapshot(folder, **loans):
    rows = [{"Loan ID": name} | PLAIN | changes for name, changes in loans.items()]
    found = clean_text(folder, pd.DataFrame(rows).to_csv(index=False))
    return found.loans.join(found.panel.set_index("loan_id"))


def known(column):
    return column.dropna().to_dict()


def owed(balance, rate, term, payments):
    payment = balance * rate / 12 / (1 - (1 + rate / 12) ** -term)
    for _ in range(payments):
        balance += balance * rate / 12 - payment
    return round(balance, 2)


def test_the_worst_status_wins_wherever_it_is_written(tmp_path):
    book = snapshot(
        tmp_path,
        plain={"Status": "Current", "DQ Status": 0},
        holiday={"Status": "Forbearance", "Bankruptcy Flag": "Y"},
        filed={"Status": "Chapter 13"},
        stopped={"Non-Accrual": "Y", "Status": "Forbearance"},
        declared={"Is Defaulted": 1, "DQ Status": 3},
        court={"Status": "In foreclosure", "Is Defaulted": 1, "DQ Status": 9},
        letters={"DQ Status": "RA"},
        number={"DQ Status": 998},
        gone={"Status": "Charged off"},
    )
    assert known(book.status) == {
        "holiday": "forbearance",
        "filed": "bankruptcy",
        "stopped": "nonperforming",
        "declared": "default",
        "court": "foreclosure",
        "letters": "reo",
        "number": "reo",
    }
    assert "gone" not in book.index and (book.outcome == "active").all()
    assert book.delinquency["declared"] == 3 and book.delinquency.max() == 9


def test_one_column_may_name_rates_guarantors_and_products(tmp_path, caplog):
    names = ["Fixed", "FHA 5/1 ARM", "VA", "USDA 30", "HELOC", "HECM", "Balloon", "2nd Mortgage"]
    book = snapshot(tmp_path, **{name: {"Loan Type": name} for name in names})
    assert known(book["product"]) == {"Fixed": "frm", "FHA 5/1 ARM": "arm"}
    assert known(book.guarantor) == {"FHA 5/1 ARM": "fha", "VA": "va", "USDA 30": "usda"}
    assert known(book.unsupported_product) == {
        "HELOC": "line of credit",
        "HECM": "reverse mortgage",
    }
    assert known(book.lien) == {"2nd Mortgage": 2}
    assert "ordinary loans: 1, with a balance of 190,000" in caplog.text
    assert "set to unknown" not in caplog.text


def test_a_balloon_is_due_well_before_its_term(tmp_path):
    slow, quick = owed(200000, 0.05, 360, 36), owed(200000, 0.05, 84, 36)
    book = snapshot(
        tmp_path,
        dated={"Maturity Date": "2027-06"},
        off_by_two={"Maturity Date": "2050-04"},
        modified={"Maturity Date": "2040-06", "Modification Flag": "Y"},
        two_terms={"Term": 120, "Amortization Term": 360},
        no_term={"Term": None, "Maturity Date": "2027-06", "Current Balance": slow},
        short={"Term": None, "Maturity Date": "2027-06", "Current Balance": quick},
    )
    assert known(book.balloon_months) == {"dated": 84, "two_terms": 120, "no_term": 84}
    assert known(book.term_months[book.term_months != 360]) == {"short": 84}
    assert known(book.remaining_months) == {"modified": 204}


def test_a_junior_lien_has_its_own_ltv_and_the_whole_house(tmp_path):
    junior = {"Lien": 2, "Original Balance": 40000, "Current Balance": 36000, "CLTV": 90}
    book = snapshot(
        tmp_path,
        valued=junior | {"LTV": 90, "CLTV": None, "Appraised Value": 400000, "Current LTV": 71.2},
        own=junior | {"LTV": 10, "Current LTV": 7.2},
        unvalued=junior | {"LTV": 90, "Current LTV": 70},
    )
    assert known(book.original_ltv) == {"valued": 0.1, "own": 0.1, "unvalued": 0.9}
    assert (book.original_cltv == 0.9).all()
    assert known(book.current_value) == pytest.approx({"valued": 500000, "own": 500000})


def test_a_modification_moves_the_maturity_but_not_the_age(tmp_path):
    changed = {5: 1, 6: 480, 12: 20000}
    reports = [freddie_report("A", 1, 0, {6: 359}), freddie_report("A", 2, 0, changed | {8: "Y"})]
    reports.append(freddie_report("A", 3, 0, changed | {6: 479}))
    rows = clean_freddie(tmp_path, [freddie_loan("A", {32: "Y"})], reports).panel
    assert rows.age.tolist() == [1, 2, 3] and rows.modified.tolist() == [0, 1, 1]
    np.testing.assert_array_equal(rows.remaining_months, [np.nan, 480, 479])
    assert rows.deferred_balance.tolist() == [0, 20000, 20000]
    assert rows.mi_cancelled.tolist() == [0, 0, 1]


def test_rows_after_a_default_are_kept_up_to_the_exit(tmp_path):
    histories = {"sold": [2, 3, 4, "RA", "RA"], "cured": [3, 0, 0], "open": [0, 0, 2, 3, 4]}
    ends = {("sold", 5): {3: 0, 9: "09"}, ("cured", 3): {3: 0, 9: "01"}}
    reports = [
        freddie_report(loan, age, status, ends.get((loan, age), {}))
        for loan, statuses in histories.items()
        for age, status in enumerate(statuses, 1)
    ]
    loans = map(freddie_loan, histories)
    panel = clean_freddie(tmp_path, loans, reports, default_definition="90-days").panel
    later = read_table(tmp_path / "after_default.parquet")
    assert list(later) == list(panel) == list(PANEL_COLUMNS)
    assert panel.closing_balance[panel.defaulted == 1].tolist() == [99900, 99600, 99800]
    assert later[["loan_id", "age", "defaulted", "prepaid", "balance"]].to_numpy().tolist() == [
        ["cured", 2, 0, 0, 99900],
        ["cured", 3, 0, 1, 99800],
        ["open", 5, 0, 0, 99600],
        ["sold", 3, 0, 0, 99800],
        ["sold", 4, 0, 0, 99700],
        ["sold", 5, 1, 0, 99600],
    ]
    assert known(later.status) == {4: "reo"}


def test_a_loan_flagged_as_in_default_stays_until_it_owes_nothing(tmp_path):
    lines = ["id,period,origination,balance,rate,defaulted,loss"]
    lines += [
        f"A,2020-0{month},2019-01,{balance},5,{flag},{loss}"
        for month, balance, flag, loss in [(1, 900, 0, ""), (2, 900, 1, ""), (3, 900, 1, "")]
    ]
    found = clean_text(tmp_path, "\n".join([*lines, "A,2020-04,2019-01,0,5,0,300"]))
    later = read_table(tmp_path / "after_default.parquet")
    default = found.panel.iloc[-1]
    assert (default.defaulted, default.status, default.closing_balance) == (1, "default", 900)
    assert later.defaulted.tolist() == [0, 1] and found.loans.loss["A"] == 300


def test_a_pool_is_dated_by_its_bulk(tmp_path, caplog):
    made = [f"L{n},2019-0{1 + n % 3},100000,4" for n in range(40)] + ["odd,2019-12,100000,4"]
    text = "\n".join(["id,origination,original balance,original rate", *made])
    summary = clean_text(tmp_path, text).summary
    assert summary.last_month == "2019-03" and "odd (2019-12)" in caplog.text
    assert summary.as_of_month("2024-01") == parse_month("2024-01")
    with pytest.raises(InputError, match="as_of"):
        summary.as_of_month("2018-01")
    book = snapshot(tmp_path, a={}, b={}, c={}, typo={"As Of Date": "2032-06"})
    assert (book.age == 36).all() and "typo (2032-06)" in caplog.text


def test_a_tape_without_the_later_columns_still_opens(tmp_path):
    found = clean_freddie(tmp_path, [freddie_loan("A")], [freddie_report("A", 1)])
    (old := tmp_path / "old").mkdir()
    panel = pq.read_table(tmp_path / "clean-panel").select(range(10))
    pq.write_table(panel, old / "panel.parquet")
    added = ["lien", "guarantor", "balloon_months", "unsupported_product"]
    pq.write_table(pq.read_table(tmp_path / "clean-loans").drop(added), old / "loans.parquet")
    pd.testing.assert_frame_equal(read_table(old / "panel.parquet"), found.panel)
    (batch,) = read_batches(old / "panel.parquet", ["modified", "age"])
    assert batch.to_numpy().tolist() == [[0, 1]]
    assert read_table(old / "loans.parquet", added).isna().to_numpy().tolist() == [[True] * 4]
    later = old / "after_default.parquet"
    assert list(read_table(later)) == list(PANEL_COLUMNS) and not list(read_batches(later))
    assert next(Panel(later).batches(["status"])).empty
    stored = '{"format_version": 1, "format": "dcr", "period_months": 3, "first_month": "2000-04",'
    stored += '"last_month": "2015-03", "loans": 2, "rows": 9, "defaults": 1, "prepayments": 0}'
    (old / "summary.json").write_text(stored)
    assert TapeSummary.load(old / "summary.json").rows == 9
