"""The panel's columns, from cleaned reports to the file."""

from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from mortgagelab.tape.arrow import PANEL_SCHEMA, as_arrow
from mortgagelab.tape.outcomes import Outcomes
from mortgagelab.tape.reports import Reports
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, PANEL_COLUMNS, PREPAID, STATUSES

# A maturity this much later than the term allows was moved, though no flag may say so.
_EXTENSION_MONTHS = 12


def assemble_rows(
    reports: Reports, terms: dict[str, np.ndarray], outcomes: Outcomes, step: int, end: int
) -> dict[str, np.ndarray]:
    """Each loan's rows up to its final exit. `end` is the tape's last period."""
    loan, month, exits = reports["loan"], reports["month"], reports["exit"]
    age = month - terms["first_payment"][loan] + step
    owed = np.where(reports["closing_balance"] == 0, np.nan, reports["closing_balance"])
    balance = np.where(reports.opens_loan(), np.nan, np.roll(reports.latest_known(owed), 1))
    sold, closing = exits == DEFAULT, reports["closing_balance"]
    modified = reports.from_first(reports["modified"])
    scheduled = terms["term_months"][loan] - age
    remaining = _moved_maturity(reports, modified, scheduled)
    defaults = (outcomes.outcome == DEFAULT)[loan] & (month == outcomes.last_month[loan])
    # A loan whose reports stop while it is declared in default has been sold.
    vanishes = (exits == DECLARED) & reports.closes_loan() & (month < end)
    matured, later = _or_else(remaining, scheduled) <= 0, month > outcomes.last_month[loan]
    # A flag among the loan's terms is undated, so it is known to hold only at the tape's end.
    lapsed = (terms["mi_ended"] == 1)[loan] & (month == end)
    ended = (exits != ACTIVE) & (exits != DECLARED)
    return {
        "loan_id": loan,
        "period": month,
        "months": np.full(len(loan), step, np.int16),
        "age": age,
        "balance": _or_else(_or_else(balance, owed), terms["original_balance"][loan]),
        "closing_balance": closing,
        "rate": _or_else(reports.latest_known(reports["rate"]), terms["original_rate"][loan]),
        "delinquency": reports["delinquency"],
        "defaulted": defaults | sold | vanishes,
        "prepaid": (exits == PREPAID) & ~defaults & (~matured | later),
        "status": np.where(ended, 0, reports["status"]),
        "modified": modified,
        "deferred_balance": np.nan_to_num(reports["deferred_balance"].clip(0, closing)),
        "remaining_months": remaining,
        "mi_cancelled": reports.from_first(reports["mi_cancelled"] | lapsed),
    }


def _moved_maturity(reports: Reports, modified: np.ndarray, scheduled: np.ndarray) -> np.ndarray:
    """The months left, where they are no longer those of the original term."""
    stated = reports["remaining_term"]
    moved = (modified & (abs(stated - scheduled) >= 1)) | (stated >= scheduled + _EXTENSION_MONTHS)
    if not moved.any():
        return np.full(len(reports), np.nan, np.float32)
    # A row that leaves the maturity blank keeps the one before.
    maturity = reports.latest_known(reports["month"] + stated.astype(float))
    left = np.maximum(maturity - reports["month"], 0)
    return np.where(reports.from_first(moved) & (left != np.maximum(scheduled, 0)), left, np.nan)


def _or_else(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), others, values)


class PanelWriter:
    """With no path, it writes nothing."""

    def __init__(self, path: Path | None) -> None:
        repetitive = [name for name in PANEL_COLUMNS if name not in ("balance", "closing_balance")]
        self._file = path and pq.ParquetWriter(
            path,
            PANEL_SCHEMA,
            use_dictionary=repetitive,
            write_batch_size=1 << 16,
            write_statistics=["period"],
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file:
            self._file.close()

    def write(self, rows: dict[str, np.ndarray], ids: np.ndarray) -> None:
        """The columns of text are given as positions, in `ids` and in STATUSES."""
        texts = {"loan_id": ids, "status": STATUSES}
        columns = [
            pa.array(texts[name], pa.string()).take(rows[name])
            if name in texts
            else as_arrow(rows[name], kind)
            for name, kind in PANEL_COLUMNS.items()
        ]
        if self._file:
            self._file.write_table(pa.table(columns, schema=PANEL_SCHEMA))
