"""Where the out-of-time test divides a tape."""

import numpy as np
import pandas as pd

from mortgagelab.errors import InputError
from mortgagelab.months import format_month, parse_month
from mortgagelab.tape.tables import Panel, groups_of, period_ends


def count_periods(panel: Panel) -> pd.DataFrame:
    """A row for each period, in order: period, months, end, rows and defaults."""

    def count(batch: pd.DataFrame) -> pd.DataFrame:
        defaults = batch.defaulted.to_numpy()
        table, cells = groups_of(batch, keys)
        sums = {"rows": np.bincount(cells), "defaults": np.bincount(cells, defaults).astype(int)}
        return table.assign(**sums)

    keys = ["period", "months"]
    periods = pd.concat(panel.map(count, [*keys, "defaulted"])).groupby(keys).sum().reset_index()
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
