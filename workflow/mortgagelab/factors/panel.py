"""The factors of every row of a clean panel."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.factors.definitions import HAZARD_FACTORS, Situation, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_months
from mortgagelab.tape.tables import loan_places, write_batches

KEPT_COLUMNS = ["loan_id", "period", "months", "age", "delinquency", "defaulted", "prepaid"]


def panel_situation(panel: pd.DataFrame, loans: Loans, economy: Economy) -> Situation:
    """Each row as it stood at the end of the month before its period. `loans` has one per row."""
    return Situation(
        loans=loans,
        economy=economy,
        month=to_months(panel.period) - 1,
        age=(panel.age - panel.months).to_numpy(np.int64),
        balance=panel.balance.to_numpy(float),
        rate=panel.rate.to_numpy(float),
    )


def write_factor_panel(
    batches: Iterable[pd.DataFrame], described: pd.DataFrame, economy: Economy, path: Path
) -> None:
    """The panel's keys and events, `loan` as a row of the loan table, and a column per factor."""
    loans, ids = Loans.locate(described, economy), pd.Index(described.loan_id)

    def with_factors(panel: pd.DataFrame) -> pd.DataFrame:
        rows = loan_places(panel.loan_id, ids)
        now = panel_situation(panel, loans.take(rows), economy)
        columns = {name: panel[name].to_numpy() for name in KEPT_COLUMNS}
        columns["delinquency"] = panel.delinquency.astype(np.float32).to_numpy()
        columns |= {"loan": rows.astype(np.int32), "fixed_months": now.loans["fixed_months"]}
        columns |= {name: compute_factor(name, now).astype(np.float32) for name in HAZARD_FACTORS}
        return pd.DataFrame(columns, copy=False)

    write_batches(map(with_factors, batches), path, repeated=["loan_id"])
