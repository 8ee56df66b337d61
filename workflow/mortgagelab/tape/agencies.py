"""What Freddie Mac's and Fannie Mae's files have in common."""

import math
from functools import partial

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.files.numbers import parse_number
from mortgagelab.tape.schema import ACTIVE, LOAN_COLUMNS, STATUSES
from mortgagelab.tape.values import Values
from mortgagelab.tape.vocabulary import OWNED_CODES, agency_exit

_SERVICING_FEE = 0.0035  # as in Fannie Mae's tutorial on losses and Freddie Mac's guide
_OWNED, _UNKNOWN = -1.0, -2.0


def agency_loans(values: Values) -> pd.DataFrame:
    return values.frame(LOAN_COLUMNS, documentation="full", lien=1.0)


class LastReported:
    """Amounts that the row of a sale leaves blank or zero are in the loan's row above it."""

    def __init__(self) -> None:
        self._held: dict[str, tuple[str, float]] = {}  # the last row of the batch before

    def at(self, values: Values, rows: np.ndarray, **columns: FloatArray) -> dict[str, FloatArray]:
        """To be called for every batch, in order."""
        ids, found = values.cells.columns["loan_id"], {}
        own, above = ids.take(rows).to_pylist(), ids.take(np.maximum(rows - 1, 0)).to_pylist()
        for name, numbers in columns.items():
            earlier = np.where(
                np.array(own, object) == np.array(above, object), numbers[rows - 1], np.nan
            )
            if len(rows) and rows[0] == 0:
                loan, number = self._held.get(name, ("", np.nan))
                earlier[0] = number if loan == own[0] else np.nan
            found[name] = np.where(numbers[rows] > 0, numbers[rows], earlier)
            self._held[name] = ids[-1].as_py(), numbers[-1]
        return found


def forgone_interest(
    last: dict[str, FloatArray], owed: FloatArray, months: FloatArray
) -> FloatArray:
    """None runs on a deferred balance, nor for a loan whose last instalment is undated."""
    bearing = owed - np.nan_to_num(last["deferred"])
    return bearing * (last["rate"] - _SERVICING_FEE) / 12 * np.nan_to_num(months)


def agency_exits(values: Values) -> np.ndarray:
    exits = values.decode(
        "zero_balance_code", partial(agency_exit, codes=values.settings.codes), "not a number"
    )
    return np.nan_to_num(exits, nan=ACTIVE).astype(np.int8)


def agency_status(values: Values, owned: np.ndarray) -> np.ndarray:
    """Both write F for a plan of forbearance. Freddie Mac also flags arrears due to a disaster."""
    forborne = values.is_among("assistance", "F") | values.is_among("disaster", "Y")
    status = forborne.astype(np.int8) * STATUSES.index("forbearance")
    status[owned] = STATUSES.index("reo")
    return status


def agency_delinquency(values: Values) -> tuple[FloatArray, np.ndarray]:
    """Payments behind, and whether the lender owns the house."""

    def read(text: str) -> float:
        if code := {"R": _OWNED, "RA": _OWNED, "X": _UNKNOWN, "XX": _UNKNOWN}.get(
            text.strip().upper()
        ):
            return code
        months = parse_number(text.replace(",", "."))
        return _UNKNOWN if months < 0 else _OWNED if months in OWNED_CODES else months

    status = values.decode("delinquency", read, "not a number")
    values.page.record(
        "the vendor's code for unknown", "delinquency", status == _UNKNOWN, "set to unknown"
    )
    return np.where(status < 0, math.nan, status), status == _OWNED
