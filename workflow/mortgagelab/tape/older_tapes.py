"""Open a tape that was cleaned before it had today's columns and files."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pyarrow as pa

from mortgagelab.tape.arrow import TYPES
from mortgagelab.tape.schema import AFTER_DEFAULT_FILE, LOAN_COLUMNS, PANEL_COLUMNS

# By a column that only the loan table or only the panel has: the later columns, and their values.
_ADDED: dict[str, dict[str, Any]] = {
    "anomalies": dict.fromkeys(("lien", "guarantor", "balloon_months", "unsupported_product"))
    | dict.fromkeys(("zip3", "rate_index", "lender_paid_mi")),
    "closing_balance": {"status": None, "modified": 0, "deferred_balance": 0}
    | {"remaining_months": None, "mi_cancelled": 0},
}


def predates_file(path: str | Path) -> bool:
    """Whether the path is that of the rows after default, in a tape that kept none."""
    file = Path(path)
    absent = file.name == AFTER_DEFAULT_FILE and not file.exists()
    return absent and file.with_name("panel.parquet").exists()


def lacking_columns(stored: pa.Schema, wanted: Sequence[str] | None) -> dict[str, pa.Scalar]:
    kinds = LOAN_COLUMNS | PANEL_COLUMNS
    return {
        name: pa.scalar(value, TYPES[kinds[name]])
        for mark, added in _ADDED.items()
        for name, value in added.items()
        if mark in stored.names and name not in stored.names and (wanted is None or name in wanted)
    }


def completed(table: Any, lacking: dict[str, pa.Scalar], wanted: Sequence[str] | None) -> Any:
    """An Arrow table or batch, with the columns that it lacked."""
    rows = len(table)
    for name, value in lacking.items():
        table = table.append_column(name, pa.repeat(value, rows))
    return table.select(list(wanted)) if lacking and wanted else table
