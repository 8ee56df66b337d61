"""The two events that end a loan early."""

import pandas as pd

from mortgagelab.errors import InputError

# Each hazard model's column in a panel.
EVENTS = {"default": "defaulted", "prepay": "prepaid"}
MIN_EVENTS = 30


def require_events(count: int, name: str, where: str = "The tape") -> None:
    if count < MIN_EVENTS:
        noun = "defaults" if name == "default" else "prepayments"
        raise InputError(
            f"{where} has {count or 'no'} {noun}, and a fit needs at least {MIN_EVENTS}. Use a "
            "longer tape, or set `model` to a reference model or to another run's models/."
        )


def months_at_risk(rows: pd.DataFrame, name: str) -> pd.Series:
    """An event falls, on average, in the middle of its period. Within a month default comes
    first, so a prepaying loan faced it for all of its last month, and not the other way round."""
    months, defaulted, prepaid = (rows[n].to_numpy(float) for n in ("months", *EVENTS.values()))
    if name == "default":
        lost = defaulted * months + prepaid * (months - 1)
    else:
        lost = prepaid * months + defaulted * (months + 1)
    return pd.Series(months - lost / 2, rows.index, copy=False)
