"""A tape's defaults, with their severities and factors."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.factors.definitions import FACTORS, JUDICIAL_LIQUIDATION_MONTHS, compute_factor
from mortgagelab.factors.loans import Loans, history_for
from mortgagelab.factors.panel import panel_situation
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month, to_months
from mortgagelab.tape.tables import period_ends, read_batches

DEFAULT_COLUMNS = ["loan_id", "period", "months", "age", "balance", "rate", "defaulted"]


def default_rows(panel: str | Path, columns: Sequence[str] | None = None) -> pd.DataFrame:
    """`describe_defaults` needs only DEFAULT_COLUMNS."""
    parts = []
    for batch in read_batches(panel, columns, copy=False, coded=True):
        rows = batch.take(np.flatnonzero(batch.defaulted))
        parts.append(rows.astype(dict.fromkeys(rows.select_dtypes("category"), object)))
    return pd.concat(parts)


def final_losses(
    panel: str | Path, described: pd.DataFrame, history: MacroHistory, last_month: str, until: str
) -> pd.DataFrame:
    """The rows of `describe_defaults` that severity is fitted to. `until` is `fit.until`."""
    month = parse_month(last_month if until == "latest" else until)
    known = history if until == "latest" else history.until(month)
    economy = history_for(described, known, month + JUDICIAL_LIQUIDATION_MONTHS)
    defaults = describe_defaults(default_rows(panel, DEFAULT_COLUMNS), described, economy, month)
    return defaults.dropna(subset="severity")


def describe_defaults(
    defaults: pd.DataFrame, described: pd.DataFrame, economy: Economy, until: int
) -> pd.DataFrame:
    """The panel's default rows up to a month. Severity is NaN unless the loss was final by then."""
    defaults = defaults[period_ends(defaults) <= until]
    loans = described.iloc[pd.Index(described.loan_id).get_indexer(defaults.loan_id)]
    now = panel_situation(defaults, Loans.locate(loans, economy), economy)
    severity = (loans.loss / loans.default_balance).to_numpy(float)
    final = np.isfinite(severity) & (to_months(loans.resolved) <= until)
    return pd.DataFrame(
        {
            "loan_id": now.loans["loan_id"],
            "period": defaults.period.to_numpy(),
            "severity": np.where(final, severity, np.nan),
            "share_owed": (loans.default_balance / loans.original_balance).to_numpy(float),
            **{name: compute_factor(name, now) for name in FACTORS},
        }
    )
