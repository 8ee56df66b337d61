"""Look things up in the studies' long tables of results."""

import numpy as np
import pandas as pd


def select(table: pd.DataFrame, **wanted: object) -> pd.DataFrame:
    """The rows that have these values."""
    return table[np.logical_and.reduce([table[key] == value for key, value in wanted.items()])]
