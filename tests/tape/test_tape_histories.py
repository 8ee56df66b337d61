"""From reports to time at risk, exits and defaults, on loans small enough to follow by hand."""

import pandas as pd
import pytest

from support.tapes import clean_freddie, freddie_loan, freddie_report

SOLD = {3: 0, 9: "09", 15: 60000, 22: -30000, 27: 90000, 28: 0}
PAID = {3: 0, 9: "01"}


def history(loan, statuses, last=()):
    *earlier, final = enumerate(statuses, 1)
    return [*(freddie_report(loan, *row) for row in earlier), freddie_report(loan, *final, last)]


def test_late_entry_and_gaps_are_not_time_at_risk(tmp_path):
    reports = [freddie_report("A", age, changes={5: 0}) for age in (13, 14, 17)]  # a reset age
    found = clean_freddie(tmp_path, [freddie_loan("A")], reports)
    assert found.panel.age.tolist() == [13, 14, 17]
    assert found.panel.balance.tolist() == [98700, 98700, 98600]
    assert found.count("first reported late (left truncation)") == found.count("follows a gap") == 1
    assert found.loans.state["A"] == "ND"


def test_each_rejected_row_has_its_file_line_and_reason(tmp_path):
    reports = [
        freddie_report("A", 1),
        freddie_report("A", 1),
        "\n",
        freddie_report("A", 2, 1),
        freddie_report("A", 2, 0),
        freddie_report("B", 1),
        freddie_report("A", 3, changes={2: 200713}),
        freddie_report("A", -11),
        freddie_report("A", 3, changes=PAID),
        freddie_report("A", 4),
        freddie_report("", 4),
        "A|2007",
    ]
    found = clean_freddie(tmp_path, [freddie_loan("A")], reports)
    assert set(found.rejected.file) == {"perf.txt"}
    assert dict(zip(found.rejected.line, found.rejected.reason, strict=True)) == {
        1: "exact duplicate",
        4: "superseded by a later row",
        6: "loan not in the loan table",
        7: "no readable date",
        8: "dated before origination",
        10: "after the loan ended",
        11: "no loan id",
        12: "wrong number of columns",
    }
    assert found.panel.delinquency.tolist() == [0, 0, 0]
    assert (tmp_path / "perf.txt").read_text() == "".join(reports)


def test_exits_compete(tmp_path):
    codes = {"01": "prepaid", "": "active"} | dict.fromkeys(["02", "03", "09", "15"], "default")
    codes |= dict.fromkeys(["06", "16", "96"], "removed")
    reports = [row for code in codes for row in history(f"L{code}", [0, "XX"], {9: code})]
    loans = [freddie_loan(f"L{code}") for code in codes] + [freddie_loan("matures", {22: 2})]
    found = clean_freddie(tmp_path, loans, reports + history("matures", [0, 0], PAID))
    assert {code: found.loans.outcome[f"L{code}"] for code in codes} == codes
    assert found.panel.loan_id[found.panel.prepaid == 1].tolist() == ["L01"]
    assert found.panel.age[found.panel.defaulted == 1].tolist() == [2] * 4
    assert pd.isna(found.rows("L").delinquency.iloc[-1])


# For each loan, the age at default and the loss.
@pytest.mark.parametrize(
    ("definition", "expected"),
    [
        ("foreclosure", {"sold": (10, 30000)}),
        ("disposition", {"sold": (15, 30000)}),
        ("180-days", {"sold": (12, 30000), "late": (7, None)}),
        ("90-days", {"sold": (4, 30000), "cured": (4, 0), "late": (4, None), "paid": (4, 0)}),
    ],
)
def test_definitions_of_default(tmp_path, definition, expected):
    histories = {
        "sold": history("sold", [0, 1, 2, 3, 4, 0, 1, 2, 3, 4, 5, 6, "RA", "RA", "RA"], SOLD),
        "cured": history("cured", [0, 1, 2, 3] + [0] * 12),
        "late": history("late", [0, 1, 2, 3, 4, 5, 6] + [0] * 11),
        "paid": history("paid", [0, 1, 2, 3, 0], PAID),
    }
    reports = [row for rows in histories.values() for row in rows]
    found = clean_freddie(
        tmp_path, map(freddie_loan, histories), reports, default_definition=definition
    )
    ages = found.panel[found.panel.defaulted == 1].set_index("loan_id").age
    losses = found.loans.loss.astype(object).where(found.loans.loss.notna(), None)
    assert {loan: (age, losses[loan]) for loan, age in ages.items()} == expected
    assert all(found.rows(loan).age.max() == age for loan, age in ages.items())
    if definition == "90-days":
        assert found.loans.resolved["cured"] == pd.Timestamp("2008-04-01")


def test_three_levels_of_cleaning(tmp_path):
    odd = {
        "7200": {1: 7200},
        "23": {1: 23},
        "2300": {1: 2300},
        "9999": {1: 9999, 10: 999},
        "cltv": {9: 70},
        "dear": {13: 12},
        "huge": {11: 90_000_000},
    }
    usual = {f"N{n}": {1: 700 + n, 11: 100_000 + 3000 * n, 13: 6 + n % 5 / 8} for n in range(40)}
    loans = [freddie_loan(loan, changes) for loan, changes in (usual | odd).items()]
    found = clean_freddie(tmp_path, loans, [freddie_report("N0", 1)])
    table = found.loans
    assert table.fico["7200"] == 720
    assert table.fico[["23", "2300", "9999"]].isna().all() and pd.isna(table.dti["9999"])
    assert table.original_cltv["cltv"] == 0.8
    assert table.anomalies.dropna().to_dict() == {
        "dear": "original_rate",
        "huge": "original_balance",
    }
    assert table.original_rate["dear"] == 0.12
    touched = found.quality[found.quality.field.isin(["fico", "original_cltv", "original_rate"])]
    assert touched.groupby("level").rows.sum().to_dict() == {
        "typing": 4,
        "business": 1,
        "anomaly": 1,
    }
