"""Loans that a user holds in a DataFrame: a tape, or rows of a run's pool."""

from pathlib import Path

import pandas as pd

from mortgagelab.config import resolve_config
from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError
from mortgagelab.factors.loans import INDICATORS

# Other columns of a pool were worked out from these, and would not follow a change to them.
_SOURCES = (
    *("state", "metro", "zip3", "origination", "month", "product", "current_value"),
    *("original_value", "original_ltv", "original_cltv", "original_rate", "original_balance"),
    *(column for column, _ in INDICATORS.values()),
)
# These say what a default or a loss is, and so belong to the models. The others describe files.
_DEFINITIONS = ("default_definition", "forbearance_is_default", "deduct_make_whole", "cure_months")


def is_pool(loans: pd.DataFrame) -> bool:
    return "value_per_index_point" in loans and "month" in loans


def require_consistent(rows: pd.DataFrame, pool: pd.DataFrame) -> None:
    if rows.empty:
        raise InputError("The DataFrame has no loans.")
    if missing := [column for column in pool if column not in rows]:
        raise InputError(f"Rows of a pool need all its columns, and these lack {missing[0]}.")
    known = rows[rows.loan_id.isin(pool.loan_id)].reset_index(drop=True)
    before = pool.set_index("loan_id").loc[known.loan_id].reset_index()
    for column in known.columns.intersection(_SOURCES):
        if not known[column].astype(object).equals(before[column].astype(object)):
            raise InputError(
                f"{column} was changed, but other columns of the pool were worked out from it. "
                "Change it in the tape, and give that DataFrame to with_pool()."
            )


def settings_for(loans: pd.DataFrame | str | Path, own: TapeSettings, room: Path) -> TapeSettings:
    """How to read a tape. A DataFrame is first saved in the folder `room`. It takes the run's own
    mapping of columns, codes and units if it has all the columns that those name."""
    kept = own.model_dump(include=set(_DEFINITIONS))
    if isinstance(loans, pd.DataFrame):
        mapped = {header for header in own.columns.values() if header}
        if mapped and mapped <= set(map(str, loans.columns)):
            kept |= own.model_dump(include={"columns", "codes", "units", "assume", "date_order"})
        loans.to_csv(room / "DataFrame.csv", index=any(loans.index.names))
        loans = room / "DataFrame.csv"
    return resolve_config({"tape": kept | {"files": [str(loans)]}}).tape
