"""Where the out-of-time test divides a tape."""

import numpy as np
import pandas as pd

from mortgagelab.errors import InputError
from mortgagelab.months import format_month, parse_month
from mortgagelab.tape.tables import period_ends


def split_month(panel: pd.DataFrame, split: str) -> int:
    """The end of the last period in the earlier part."""
    ends = period_ends(panel)
    if split == "auto":
        halved = ends[panel.defaulted == 1] if panel.defaulted.any() else ends
        return int(np.quantile(halved, 0.5, method="lower"))
    if not ends.min() <= parse_month(split) < ends.max():
        raise InputError(
            f"backtest.split is {split}, but must leave periods on both sides. They end from "
            f"{format_month(ends.min())} to {format_month(ends.max())}."
        )
    return int(ends[ends <= parse_month(split)].max())
