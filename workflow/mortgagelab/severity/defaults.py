"""A tape's defaults, with their severities and factors."""

import numpy as np
import pandas as pd

from mortgagelab.factors.definitions import FACTORS, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.panel import panel_situation
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_months
from mortgagelab.tape.tables import period_ends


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
