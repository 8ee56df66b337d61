"""The house behind each loan, and the debts that rank before and after it."""

import numpy as np
import pandas as pd

from mortgagelab.errors import notice

# Where a tape does not show the first lien, it is this multiple of the second, as in an 80/20 pair.
_FIRST_OVER_SECOND = 4
# A junior lien's LTV of this much or more is taken to be the combined one.
_LARGEST_OWN_LTV = 0.5


def describe_liens(loans: pd.DataFrame) -> pd.DataFrame:
    """Add original_value, senior_balance and junior_balance. Other liens keep their first amounts.

    A junior lien's original_ltv becomes the combined one, which is what its hazards should see.
    """
    table = loans.copy(deep=False)
    own, combined, balance = table.original_ltv, table.original_cltv, table.original_balance
    value = balance / own
    others = (combined - own) * value
    junior = table.get("lien", pd.Series(1, table.index)).fillna(1).astype(int) > 1
    unknown = junior & ~(others > 0)
    if unknown.any():
        notice(
            f"Junior liens whose first lien is not given are taken to rank behind one "
            f"{_FIRST_OVER_SECOND} times their size: {unknown.sum():,}. Give both the loan's own "
            "LTV and the combined one."
        )
        given = own.fillna(combined)
        is_combined = unknown & ((given >= _LARGEST_OWN_LTV) | own.isna())
        value = value.mask(is_combined, (1 + _FIRST_OVER_SECOND) * balance / given)
        usual = _FIRST_OVER_SECOND * balance
        others = others.mask(unknown, usual.where(is_combined, np.fmin(usual, value - balance)))
        # A current value that was derived from a combined LTV is too small by the same ratio.
        derived = is_combined & (table.current_value * _LARGEST_OWN_LTV < balance)
        table["current_value"] = table.current_value * np.where(derived, 1 + _FIRST_OVER_SECOND, 1)
    table["original_value"] = value
    table["senior_balance"] = others.where(junior, 0.0).fillna(0.0)
    table["junior_balance"] = others.mask(junior, 0.0)
    table["original_ltv"] = own.mask(junior, (balance + others) / value)
    return table
