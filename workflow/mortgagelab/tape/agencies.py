"""What Freddie Mac's and Fannie Mae's files have in common."""

import math

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.files.numbers import parse_number
from mortgagelab.tape.schema import ACTIVE, LOAN_COLUMNS, STATUSES
from mortgagelab.tape.values import Values
from mortgagelab.tape.vocabulary import OWNED_CODES, agency_exit

_OWNED, _UNKNOWN = -1.0, -2.0


def agency_loans(values: Values) -> pd.DataFrame:
    return values.frame(LOAN_COLUMNS, documentation="full", lien=1.0)


def agency_exits(values: Values) -> np.ndarray:
    exits = values.decode("zero_balance_code", agency_exit, "not a number")
    return np.nan_to_num(exits, nan=ACTIVE).astype(np.int8)


def agency_status(values: Values, owned: np.ndarray) -> np.ndarray:
    """Both write F for a plan of forbearance. Freddie Mac also flags arrears due to a disaster."""
    forborne = values.is_among("assistance", "F") | values.is_among("disaster", "Y")
    return np.where(owned, STATUSES.index("reo"), forborne * STATUSES.index("forbearance"))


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
