"""Write a synthetic tape in Fannie Mae's layouts: the old pair of files, or the single file."""

from pathlib import Path

import pandas as pd

from mortgagelab.months import year_of
from mortgagelab.synthetic import agency_fields as agency
from mortgagelab.synthetic.loans import SyntheticTape

_PURPOSES = {"purchase": "P", "rate_refinance": "R", "cash_out": "C"}
# Each field's position in the single file, and in the old acquisition or performance file.
_ACQUISITION = {2: 1, 4: 2, 8: 4, 10: 5, 13: 6, 14: 7, 15: 8, 20: 9, 21: 10, 23: 12, 24: 13}
_ACQUISITION |= {27: 15, 28: 16, 30: 18, 31: 19, 34: 21, 35: 22}
_PERFORMANCE = {2: 1, 3: 2, 9: 4, 12: 5, 16: 6, 19: 9, 32: 10, 40: 11, 42: 12, 44: 13}
_PERFORMANCE |= {51: 15, 53: 17, 54: 18, 59: 23, 60: 24}


def write_fannie_pair(tape: SyntheticTape, folder: Path, masked: bool = True) -> None:
    """With `masked`, the first months have no balance, as in the real files."""
    folder.mkdir(parents=True, exist_ok=True)
    terms = _terms(tape.loans, "/")
    agency.write_fields(
        terms[list(_ACQUISITION)].rename(columns=_ACQUISITION),
        25,
        folder / "Acquisition.txt",
    )
    rows = _reports(tape, "/01/", masked).join(_terms_by_report(tape, terms[[2, 19, 32]]))
    rows[12] = rows[46].fillna(rows[12].where(rows[12] > 0))
    rows[40] = rows[40].replace("XX", "X")
    performance = rows[list(_PERFORMANCE)].rename(columns=_PERFORMANCE)
    agency.write_fields(performance, 31, folder / "Performance.txt")


def write_fannie_file(
    tape: SyntheticTape, path: Path, width: int = 108, masked: bool = True
) -> None:
    rows = _reports(tape, "", masked).join(_terms_by_report(tape, _terms(tape.loans, "")))
    rows[9] = rows[9].where(rows[44] == "")
    agency.write_fields(rows, width, path)


def _date(month: pd.Series, between: str) -> pd.Series:
    return (month % 12 + 1).astype(str).str.zfill(2) + between + year_of(month).astype(str)


def _terms_by_report(tape: SyntheticTape, terms: pd.DataFrame) -> pd.DataFrame:
    return terms.iloc[tape.reports.loan].set_axis(tape.reports.index)


def _terms(loans: pd.DataFrame, between: str) -> pd.DataFrame:
    return pd.DataFrame(
        {
            2: loans.loan_id,
            4: "R",
            8: (100 * loans.original_rate).round(3),
            10: loans.original_balance,
            13: loans.term_months,
            14: _date(loans.origination, between),
            15: _date(loans.first_payment, between),
            19: _date(loans.first_payment + loans.term_months - 1, between),
            20: agency.percent(loans.original_ltv),
            21: agency.percent(loans.original_cltv),
            23: agency.percent(loans.dti),
            24: loans.fico,
            27: loans.purpose.map(_PURPOSES),
            28: loans.property_type.map(agency.PROPERTY_TYPES),
            30: loans.occupancy.map(agency.OCCUPANCY),
            31: loans.state,
            32: loans.metro.replace("", "00000"),
            34: agency.percent(loans.mi_coverage).where(loans.mi_coverage > 0),
            35: "FRM",
        }
    )


def _reports(tape: SyntheticTape, between: str, masked: bool) -> pd.DataFrame:
    """A loan's rows end when the lender takes the house. The sale is added to that row later."""
    reports, loans, sale = tape.reports, tape.loans, agency.sale_accounts(tape.loans)
    owned_before = reports.owned.groupby(reports.loan).shift(fill_value=False)
    last = reports.final | reports.owned
    sold = reports.owned & reports.final.groupby(reports.loan).transform("any")

    def of_loan(values: pd.Series, where: pd.Series) -> pd.Series:
        return agency.per_report(tape, values).where(where)

    rows = pd.DataFrame(
        {
            3: _date(reports.month, between),
            9: agency.per_report(tape, (100 * loans.original_rate).round(3)),
            12: reports.balance.mask(last | (masked & (reports.age <= 6)), 0),
            16: reports.age,
            40: reports.delinquency.astype(str)
            .str.zfill(2)
            .mask(last & (of_loan(loans.exit, last) != "removed"), "XX"),
            42: "N",
            44: of_loan(loans.exit.map(agency.ZERO_BALANCE_CODES), last).fillna(""),
            46: of_loan(loans.default_balance, last),
            51: of_loan(_date(loans.exit_month - 4, between), reports.owned),
            53: of_loan(_date(loans.sold_month, between), sold),
            54: of_loan(sale.expenses, sold),
            59: of_loan(sale.proceeds, sold),
            60: of_loan(sale.insurance, sold),
        }
    )
    return rows[~owned_before]
