"""The groups of loans that are backtested apart (Stein et al. 2011, section 4.2)."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from mortgagelab.config.validation import SegmentSettings


def segment_loans(described: pd.DataFrame, settings: SegmentSettings) -> pd.DataFrame:
    """By loan_id, a column for each way of grouping that divides this tape. Unknown is no group."""
    read = ["state", "product", "margin", "original_ltv", "fico", "original_balance"]
    loans = described[["loan_id", *read]].set_index("loan_id")  # a copy of all would take gigabytes
    sizes = loans.state.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    largest = list(sizes.index[: settings.states])
    states = loans.state.where(loans.state.isin(largest) | loans.state.isna(), "other")
    margin = loans.margin.where(loans["product"] == "arm")
    groups = pd.DataFrame(
        {
            "product": loans["product"].astype("string").str.upper().astype("category"),
            "ltv": _bands(loans.original_ltv, settings.ltv, ".4g"),
            "fico": _bands(loans.fico, settings.fico, ".0f"),
            "balance": _halves(loans.original_balance, ",.0f"),
            "margin": _halves(margin, ".2%"),
            "state": pd.Categorical(states, list(dict.fromkeys([*largest, "other"]))),
        }
    )
    return groups.loc[:, groups.nunique() > 1]


def _halves(values: pd.Series, spec: str) -> pd.Series:
    return _bands(values, [values.median()] if values.notna().any() else [], spec)


def _bands(values: pd.Series, cuts: Sequence[float], spec: str) -> pd.Series:
    shown = [format(cut, spec) for cut in cuts]
    if len(set(shown)) < len(shown):
        shown = [repr(cut) for cut in cuts]
    between = [f"over {low} to {high}" for low, high in pairwise(shown)]
    labels = [f"up to {shown[0]}", *between, f"over {shown[-1]}"] if cuts else ["all"]
    # Rounded, so that 80 / 100 lands on the cut of 0.8 however it was computed.
    return pd.cut(values.astype(float).round(9), [-np.inf, *cuts, np.inf], labels=labels)
