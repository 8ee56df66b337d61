"""The two events that end a loan early."""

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
