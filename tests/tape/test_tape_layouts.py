"""The agencies' layouts: one synthetic pool in each, their losses and codes, and the real files."""

import gzip
import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from mortgagelab.errors import InputError
from mortgagelab.files import cells
from mortgagelab.months import month_number, to_months
from mortgagelab.synthetic import table_files
from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.fannie_files import write_fannie_file, write_fannie_pair
from mortgagelab.synthetic.freddie_files import GENERATIONS, write_freddie_files
from mortgagelab.synthetic.loans import LAST_REPORT, generate_tape
from mortgagelab.tape import spool
from support.tapes import clean, clean_freddie, freddie_loan, freddie_report


@pytest.fixture(scope="module")
def pool():
    return generate_tape(generate_economy(1), 300, 3)


@pytest.fixture(scope="module")
def files(pool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("freddie")
    write_freddie_files(pool, folder, 1, dirty=False, masked=False)
    return sorted(folder.iterdir())


@pytest.fixture(scope="module")
def expected(files, tmp_path_factory):
    return clean(tmp_path_factory.mktemp("expected"), *files)


def assert_same(found, expected):
    pd.testing.assert_frame_equal(found.panel, expected.panel, check_exact=True)
    pd.testing.assert_frame_equal(found.loans, expected.loans, rtol=0, atol=0.011)


def test_the_clean_tape_holds_the_generated_truth(pool, tmp_path):
    write_freddie_files(pool, tmp_path / "raw", 1)
    loans = clean(tmp_path, *(tmp_path / "raw").iterdir()).loans
    assert len(loans) == 300
    truth = pool.loans.set_index("loan_id")
    # A default shows only when the foreclosure follows, six months later.
    truth = truth[(truth.exit != "default") | (truth.exit_month + 6 <= LAST_REPORT)]
    loans = loans.loc[truth.index]
    assert (loans.outcome == truth.exit.replace("", "active")).all()
    ended = loans.outcome != "active"
    assert (to_months(loans.last_period[ended]) == truth.exit_month[ended]).all()
    sold = loans.loss.notna()
    assert sold.sum() == (truth.exit == "default").sum() > 0
    np.testing.assert_allclose(loans.loss[sold], truth.loss[sold], atol=0.011)
    np.testing.assert_allclose(loans.default_balance[sold], truth.default_balance[sold])


@pytest.mark.parametrize("generation", GENERATIONS)
def test_every_freddie_generation_gives_the_same_tape(pool, expected, tmp_path, generation):
    write_freddie_files(pool, tmp_path / "raw", 1, False, generation, masked=False)
    found = clean(tmp_path, *sorted((tmp_path / "raw").iterdir()))
    assert_same(found, expected)
    assert ("July 2026" in found.summary.files[0].holds) == (generation == "2026")
    if GENERATIONS[generation][1] >= 28:
        assert found.count("equals the sum of its parts") == found.loans.loss.count()


def test_fannies_pair_gives_the_same_tape(pool, expected, tmp_path):
    write_fannie_pair(pool, tmp_path / "raw", masked=False)
    assert_same(clean(tmp_path, *(tmp_path / "raw").iterdir()), expected)


@pytest.mark.parametrize("width", [108, 113])
def test_fannies_single_file_gives_the_same_tape(pool, expected, tmp_path, width):
    write_fannie_file(pool, tmp_path / "2007Q1.csv", width, masked=False)
    assert_same(clean(tmp_path, tmp_path / "2007Q1.csv"), expected)


def test_masked_balances_are_no_payoffs(pool, expected, tmp_path):
    write_fannie_file(pool, tmp_path / "2007Q1.csv")
    found = clean(tmp_path, tmp_path / "2007Q1.csv")
    assert found.count("masked, which is no payoff") > 1000
    assert found.panel.prepaid.equals(expected.panel.prepaid)
    np.testing.assert_allclose(found.panel.balance, expected.panel.balance, rtol=0.03)


def test_a_lenders_panel_gives_the_same_tape(pool, expected, tmp_path):
    terms, reports = table_files.terms_table(pool), table_files.reports_table(pool)
    terms.to_excel(tmp_path / "terms.xlsx", index=False)
    reports.to_csv(tmp_path / "reports.tsv", sep="\t", index=False)
    assert_same(clean(tmp_path, tmp_path / "terms.xlsx", tmp_path / "reports.tsv"), expected)
    terms.merge(reports).sample(frac=1, random_state=1).to_parquet(tmp_path / "joined.parquet")
    assert_same(clean(tmp_path, tmp_path / "joined.parquet"), expected)


def test_one_row_for_each_loan_gives_the_same_panel(pool, expected, tmp_path):
    table_files.spells_table(pool).to_csv(tmp_path / "loans.csv", index=False)
    found, wanted = clean(tmp_path, tmp_path / "loans.csv").panel, expected.panel
    # Such a table has no arrears, and it shows defaults whose foreclosure is yet to come.
    pending = pool.loans.loan_id[
        (pool.loans.exit == "default") & (pool.loans.exit_month + 6 > LAST_REPORT)
    ]
    found, wanted = (
        rows[~rows.loan_id.isin(pending)].reset_index(drop=True) for rows in (found, wanted)
    )
    pd.testing.assert_frame_equal(
        found.drop(columns="delinquency"), wanted.drop(columns="delinquency"), rtol=0, atol=0.011
    )


def test_a_snapshot_is_one_month_of_the_panel(pool, expected, tmp_path):
    month = month_number(2007, 6)
    table_files.snapshot_table(pool, month).to_excel(tmp_path / "june.xlsx", index=False)
    found = clean(tmp_path, tmp_path / "june.xlsx")
    assert (found.summary.kind, found.summary.last_month) == ("snapshot", "2007-06")
    columns = ["age", "closing_balance", "rate", "delinquency"]
    rows = expected.panel[
        (to_months(expected.panel.period) == month) & (expected.panel.closing_balance > 0)
    ]
    wanted = rows.set_index("loan_id")[columns]
    assert len(wanted) > 30
    pd.testing.assert_frame_equal(
        found.panel.set_index("loan_id").loc[wanted.index, columns], wanted
    )


def test_zips_in_a_zip(files, expected, tmp_path):
    inner = io.BytesIO()
    with zipfile.ZipFile(inner, "w", zipfile.ZIP_DEFLATED) as quarter:
        quarter.writestr("orig.txt.gz", gzip.compress(files[0].read_bytes()))
        quarter.write(files[1], "time.txt")
    with zipfile.ZipFile(tmp_path / "2007.zip", "w") as year:
        year.writestr("2007Q1.zip", inner.getvalue())
        year.writestr("README.txt", "About these files")
        year.writestr("__MACOSX/._2007Q1.zip", b"\0\5")
    found = clean(tmp_path, tmp_path / "2007.zip")
    assert_same(found, expected)
    assert set(found.rejected.file) == {"2007.zip/2007Q1.zip/time.txt"}


def test_order_blocks_groups_and_threads_change_nothing(files, expected, tmp_path, monkeypatch):
    monkeypatch.setattr(cells, "BLOCK_BYTES", 100_000)
    monkeypatch.setattr(spool, "GROUP_ROWS", 3000)
    monkeypatch.setattr(spool, "_RUN_ROWS", 5000)
    lines = np.random.default_rng(1).permutation(files[1].read_text().splitlines(keepends=True))
    (tmp_path / "shuffled.txt").write_text("".join(lines))
    found = clean(tmp_path, tmp_path / "shuffled.txt", files[0], threads=3)
    assert_same(found, expected)
    assert len(found.rejected) > 10
    assert all(lines[row.line - 1].startswith(row.loan_id) for row in found.rejected.itertuples())


@pytest.mark.parametrize("layout", ["freddie", "fannie"])
def test_loans_may_be_spread_over_files_that_overlap(pool, files, expected, tmp_path, layout):
    if layout == "fannie":
        write_fannie_pair(pool, tmp_path / "raw", masked=False)
        files = sorted((tmp_path / "raw").iterdir())
    pieces = []
    for file in files:
        lines = file.read_text().splitlines(keepends=True)
        for first in (0, 1):
            pieces.append(tmp_path / f"{first}-{file.name}")
            pieces[-1].write_text("".join(lines[first::2] + lines[:10] * first))
    found = clean(tmp_path, *reversed(pieces))
    assert_same(found, expected)
    assert found.count("exact duplicate") == 20


@pytest.mark.parametrize(
    ("credit", "loss", "width"), [(1, 1, 32), (1, -1, 32), (-1, 1, 35), (-1, 1, 32)]
)
def test_the_guides_example_of_a_loss_under_every_sign(tmp_path, credit, loss, width):
    sale = {3: 0, 9: "09", 27: 96721.02, 28: 32272.58, 22: loss * 78941.24}
    sale |= {14: credit * 27843.41, 15: credit * 37348.78, 16: 0, 17: credit * -15139.83}
    found = clean_freddie(
        tmp_path, [freddie_loan("A")], [freddie_report("A", 1, "RA", sale, width)]
    )
    assert found.loans.loss["A"] == pytest.approx(78941.24 + 27843.41)
    assert found.loans.mi_recovery["A"] == 27843.41
    assert found.count("equals the sum of its parts") == 1


def test_losses_that_are_not_known_or_do_not_add_up(tmp_path):
    sale = {3: 0, 9: "03", 27: 90000, 28: 0, 15: 60000, 22: -30000}
    changes = {
        "sound": {},
        "unknown": {15: "U", 22: 0},
        "covered": {15: "C", 22: 0},
        "repurchased": {7: 200905, 22: 0},
        "recent": {22: ""},
        "odd": {22: -31000},
    }
    reports = [freddie_report(loan, 1, 9, sale | change) for loan, change in changes.items()]
    found = clean_freddie(tmp_path, map(freddie_loan, changes), reports)
    assert found.loans.loss.dropna().to_dict() == {
        "sound": 30000,
        "covered": 0,
        "repurchased": 30000,
        "odd": 31000,
    }
    assert found.count("differs from the sum of its parts") == 1


def test_performance_files_alone_and_mixed_layouts_are_refused(pool, files, tmp_path):
    with pytest.raises(InputError, match="needs the Freddie Mac origination file"):
        clean(tmp_path, files[1])
    table_files.terms_table(pool).to_csv(tmp_path / "terms.csv")
    with pytest.raises(InputError, match="one layout"):
        clean(tmp_path, *files, tmp_path / "terms.csv")
    with pytest.raises(InputError, match="not in the fannie layout"):
        clean(tmp_path, *files, format="fannie")


def test_real_fannie_pair(real_data, tmp_path):
    found = clean(tmp_path, *(real_data / "loans/fannie").glob("*.txt"))
    reported = found.loans[found.loans.first_period.notna()]
    assert (len(found.loans), len(reported)) == (10_000, 177)
    exits = {"prepaid": 138, "default": 12, "removed": 3, "active": 24}
    assert reported.outcome.value_counts().to_dict() == exits
    assert reported.loss.count() == 12
    # A second reading of the file, by the formula of Fannie Mae's tutorial.
    raw = pd.read_csv(real_data / "loans/fannie/Performance_2007Q3.txt", sep="|", header=None)
    raw[26] = raw.groupby(0)[26].ffill().fillna(0)  # bears no interest
    raw = raw[raw[12].isin([2, 3, 9, 15])].set_index(0)
    months = to_months(pd.to_datetime(raw[16])) - to_months(pd.to_datetime(raw[14]))
    interest = (raw[4] - raw[26]) * (raw[3] - 0.35) / 1200 * months
    claim = raw[4] + interest + raw[[17, 18, 19, 20, 21, 27]].sum(axis=1)
    net = (reported.loss - reported.mi_recovery)[raw.index.astype(str)]
    np.testing.assert_allclose(net, claim - raw[[22, 23, 25]].sum(axis=1), atol=0.01)


def test_real_dcr_panel(real_data, tmp_path):
    found = clean(tmp_path, real_data / "loans/dcr.csv")
    summary = found.summary
    assert (summary.loans, summary.defaults, summary.prepayments) == (3975, 1193, 2104)
    assert (summary.first_month, summary.last_month, summary.period_months) == (
        "2000-04",
        "2015-03",
        3,
    )
    assert found.count("exact duplicate") == 33
    assert found.count("follows a gap") == 89
    assert found.count("first reported late (left truncation)") == 3254
    assert found.loans.loss.count() == 913
    assert found.panel.delinquency.isna().all()


@pytest.mark.parametrize(
    ("name", "kind", "loans", "rows"),
    [
        ("fannie/sf-loan-performance-data-sample.csv", "panel", 8, 757),
        ("freddie/orig_2020Q1_resaved.csv", "originations", 9572, 9572),
        ("freddie/florida_2000_2010.parquet", "originations", 31_530, 31_530),
        ("freddie/sample_2007.parquet", "originations", 50_000, 50_000),
    ],
)
def test_other_real_files(real_data, tmp_path, name, kind, loans, rows):
    found = clean(tmp_path, real_data / "loans" / name)
    assert (found.summary.kind, len(found.loans), found.summary.files[0].rows) == (
        kind,
        loans,
        rows,
    )
    assert found.loans[["state", "original_rate", "occupancy", "purpose"]].notna().all(axis=None)
    if "2007" in name:
        assert (found.loans.worst_delinquency >= 6).sum() == 6604
