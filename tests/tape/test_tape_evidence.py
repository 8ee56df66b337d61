"""Columns are chosen on the evidence of their values, and standard dictionaries are known."""

import zipfile

import pandas as pd
import pytest

from mortgagelab.errors import InputError
from support.tapes import clean, clean_text

PLAIN = {
    "Loan ID": ["a", "b", "c", "d"],
    "As Of Date": "2022-12",
    "Origination Date": ["2019-01", "2019-07", "2020-03", "2021-02"],
    "Original Balance": [210000, 95000, 330000, 148000],
    "Current Balance": [190000, 88000, 310000, 142000],
    "Rate": [4.5, 3.875, 3.25, 2.75],
    "FICO": [701, 655, 790, 742],
    "LTV": [80, 95, 62, 75],
}


def table(without=(), **columns):
    added = {name.replace("_", " "): values for name, values in columns.items()}
    return pd.DataFrame(PLAIN | added).drop(columns=list(without)).to_csv(index=False)


def book(folder, text, **settings):
    found = clean_text(folder, text, **settings)
    return found.loans.join(found.panel.groupby("loan_id").last())


@pytest.mark.parametrize(
    ("header", "other", "field", "unit"),
    [
        ("FICO", "Bureau FICO Used", "fico", 1),
        ("LTV", "UW LTV", "original_ltv", 100),
        ("Current Balance", "OUTSTNDG_PRNCPL", "closing_balance", 1),
        ("Rate", "Contract Rate", "rate", 100),
        ("Current Balance", "CurrSchedBal", "closing_balance", 1),
        ("Original Balance", "Loan Amt Disbursed", "original_balance", 1),
    ],
)
def test_a_filled_column_beats_a_blank_one_with_a_better_name(tmp_path, header, other, field, unit):
    decoys = {"Escrow Balance": 9000, "Servicing Fee Rate": 0.5, "Co-Borrower Score": 600}
    text = table(**{header: None, other: PLAIN[header]}, **decoys)
    assert (book(tmp_path, text)[field] * unit).tolist() == pytest.approx(PLAIN[header])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table(**{"Rate %": [5, 6, 7, 8]}), '"Rate" and "Rate %" could each be the rate'),
        (table(["FICO"], Beacon=PLAIN["FICO"]), 'credit score, but the values of "Beacon"'),
        (table(["FICO"], EQ_Score=PLAIN["FICO"], TU_Score=700), '"EQ Score" or "TU Score"'),
        (table(["Rate"], Zins=PLAIN["Rate"]), 'rate, but the values of "Zins"'),
        (table(["Original Balance", "Current Balance"], Saldo=[8e4, 9e4, 2e5, 3e5]), '"Saldo"'),
        (table(["Current Balance"], Rest=PLAIN["Current Balance"]), 'current balance.*"Rest"'),
        (table(["As Of Date", "Origination Date"], Beginn="2019-05-01"), '"Beginn"'),
        (table(Payoff_Date="2021-06", Status="Current"), "those loans are still running"),
        (table(As_Of_Date=["2019-02", "2020-01", "2021-03", "2022-12"]), "not of one pool"),
        (table(As_Of_Date="2019-03"), "3 of its 4 loans were made later"),
        (table(["As Of Date"], Loan_Age=[47, 41, 33, 22], Paid_To_Date="2021-06"), "it is 2021-06"),
        (table(Zero_Balance_Code=["", "Gone", "", ""]), "Gone has no known meaning"),
    ],
    ids=range(12),
)
def test_a_doubt_that_decides_the_result_stops_the_run(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        clean_text(tmp_path, text)


def test_what_the_other_columns_contradict_is_not_read(tmp_path, caplog):
    odd = {"Age": [61, 29, 45, 38], "Purchase_Price": 101.5, "Prepayment_Date": "2021-08"}
    found = book(tmp_path, table(["LTV"], **odd, **{"Rate %": [0.045, 0.03875, 0.0325, 0.0275]}))
    assert found.age.tolist() == [47, 41, 33, 22] and (found.outcome == "active").all()
    assert found.original_ltv.isna().all() and caplog.text.count("are not read as") == 3
    text = table(["FICO"], Beacon=PLAIN["FICO"])
    assert book(tmp_path, text, columns={"fico": None}).fico.isna().all()


def test_a_flag_is_told_from_a_number_of_months(tmp_path, caplog):
    text = table(IO=list("YNYN"), Prepayment_Penalty=[1, 0, 0, 1], Balloon=[None, 84, None, 60])
    found = book(tmp_path, text, assume={"penalty_months": 24, "term_months": 360})
    assert found.interest_only_months.tolist() == [120, 0, 120, 0] and "120: 2" in caplog.text
    assert found.penalty_months.tolist() == [24, 0, 0, 24]
    assert found.balloon_months.dropna().tolist() == [84, 60]


@pytest.mark.parametrize(
    "ends",
    [
        {"Zero_Balance_Code": [None, 9, 1, 6]},
        {
            "Zero_Balance_Code": [
                "Current",
                "Deed in Lieu",
                "01 - Prepaid or Matured",
                "Repurchased",
            ]
        },
        {"Wie_beendet": ["Current", "Charged off", "Paid off", "Sold"]},
    ],
)
def test_last_records_are_a_history(tmp_path, ends):
    months = ["2022-12", "2021-03", "2020-09", "2021-10"]
    found = book(tmp_path, table(As_Of_Date=months, **ends))
    assert found.outcome.tolist() == ["active", "default", "prepaid", "removed"]
    assert found.last_period.dt.strftime("%Y-%m").tolist() == months


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            """activity_year,action_taken,loan_type,loan_purpose,loan_amount,debt_to_income_ratio,
            2019,1,2,32,115000,20%-<30%,
            2019,5,1,1,205000,44,
            2019,6,1111,1,305000,Exempt,""",
            {"original_balance": [115000, 305000], "dti": [0.25], "guarantor": ["fha"]},
        ),
        (
            """RREL1,RREL3,RREL6,RREL23,RREL25,RREL30,RREL35,RREL69,RREL72,RREC6
            P,x,2022-03-31,2015-01-10,240,90000,BLLT,DFLT,2021-01-31,ND5
            P,y,2022-03-31,2016-01-10,240,0,FRXX,RDMD,ND5,NL310
            P,z,2022-03-31,2017-01-10,240,70000,FRXX,RNAR,ND5,NL310""",
            {"status": ["default"], "modified": [0, 1], "interest_only_months": [240]}
            | {"closing_balance": [90000, 70000], "state": ["NL310"]},
        ),
        (
            """Loan Number,Originator DTI,Current Loan Amount,Occupancy,Current Payment Status,\
            First Payment Date of Loan
            7,0.3,500000,3,2,20200101""",
            {"occupancy": ["investor"], "delinquency": [2], "dti": [0.3]},
        ),
        (
            """Mortgage Loan Amount|Current Investor Loan UPB|Days Delinquent|Loan Age|\
            First Payment Date|Government Insured Guarantee|Origination Mortgage Loan Amount
            100000|90000|3|12|012020|RH|120000""",
            {"original_balance": [100000], "delinquency": [3], "guarantor": ["usda"]},
        ),
        (
            """LOAN_ID,orig_amt,CSCORE_B,CSCORE_C,FRST_DTE,LAST_STAT,LAST_DTE,NET_LOSS,CE_PROCS
            1,100000,700,660,2008-01-01,T,2009-01-01,20000,5000
            2,100000,700,,2008-01-01,7,2010-01-01,,""",
            {"fico": [660, 700], "loss": [25000], "delinquency": [7]},
        ),
    ],
    ids=["hmda", "esma", "asf", "mbs", "fannie"],
)
def test_standard_dictionaries(tmp_path, text, expected):
    found = book(tmp_path, text)
    assert {name: found[name].dropna().tolist() for name in expected} == expected


def test_two_pools_keep_their_loans_and_paperwork_is_told_by_its_content(tmp_path, caplog):
    files = {"a.csv": table(), "terms.txt": "These data are for research only. " * 9}
    files["license_b.csv"] = table(Origination_Date="2019-07", Original_Balance=400000)
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        for name, text in files.items():
            (tmp_path / name).write_text(text)
            archive.writestr(name, text)
    assert len(clean(tmp_path, tmp_path / "all.zip").loans) == 8
    assert "b (license_b.csv)" in clean(tmp_path, *map(tmp_path.joinpath, files)).loans.index
    assert "not read: terms.txt" in caplog.text
