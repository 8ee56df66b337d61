"""Write a synthetic tape in Freddie Mac's raw layout, with the dirt that real files have."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from mortgagelab.arrays import Numeric
from mortgagelab.months import year_of
from mortgagelab.seeds import stream
from mortgagelab.synthetic.loans import SyntheticTape

_WIDTH = 32


def write_freddie_files(tape: SyntheticTape, folder: Path, seed: int, dirty: bool = True) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    origination, performance = _origination(tape.loans), _performance(tape)
    if dirty:
        origination, performance = _soil(origination, performance, stream(seed, "dirt"))
    _write(origination, folder / "synthetic_orig.txt")
    _write(performance, folder / "synthetic_svcg.txt")
    if dirty:
        with (folder / "synthetic_svcg.txt").open("a", encoding="utf-8") as file:
            file.write(f"{tape.loans.loan_id.iloc[-1]}|2016")  # a download that was cut short


def _yyyymm(month: Numeric) -> Numeric:
    return 100 * year_of(month) + month % 12 + 1


def _percent(fraction: pd.Series) -> pd.Series:
    return (100 * fraction).round().astype(int)


def _origination(loans: pd.DataFrame) -> pd.DataFrame:
    """Columns are named by their position in the user guide."""
    return pd.DataFrame(
        {
            1: loans.fico.astype(int),
            2: _yyyymm(loans.first_payment),
            3: "N",
            4: _yyyymm(loans.first_payment + loans.term_months - 1),
            5: loans.metro,
            6: _percent(loans.mi_coverage),
            7: 1,
            8: loans.occupancy.map({"owner": "P", "investor": "I", "second_home": "S"}),
            9: _percent(loans.original_cltv),
            10: _percent(loans.dti),
            11: loans.original_balance.astype(int),
            12: _percent(loans.original_ltv),
            13: (100 * loans.original_rate).round(3),
            14: "R",
            15: "N",
            16: "FRM",
            17: loans.state,
            18: loans.property_type.map({"single_family": "SF", "pud": "PU", "condo": "CO"}),
            20: loans.loan_id,
            21: loans.purpose.map({"purchase": "P", "rate_refinance": "N", "cash_out": "C"}),
            22: loans.term_months,
            23: "01",
            24: "Other sellers",
            25: "Other servicers",
            28: 9,
            30: 9,
            31: "N",
            32: 7,
        }
    )


def _performance(tape: SyntheticTape) -> pd.DataFrame:
    reports, loans = tape.reports, tape.loans

    def per_row(values: pd.Series) -> pd.Series:
        return pd.Series(values.to_numpy()[reports.loan], reports.index)

    def when_sold(values: pd.Series) -> pd.Series:
        return per_row(values.round(2)).where(reports.final)

    interest = loans.default_balance * (loans.original_rate - 0.0035) / 12
    interest = (interest * (loans.sold_month - loans.exit_month + 4)).round(2)
    expenses = (0.08 * loans.default_balance).round(2)
    claim = loans.default_balance + interest + expenses
    insurance = np.minimum(loans.mi_coverage * claim, loans.loss).round(2)
    codes = loans.exit.map({"prepaid": "01", "default": "09", "removed": "96"})
    return pd.DataFrame(
        {
            1: per_row(loans.loan_id),
            2: _yyyymm(reports.month),
            3: reports.balance.where(reports.age > 6, reports.balance.round(-3)),
            4: reports.delinquency.astype(str).mask(reports.owned, "RA"),
            5: reports.age,
            6: per_row(loans.term_months) - reports.age,
            9: per_row(codes).where(reports.final, ""),
            10: _yyyymm(reports.month).where(reports.final),
            11: per_row((100 * loans.original_rate).round(3)),
            12: 0,
            14: when_sold(insurance),
            15: when_sold(claim - loans.loss),
            16: when_sold(0 * claim),
            17: when_sold(-expenses),
            22: when_sold(insurance - loans.loss),
            27: when_sold(loans.default_balance),
            28: when_sold(interest),
        }
    )


def _soil(
    origination: pd.DataFrame, performance: pd.DataFrame, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    def some(table: pd.DataFrame, share: float) -> np.ndarray:
        return random.random(len(table)) < share

    loans = origination.copy()
    for position, code, share in (
        (1, 9999, 0.004),
        (10, 999, 0.02),
        (9, 999, 0.002),
        (1, 23, 0.0005),
    ):
        loans.loc[some(loans, share), position] = code
    loans.loc[some(loans, 0.0005) & (loans[1] <= 850), 1] *= 10
    loans.loc[some(loans, 0.001), 17] = loans[17].str.lower()
    quiet = (performance[4] == "0") & (performance[9] == "")
    reports = performance[~(quiet & some(performance, 0.0005))]
    orphans = (
        reports.head(5).assign(orphan="F99Q10000000").drop(columns=1).rename(columns={"orphan": 1})
    )
    repeated = pd.concat([reports, reports[some(reports, 0.0003)]]).sort_index(kind="stable")
    return pd.concat([loans, loans.head(3)]), pd.concat([repeated, orphans])


def _write(fields: Mapping[int, pd.Series], path: Path) -> None:
    blank = pa.nulls(len(fields[1]), pa.string())
    columns = {str(n): pa.array(fields[n]) if n in fields else blank for n in range(1, _WIDTH + 1)}
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="|", quoting_style="none")
    pyarrow.csv.write_csv(pa.table(columns), path, options)
