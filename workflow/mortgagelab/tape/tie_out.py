"""The totals and averages by which a user can tie a clean tape to the books."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from mortgagelab.months import format_month, to_dates
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_table

TIE_OUT = "tie_out"  # the exhibit with which the report opens
_AVERAGES = {
    "rate": ("Rate", ".3%"),
    "fico": ("Credit score", ".0f"),
    "original_ltv": ("Original LTV", ".1%"),
    "dti": ("DTI", ".1%"),
    "age": ("Age in months", ".0f"),
    "term_months": ("Term in months", ".0f"),
}
_TERMS = ["loan_id", "original_balance", "original_rate", "fico", "original_ltv", "dti"]
_REPORTED = ["loan_id", "age", "balance", "closing_balance", "rate", "delinquency", "status"]


def tie_out(
    tape: TapeSummary, loans: Path, panels: list[Path], month: int
) -> tuple[str, pd.DataFrame]:
    """A caption, and the measures of the loans that were outstanding at the end of a month, each
    with the share of the balance for which it is known. Averages are weighted by balance."""
    pool = read_table(loans, [*_TERMS, "term_months"])
    if tape.kind == "originations":
        pool = pool.assign(balance=pool.original_balance, rate=pool.original_rate)
        caption = "The loans as they were made"
    else:
        period = to_dates([month - tape.period_months + 1])[0].astype("datetime64[D]").item()
        read = (
            pq.read_table(p, columns=_REPORTED, filters=[("period", "=", period)]) for p in panels
        )
        frames = [table.to_pandas() for table in read]
        rows = pd.concat([frame for frame in frames if len(frame)] or frames)
        rows = rows[rows.closing_balance != 0]
        pool = rows.assign(balance=rows.closing_balance.fillna(rows.balance)).merge(pool)
        caption = f"The loans outstanding at the end of {format_month(month)}"
    weight = pool.balance.fillna(0)
    measures = [("Loans", f"{len(pool):,}", np.nan)]
    if tape.kind != "originations":
        measures.append(("Current balance", f"{weight.sum():,.2f}", np.nan))
    measures.append(("Original balance", f"{pool.original_balance.sum():,.2f}", np.nan))
    for column, (name, style) in _AVERAGES.items():
        if column in pool and weight.any():
            known = weight[pool[column].notna()].sum()
            mean = format((pool[column] * weight).sum() / known, style) if known else "unknown"
            measures.append((name, mean, known / weight.sum()))
    if "delinquency" in pool and weight.any():
        late = (pool.delinquency > 0) | pool.status.isin(["default", "foreclosure", "reo"])
        known = weight[late | pool.delinquency.notna()].sum() / weight.sum()
        measures.append(("Loans late or in default", f"{late.sum():,}", known))
    table = pd.DataFrame(measures, columns=["measure", "value", "known_for"])
    return f"{caption}. Averages are weighted by balance.", table
