"""Rules from Freddie Mac's and Fannie Mae's guides, on loans worked out by hand."""

import pytest

from support.tapes import clean, clean_freddie, freddie_loan, freddie_report, piped

FANNIE = {8: 5.35, 9: 5.35, 10: 120000, 12: 100000, 13: 360, 14: "012006", 15: "032006", 20: 80}
FANNIE |= {24: 700, 31: "OH", 33: "044", 35: "FRM", 40: "00", 42: "N"}
# Two years' interest at 5% on 100,000, and costs of 3,000, less proceeds of 70,000.
SALE = {3: "022012", 9: "", 12: 0, 40: "XX", 44: "09", 46: 100000, 51: "062010", 53: "062012"}
SALE |= {54: 3000, 59: 70000}


def clean_fannie(folder, loans, **settings):
    """Each loan's changes to its row of January 2012, and to the row of its sale if it has one."""
    rows = [
        piped(110, FANNIE | {2: name, 3: "012012"} | changes)
        for name, (before, *sale) in loans.items()
        for changes in (before, *(SALE | changes for changes in sale))
    ]
    (folder / "fannie.csv").write_text("".join(rows))
    return clean(folder, folder / "fannie.csv", **settings)


def test_fannies_losses(tmp_path):
    loans = {
        "plain": ({}, {}),
        "deferred": ({63: 30000, 108: 10000}, {}),
        "forgiven": ({}, {64: 8000}),
        "undated": ({}, {51: ""}),
        "whole": ({}, {61: 43000}),
    }
    losses = {"plain": 43000, "deferred": 39000, "forgiven": 51000, "undated": 33000}
    assert clean_fannie(tmp_path, loans).loans.loss.to_dict() == losses | {"whole": 43000}
    found = clean_fannie(tmp_path, loans, deduct_make_whole=True)
    assert found.loans.loss.to_dict() == losses | {"whole": 0}
    assert found.rows("deferred").deferred_balance.tolist() == [40000, 0]


def test_fannies_terms_and_flags(tmp_path):
    loans = {
        "lower": ({25: 650, 43: "Y", 73: 2},),
        "only": ({24: "", 25: 650, 102: "F", 73: 1},),
        "arm": ({25: 760, 35: "ARM", 94: "30-day Average SOFR", 42: "Y", 17: 470},),
    }
    found = clean_fannie(tmp_path, loans)
    book = found.loans.join(found.panel.set_index("loan_id"))
    assert book.fico.to_dict() == {"lower": 650, "only": 650, "arm": 700}
    assert book.lender_paid_mi.dropna().to_dict() == {"lower": 1, "only": 0}
    assert book.mi_cancelled["lower"] == book.mi_cancelled.sum() == 1
    assert book.status.dropna().to_dict() == {"only": "forbearance"}
    assert book.loc["arm", ["rate_index", "remaining_months", "zip3"]].tolist() == [
        "sofr",
        470,
        "044",
    ]


@pytest.mark.parametrize(("deduct", "loss"), [(False, 30000), (True, 0)])
def test_freddies_made_whole_loans_are_treated_as_fannies(tmp_path, deduct, loss):
    sale = {3: 0, 7: 200905, 9: "09", 15: 60000, 16: 30000, 22: 0, 27: 90000}
    reports = [freddie_report("A", 1, 9, sale)]
    found = clean_freddie(tmp_path, [freddie_loan("A")], reports, deduct_make_whole=deduct)
    assert found.loans.loss["A"] == loss


def test_a_note_sale_is_a_default_only_for_a_late_loan(tmp_path):
    reports = [freddie_report(n, 1, late, {3: 0, 9: 15}) for n, late in (("A", 0), ("B", 14))]
    found = clean_freddie(tmp_path, map(freddie_loan, "AB"), reports)
    assert found.loans.outcome.tolist() == ["removed", "default"]


def test_payments_missed_in_forbearance_do_not_count(tmp_path, caplog):
    histories = {"holiday": [1, 2, 3, 4, 5, 0, 0], "worse": [1, 2, 3, 4, 5, 6, 7]}
    reports = [
        freddie_report(loan, age, late, {30: "F" * (age <= 4)})
        for loan, arrears in histories.items()
        for age, late in enumerate(arrears, 1)
    ]

    def default_ages(**settings):
        loans = map(freddie_loan, histories)
        rows = clean_freddie(tmp_path, loans, reports, default_definition="90-days", **settings)
        return rows.panel[rows.panel.defaulted == 1].set_index("loan_id").age.to_dict()

    assert default_ages() == {"worse": 7}
    assert "not in default for that: 2" in caplog.text
    assert default_ages(forbearance_is_default=True) == {"holiday": 3, "worse": 3}


def test_the_id_dates_a_converted_loan_and_an_arm_shows_the_non_standard_set(tmp_path, caplog):
    loans = [freddie_loan("F06Q40000001", {19: 2100}), freddie_loan("F104Q2000002", {16: "ARM"})]
    (tmp_path / "orig.txt").write_text("".join(loans))
    found = clean(tmp_path, tmp_path / "orig.txt").loans
    assert found.origination.dt.strftime("%Y-%m").tolist() == ["2006-11", "2004-05"]
    assert "F104Q2000002 (2007-01)" in caplog.text and "Non-Standard" in caplog.text
    assert found.documentation.isna().all() and found.zip3.dropna().tolist() == ["021"]


def test_a_file_of_17_columns_has_its_losses_computed(tmp_path):
    sale = {3: 0, 9: "03", 11: 6.35, 13: 200604, 14: 5000, 15: 70000, 17: -4000}
    reports = [freddie_report("A", 1, 8, {3: 100000}, 17), freddie_report("A", 2, 9, sale, 17)]
    loans = clean_freddie(tmp_path, [freddie_loan("A")], reports).loans
    assert loans.loss["A"] == 100000 + 10 * 500 + 4000 - 70000
    assert loans.mi_recovery["A"] == 5000
