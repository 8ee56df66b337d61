"""How a loan stands in a row of a user's table: its arrears, its status and any exit."""

import math
from typing import Any

import numpy as np

from mortgagelab.files.numbers import parse_number
from mortgagelab.tape.agencies import agency_exits
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, PREPAID, STATUSES
from mortgagelab.tape.values import Values
from mortgagelab.tape.vocabulary import OWNED_CODES, STATUS_EXITS, meaning, payments_behind

_FLAGGED = ("bankruptcy", "forbearance", "nonperforming", "foreclosure", "reo")


def read_condition(values: Values) -> dict[str, Any]:
    """Columns of spool.REPORT. A status may be a word, a flag, or a code among the arrears."""
    stated = values.word("status")
    coded = values.decode("delinquency", lambda text: _status_code(values, text), dtype=object)
    exits = _exits(values, stated)
    status = np.zeros(len(values), np.int8)
    for rank, name in enumerate(STATUSES[1:], 1):
        holds = values.flag(name) if name in _FLAGGED else exits == DECLARED
        for column, words in (("status", stated), ("delinquency", coded)):
            if values.has(column):
                holds |= (words == name) | (name == "reo" and words == "repossessed")
        status[holds] = rank
    modified = values.flag("modified") | (stated == "modified")
    if values.has("modification_date"):
        month = np.nan_to_num(values.uncounted().month("period"), nan=np.inf)
        modified |= values.month("modification_date") <= month
    return {
        "delinquency": _delinquency(values, stated),
        "exit": exits,
        "status": status,
        "modified": modified,
        "mi_cancelled": values.flag("mi_cancelled"),
        "deferred_balance": values.number("deferred_balance"),
    }


def _exits(values: Values, stated: np.ndarray) -> np.ndarray:
    exits = agency_exits(values)
    coded = exits != ACTIVE
    for word, exit_code in STATUS_EXITS.items():
        exits[(stated == word) & ~(coded & (exit_code == DECLARED))] = exit_code
    exits[values.flag("prepaid")] = PREPAID
    declared = values.flag("defaulted") | (values.word("censored") == "no")
    exits[declared] = np.where(np.isin(exits[declared], [ACTIVE, DECLARED]), DECLARED, DEFAULT)
    return exits


def _status_code(values: Values, text: str) -> str | None:
    """What an entry in the column of arrears means, if it is no count."""
    in_months = values.spelling.units.get("delinquency") != "days"
    if text.strip().upper() == "R" or (in_months and parse_number(text) in OWNED_CODES):
        return "reo"
    word = meaning("status", text, values.settings.codes if _is_no_count(text) else {})
    return word if word in (*STATUSES, "repossessed") else None


def _is_no_count(text: str) -> bool:
    return not 0 <= parse_number(text) < OWNED_CODES.start


def _delinquency(values: Values, stated: np.ndarray) -> np.ndarray:
    """From a column of months or of days, or else from the status."""
    unit = 1 if values.spelling.units.get("delinquency") == "days" else 30

    def read(text: str) -> float:
        return -1 if _status_code(values, text) else payments_behind(text, unit)

    months = values.decode("delinquency", read, "not a number")
    days = values.decode("days_delinquent", lambda text: payments_behind(text, 1), "not a number")
    late = np.fmax(values.decode("status", lambda text: payments_behind(text, 1)), 1)
    up_to_date = (stated == "active") | (stated == "modified")
    worded = np.select([stated == "late", up_to_date], [late, 0], math.nan)
    return np.where(months >= 0, months, np.where(days >= 0, days, worded))
