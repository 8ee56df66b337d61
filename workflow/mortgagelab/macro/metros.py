"""Give codes to metros that a publisher knows only by name."""

import re
from collections.abc import Mapping


def match_metros(names: Mapping[str, str], coded: Mapping[str, str]) -> dict[str, str]:
    """For each region in `names`, the code in `coded` of the same metro, where there is just one.

    Both map a region to its name. Names change with each census, but seldom in their first city
    and first state. A division is not its metro, though they often share that city.
    """
    codes: dict[tuple[str, str] | None, set[str]] = {}
    for code, name in coded.items():
        if "(MSAD)" not in name and "Division" not in name:
            codes.setdefault(_principal_city(name), set()).add(code)
    codes.pop(None, None)
    found = {region: codes.get(_principal_city(name), set()) for region, name in names.items()}
    return {region: min(matches) for region, matches in found.items() if len(matches) == 1}


def first_state(name: str) -> str | None:
    """OH for "Youngstown-Warren-Boardman, OH-PA"."""
    match = re.search(r", ([A-Z]{2})\b", name)
    return match[1] if match else None


def _principal_city(name: str) -> tuple[str, str] | None:
    state = first_state(name)
    return (re.split(r"[-/,]", name)[0].strip().casefold(), state) if state else None
