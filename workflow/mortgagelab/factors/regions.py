"""Give each loan the finest region that has a series."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.macro.history import level_of
from mortgagelab.macro.places import overlapping_areas, same_area, zip_state
from mortgagelab.states import NATION

_LEVELS = {
    "metro": "a metro's",
    "zip3": "a three-digit ZIP code's",
    "state": "a state's",
    "region": "a region's",
    "nation": "the nation's",
}


def finest_region(loans: pd.DataFrame, covered: Sequence[str], subject: str) -> pd.Series:
    """The loan's metro under any of its codes; else its three-digit ZIP code; else an area that
    overlaps its metro; else its state; else the nation."""
    known = {region.casefold(): region for region in covered}
    by_loan = loans.reindex(columns=["metro", "zip3", "state"]).astype(object)
    place = by_loan.groupby(list(by_loan), sort=False, dropna=False).ngroup().to_numpy()
    _, first, counts = np.unique(place, return_index=True, return_counts=True)
    places = by_loan.iloc[first].fillna("").reset_index(drop=True)

    def first_covered(column: str, areas: Callable[[str, str], Iterable[str]]) -> pd.Series:
        pairs = places[column].astype(str) + "\n" + places.state.astype(str)
        found = {}
        for pair in pairs.unique():
            candidates = (area.casefold() for area in areas(*pair.split("\n", 1)))
            found[pair] = next((known[area] for area in candidates if area in known), None)
        return pairs.map(found).astype(object)

    local = first_covered("metro", lambda code, _: same_area(code))
    for column, areas in (
        ("zip3", lambda code, state: [code] * (state in ("", zip_state(code)))),
        ("metro", lambda code, state: overlapping_areas(code, state or None)),
    ):
        local = local.where(local.notna(), first_covered(column, areas))
    if unmatched := int(counts[(places.metro != "") & local.isna()].sum()):
        notice(f"Loans whose metro has no series of {subject} take a wider area's: {unmatched:,}.")
    region = local.where(local.notna(), first_covered("state", lambda name, _: [name]))
    if national := int(counts[region.isna()].sum()):
        notice(f"Loans with no regional series of {subject} take the nation's: {national:,}.")
    return region.where(region.notna(), NATION).take(place).set_axis(loans.index)


def level_shares(regions: pd.Series, balances: pd.Series) -> pd.Series:
    """The share of the balance whose series is of each level of geography, the finest first."""
    levels = regions.map({region: level_of(region) for region in regions.unique()})
    shares = balances.groupby(np.asarray(levels)).sum() / balances.sum()
    return shares.reindex(list(_LEVELS)).dropna()


def notice_levels(pool: pd.DataFrame) -> None:
    for column, subject in (("price_region", "house prices"), ("labour_region", "unemployment")):
        shares = level_shares(pool[column], pool.balance)
        listed = ", ".join(f"{_LEVELS[level]} {share:.1%}" for level, share in shares.items())
        notice(f"The shares of the pool's balance by the series of {subject} are: {listed}.")
