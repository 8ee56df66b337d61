"""Tell percentages from fractions, or stop where the values leave a doubt."""

from collections.abc import Mapping

import pandas as pd

from mortgagelab.errors import InputError
from mortgagelab.macro.headers import says_percent

# Over a whole history these exceed 0.3% somewhere, which a yield in Japan need not.
_NEVER_TINY = ("unemployment", "unemployment_unadjusted", "mortgage_rate")
_TINY = 0.3
_DIVISORS = {"percent": 100, "fraction": 1}


def rate_divisors(
    file: str,
    rates: Mapping[str, tuple[str, pd.Series]],
    stated: Mapping[str, str],
) -> dict[str, int]:
    """What turns each column into fractions. `rates` has each header's series and values, and
    `stated` the units that a publisher, a percent sign or the config gives."""
    peaks = {header: values.abs().max() for header, (_, values) in rates.items()}
    evident = {header: _evident_unit(rates[header][0], peak) for header, peak in peaks.items()}
    customs = set(evident.values()) - {None}
    divisors = {}
    for header, peak in peaks.items():
        likely = "percent" if peak > _TINY else "fraction"
        unit = stated.get(header) or evident[header]
        if not unit and customs == {likely}:
            unit = likely
        if not unit and says_percent(header):
            unit = "percent"
        if not unit:
            raise InputError(
                f"{file}: {header} reaches {peak:g}, which may be {peak:g}% or {100 * peak:g}%. "
                "Set macro.rates to percent or fraction, or put a % after each value."
            )
        if evident[header] not in (None, unit):
            raise InputError(
                f"{file}: {header} reaches {peak:g}, which as a {unit} would be "
                f"{100 * peak / _DIVISORS[unit]:g}%. Correct the column or macro.rates."
            )
        divisors[header] = _DIVISORS[unit]
    return divisors


def _evident_unit(series: str, peak: float) -> str | None:
    if peak > 1:
        return "percent"
    return "fraction" if peak <= _TINY and series in _NEVER_TINY else None
