"""Write a synthetic tape in Freddie Mac's raw layout, with the dirt that real files have."""

from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.arrays import Numeric
from mortgagelab.months import year_of
from mortgagelab.seeds import stream
from mortgagelab.synthetic import agency_fields as agency
from mortgagelab.synthetic.agency_fields import percent
from mortgagelab.synthetic.loans import SyntheticTape

# The widths of the origination and performance files. "guide" has the user guide's signs.
GENERATIONS = {
    "oldest": (27, 23),
    "older": (27, 26),
    "2021": (31, 30),
    "2022": (31, 32),
    "2025": (32, 32),
    "guide": (32, 32),
    "2026": (31, 35),
}


def write_freddie_files(
    tape: SyntheticTape,
    folder: Path,
    seed: int,
    dirty: bool = True,
    generation: str = "2025",
    masked: bool = True,
) -> None:
    """With `masked`, the first months' balances are rounded, as in the real files."""
    folder.mkdir(parents=True, exist_ok=True)
    origination, performance = _origination(tape.loans), _performance(tape, masked)
    if dirty:
        origination, performance = _soil(origination, performance, stream(seed, "dirt"))
    _restyle(origination, performance, generation)
    widths = GENERATIONS[generation]
    agency.write_fields(origination, widths[0], folder / "synthetic_orig.txt")
    agency.write_fields(performance, widths[1], folder / "synthetic_svcg.txt")
    if dirty:
        with (folder / "synthetic_svcg.txt").open("a", encoding="utf-8") as file:
            file.write(f"{tape.loans.loan_id.iloc[-1]}|2016")  # a download that was cut short


def _restyle(origination: pd.DataFrame, performance: pd.DataFrame, generation: str) -> None:
    if generation in ("oldest", "older", "2021"):
        performance[4] = performance[4].replace("RA", "R")
    elif generation == "guide":
        performance[22] *= -1
    elif generation == "2026":
        origination[25], origination[27], origination[28] = "", 9, ""
        origination[29], origination[30], origination[31] = 7, "N", 9999
        performance[4] = performance[4].str.zfill(2)
        performance[[14, 15, 16, 17, 22]] *= -1


def _yyyymm(month: Numeric) -> Numeric:
    return 100 * year_of(month) + month % 12 + 1


def _origination(loans: pd.DataFrame) -> pd.DataFrame:
    """Columns are named by their position in the user guide."""
    return pd.DataFrame(
        {
            1: loans.fico.astype(int),
            2: _yyyymm(loans.first_payment),
            3: "N",
            4: _yyyymm(loans.first_payment + loans.term_months - 1),
            5: loans.metro,
            6: percent(loans.mi_coverage),
            7: 1,
            8: loans.occupancy.map(agency.OCCUPANCY),
            9: percent(loans.original_cltv),
            10: percent(loans.dti),
            11: loans.original_balance.astype(int),
            12: percent(loans.original_ltv),
            13: (100 * loans.original_rate).round(3),
            14: "R",
            15: "N",
            16: "FRM",
            17: loans.state,
            18: loans.property_type.map(agency.PROPERTY_TYPES),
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


def _performance(tape: SyntheticTape, masked: bool) -> pd.DataFrame:
    reports, loans = tape.reports, tape.loans

    def per_row(values: pd.Series) -> pd.Series:
        return agency.per_report(tape, values)

    def when_sold(values: pd.Series) -> pd.Series:
        return per_row(values.round(2)).where(reports.final)

    sale, codes = agency.sale_accounts(loans), loans.exit.map(agency.ZERO_BALANCE_CODES)
    return pd.DataFrame(
        {
            1: per_row(loans.loan_id),
            2: _yyyymm(reports.month),
            3: reports.balance.mask(masked & (reports.age <= 6), reports.balance.round(-3)),
            4: reports.delinquency.astype(str).mask(reports.owned, "RA"),
            5: reports.age,
            6: per_row(loans.term_months) - reports.age,
            9: per_row(codes).where(reports.final, ""),
            10: _yyyymm(reports.month).where(reports.final),
            11: per_row((100 * loans.original_rate).round(3)),
            12: 0,
            14: when_sold(sale.insurance),
            15: when_sold(sale.proceeds),
            16: when_sold(0 * sale.proceeds),
            17: when_sold(-sale.expenses),
            22: when_sold(sale.insurance - loans.loss),
            27: when_sold(loans.default_balance),
            28: when_sold(sale.interest),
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
