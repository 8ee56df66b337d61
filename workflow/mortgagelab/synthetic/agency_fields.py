"""What the writers of Freddie Mac's and Fannie Mae's layouts share. Fields go by position."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from mortgagelab.synthetic.loans import SyntheticTape

OCCUPANCY = {"owner": "P", "investor": "I", "second_home": "S"}
PROPERTY_TYPES = {"single_family": "SF", "pud": "PU", "condo": "CO"}
ZERO_BALANCE_CODES = {"prepaid": "01", "default": "09", "removed": "96"}


def percent(fraction: pd.Series) -> pd.Series:
    return (100 * fraction).round().astype(int)


def per_report(tape: SyntheticTape, values: pd.Series) -> pd.Series:
    """A loan's value on each of its reports."""
    return pd.Series(values.to_numpy()[tape.reports.loan], tape.reports.index)


def sale_accounts(loans: pd.DataFrame) -> pd.DataFrame:
    """The parts of each default's loss, all as positive amounts."""
    interest = loans.default_balance * (loans.original_rate - 0.0035) / 12
    interest = (interest * (loans.sold_month - loans.exit_month + 4)).round(2)
    expenses = (0.08 * loans.default_balance).round(2)
    claim = loans.default_balance + interest + expenses
    return pd.DataFrame(
        {
            "interest": interest,
            "expenses": expenses,
            "insurance": np.minimum(loans.mi_coverage * claim, loans.loss).round(2),
            "proceeds": (claim - loans.loss).round(2),
        }
    )


def write_fields(fields: Mapping[int, pd.Series], width: int, path: Path) -> None:
    blank = pa.nulls(len(fields[2]), pa.string())
    columns = {str(n): pa.array(fields[n]) if n in fields else blank for n in range(1, width + 1)}
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="|", quoting_style="none")
    pyarrow.csv.write_csv(pa.table(columns), path, options)
