"""Users' own tables: headers, units, snapshots, one row for each loan, and panels."""

import subprocess
import sys

import pandas as pd
import pytest

from mortgagelab.cli.main import main
from mortgagelab.errors import InputError
from mortgagelab.tape.headers import _guess, _phrases, match_headers
from mortgagelab.tape.vocabulary import metro_of
from support.tapes import clean, clean_text, freddie_loan

# 100,000 at 6% over 360 months leaves 97,468.24 after 24 payments.
OWED = 97468.24


def test_no_spelling_belongs_to_two_fields():
    assert [p for _, field, p in _phrases() if _guess(p)[1] != field] == []


@pytest.mark.parametrize(
    ("header", "field"),
    [
        ("Loan #", "loan_id"),
        ("LOANSEQNUMBER", "loan_id"),
        ("Orig. Bal ($)", "original_balance"),
        ("Balance (original)", "original_balance"),
        ("CurrUPB", "current_balance"),
        ("Loan-to-Value", "original_ltv"),
        ("Current LTV %", "current_ltv"),
        ("CLTV", "original_cltv"),
        ("int_rate", "rate"),
        ("Reporting Month", "period"),
        ("Default Date", "default_date"),
        ("Default Flag", "defaulted"),
        ("Right censored data (0=default)", "censored"),
        ("Co-Borrower Credit Score", None),
        ("Months to Maturity", "remaining_term"),
        ("Month End", "period"),
        ("Mortgage Insurance %", "mi_coverage"),
        ("Borrower Age", None),
        ("Borrower ID", None),
        ("Servicing Fee Rate", None),
    ],
)
def test_headers(header, field):
    assert list(match_headers([header], {})) == ([field] if field else [])


def test_one_row_for_each_loan_where_zero_means_default(tmp_path):
    text = """Original LTV,Original DTI,Loan start date,Loan end date,Right censored (0=default)
    0.45,0.2,7/1/2000,6/1/2008,1
    1.25,0.1,3/1/2005,10/1/2006,0
    0.95,0.3,1/1/2006,2/1/2007,1
    0.70,0.3,1/1/2000,2/1/2001,1
    """
    found = clean_text(tmp_path, text, observed_from="2002-01", assume={"original_rate": "5%"})
    assert found.loans.outcome.tolist() == ["active", "default", "prepaid"]
    assert found.loans.original_ltv.tolist() == [0.45, 1.25, 0.95]
    ages = found.panel.groupby("loan_id").age.agg(["min", "max"])
    assert ages.to_numpy().tolist() == [[18, 95], [1, 19], [1, 13]]
    assert found.rejected.line.tolist() == [5]
    assert (found.panel.rate == 0.05).all()


def test_numbered_statuses_need_their_meaning(tmp_path):
    text = "id,start,end,status,lgd,amount\nA,200501,200601,0,40%,1000\nB,200501,200701,1,,9\n"
    with pytest.raises(InputError, match=r'line 2, column "status": 0 .* tape\.codes'):
        clean_text(tmp_path, text)
    loans = clean_text(tmp_path, text, codes={"status": {0: "default", 1: "active"}}).loans
    assert loans.outcome.tolist() == ["default", "active"]
    assert loans.loss["A"] == 400


def test_dates_of_default_and_payoff(tmp_path):
    text = """id,origination date,default date,payoff date
    A,2005-01-20,2006-03-02,2006-09-01
    B,2005-01-20,,2007-01-15
    C,2005-01-20,,
    """
    loans = clean_text(tmp_path, text).loans
    assert loans.outcome.tolist() == ["default", "prepaid", "active"]
    assert loans.last_period.dt.strftime("%Y-%m").tolist() == ["2006-03", "2007-01", "2007-01"]


@pytest.mark.parametrize(
    ("header", "row", "settings"),
    [
        ("as of,origination date", "2007-06-30,2005-06-10", {}),
        ("as of,age", "30 Jun 2007,24", {}),
        ("as of,remaining term", "200706,336", {}),
        ("as of,maturity date,term", "200706,2035-06,30", {}),
        ("origination date,seasoning", "2005-06,24", {}),
        ("maturity date,remaining term", "2035-06,336", {}),
        ("origination date,original balance", "2005-06,100000", {}),
        ("age (years)", "2", {"snapshot_month": "2007-06"}),
        ("original balance", "100000", {"snapshot_month": "2007-06"}),
    ],
)
def test_a_snapshots_month_and_ages_from_whatever_it_has(tmp_path, header, row, settings):
    found = clean_text(tmp_path, f"id,balance,rate,{header}\nA,{OWED},6,{row}\n", **settings)
    assert (found.summary.kind, found.summary.last_month) == ("snapshot", "2007-06")
    assert found.panel[["age", "closing_balance", "rate"]].to_numpy().tolist() == [[24, OWED, 0.06]]
    assert found.loans.original_balance["A"] == pytest.approx(100_000, abs=0.02)


def test_a_snapshots_current_ltv_arrears_and_closed_loans(tmp_path):
    text = f"""id,balance,rate,age,current ltv,status
    A,{OWED},6,24,50,60 days
    B,{OWED},6,24,125,Foreclosure
    C,0,6,24,,Paid off
    """
    with pytest.raises(InputError, match=r"tape\.snapshot_month"):
        clean_text(tmp_path, text)
    found = clean_text(tmp_path, text, snapshot_month="2020-01")
    assert found.loans.current_value.tolist() == pytest.approx([2 * OWED, 0.8 * OWED])
    assert found.loans.original_ltv["A"] == pytest.approx(50_000 / OWED)
    assert found.panel.delinquency.tolist() == [2, 4]
    assert (found.loans.outcome == "active").all()
    assert found.rejected.reason.tolist() == ["no longer outstanding"]


@pytest.mark.parametrize(
    "text", ["14460", "14460.0", "14,460", "14,460.00", "14.460,0", "14 460", "1.446E+04"]
)
def test_a_metro_code_that_was_formatted_as_a_number(text):
    assert metro_of(text) == "14460"


def test_arm_terms_multipliers_and_regions_abroad(tmp_path):
    text = """\
    Ref;Begin;Hoofdsom;Rate;Province;Metro;Fixed period (years);Margin (bps);Life cap;PD multiplier
    007;15.03.2019;250.000;1,85;Noord-Holland;Groot-Amsterdam;5;225;5;1,5
    008;01.04.2019;1.250.000;2,1;noord-holland;;10;200;5;1
    009;01.04.2019;90.000;2;Noord-Holland;;;;;
    010;01.04.2019;90.000;2;Fryslân;;;;;
    """
    columns = {"origination": "begin", "Hoofdsom": "original_balance"}
    loans = clean_text(tmp_path, text, columns=columns).loans
    assert loans.state.tolist() == ["Noord-Holland"] * 3 + ["Fryslân"]
    expected = {"metro": "Groot-Amsterdam", "original_balance": 250_000, "original_rate": 0.0185}
    expected |= {"product": "arm", "fixed_months": 60, "margin": 0.0225, "lifetime_cap": 0.05}
    assert loans.loc["007", list(expected)].to_dict() == expected
    assert loans.default_multiplier["007"] == 1.5


@pytest.mark.parametrize("dates", [("2007Q1", "2007Q2"), ("2007-03-31", "2007-06-30")])
def test_a_quarterly_panel_keeps_its_step(tmp_path, dates):
    text = f"id,date,balance,age\nA,{dates[0]},90,6\nA,{dates[1]},0,9\n"
    found = clean_text(tmp_path, text)
    summary = found.summary
    assert (summary.period_months, summary.first_month, summary.last_month) == (
        3,
        "2007-01",
        "2007-06",
    )
    assert found.panel.prepaid.tolist() == [0, 1]
    assert found.panel.age.tolist() == [6, 9]


def test_monthly_files_make_a_panel_and_lost_zeros_still_match(tmp_path):
    (tmp_path / "terms.csv").write_text("id,origination,original balance\n0042,2006-01,100\n")
    for month in (1, 2):
        (tmp_path / f"{month}.csv").write_text(f"id,as of,balance\n42,2007-0{month},9{month}\n")
    found = clean(tmp_path, *tmp_path.glob("*.csv"))
    assert found.panel[["loan_id", "age"]].to_numpy().tolist() == [["0042", 12], ["0042", 13]]


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        ("a,b\n1,2\n", {}, r"headers are not recognised.*tape\.columns"),
        ("id,balance\n1,2\n", {"columns": {"fico": "Score2"}}, "no file has that header"),
        ("id,balance\n1,2\n", {"columns": {"ltv": "x"}}, "Did you mean original_ltv"),
        ("id,balance,balance\n1,2,3\n", {}, "two columns are headed"),
        ("id,balance\n1.00006E+11,2\n", {}, "line 2: a spreadsheet shortened"),
        ("id,balance,date\n1,2,soon\n", {}, "soon is not a date"),
        ("id,balance\n" + "".join(f"A,{n}\n" for n in range(20)), {}, "no column dates the rows"),
        ("id,start,end,status\n1,2005-01,2095-01,current\n", {}, "as maturities do"),
        ("id,balance,date\n1,2,2007-01\n", {"assume": {"original_rate": 5}}, "from 0.001 to 0.4"),
        ("id,balance\n", {}, "no rows"),
        ("", {}, "is empty"),
    ],
)
def test_what_cannot_be_read_says_why(tmp_path, text, settings, message):
    with pytest.raises(InputError, match=message):
        clean_text(tmp_path, text, **settings)


def test_a_flag_for_insurance_is_not_full_coverage(tmp_path):
    found = clean_text(tmp_path, "id,balance,date,MI flag\nA,5,2007-01,1\nB,5,2007-01,0\n")
    assert found.loans.mi_coverage.dropna().to_dict() == {"B": 0}


def test_ids_stay_text(tmp_path):
    ids = ["'); DROP TABLE loans;--", "0012", "12E45", "=1+1", "NA"]
    pd.DataFrame({"id": [*ids, "=1+1"], "balance": 5, "date": "2007-01"}).to_csv(tmp_path / "a.csv")
    found = clean(tmp_path, tmp_path / "a.csv")
    assert found.loans.index.tolist() == ids
    assert found.rejected.loan_id.tolist() == ["'=1+1"]


def test_check_says_what_it_found(tmp_path, capsys):
    path = tmp_path / "pool.csv"
    path.write_text("Loan,UPB,Coupon,Age,Branch\nA,5,6.5,3,x\nB,7,6,4,y\nB,7,6,4,y\n")
    assert main(["check", str(path)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    for words in (
        "a snapshot of current loans; 3 rows",
        'rate column "Coupon", percent',
        "exact duplicate pool.csv, line 3",
        "can name them: Branch",
        '(not used) column "Branch" x | y',
        "Current balance 12.00",
        "Rate 6.208%",  # (5 x 6.5 + 7 x 6) / 12
        "prepayment model no",
        "simulation, scenarios yes: 2 loans",
    ):
        assert words in said
    assert main(["check", str(tmp_path / "absent.csv")]) == 1
    assert list(tmp_path.iterdir()) == [path]


def test_check_tells_macro_files_and_scenarios_from_loans(tmp_path, capsys):
    files = {
        "a.csv": "id,balance,date,unemployment\nA,5,2007-01,9\n",
        "b.csv": "DATE,UNRATE\n2007-01-01,4.6\n",
        "c.csv": "month,unemployment\n12,0.08\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert main(["check", str(tmp_path)]) == 0
    said = " ".join(capsys.readouterr().out.split())
    for words in ("a.csv: a snapshot", "US ends 4.60%", "also needs national", "8.00% in month 12"):
        assert words in said
    (tmp_path / "b.csv").write_text("DATE,UNRATE\n2007-01-01,4.6\n2007-02-01,4.x\n")
    assert main(["check", str(tmp_path)]) == 1
    said = capsys.readouterr()
    assert "b.csv, line 3" in said.err and "8.00% in month 12" in said.out


def test_telling_an_agency_files_kind_needs_no_heavy_import(tmp_path):
    (tmp_path / "orig.txt").write_text(freddie_loan("A"))
    script = """import sys
from mortgagelab.config import load_config
from mortgagelab.tape.recognition import tape_shape
print(tape_shape(['orig.txt'], load_config().tape), {'pandas', 'pyarrow'} & set(sys.modules))"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert said == "originations set()\n"
