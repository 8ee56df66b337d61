"""Where the out-of-time test divides a tape."""

import pandas as pd

from mortgagelab.errors import InputError
from mortgagelab.months import format_month, parse_month
from mortgagelab.tape.tables import Panel, period_ends


def count_periods(panel: Panel) -> pd.DataFrame:
    """A row for each period, in order: period, months, end, rows and defaults."""
    keys = ["period", "months"]
    tables = [
        batch.groupby(keys).defaulted.agg(rows="size", defaults="sum").astype(int)
        for batch in panel.batches([*keys, "defaulted"])
    ]
    periods = pd.concat(tables).groupby(keys).sum().reset_index()
    return periods.assign(end=period_ends(periods)).sort_values("end", ignore_index=True)


def split_month(periods: pd.DataFrame, split: str) -> int:
    """The end of the last period in the earlier part."""
    ends = periods.end
    if split == "auto":
        halved = periods.defaults if periods.defaults.any() else periods.rows
        return int(ends[halved.cumsum() >= halved.sum() / 2].min())
    if not ends.min() <= parse_month(split) < ends.max():
        raise InputError(
            f"backtest.split is {split}, but must leave periods on both sides. They end from "
            f"{format_month(ends.min())} to {format_month(ends.max())}."
        )
    return int(ends[ends <= parse_month(split)].max())
