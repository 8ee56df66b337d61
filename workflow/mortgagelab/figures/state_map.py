"""A map of the states as equal tiles, so that small ones can be read."""

from collections.abc import Collection

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle

from mortgagelab.figures.style import GREY, INK

_ROWS = (
    "AK .. .. .. .. .. .. .. .. .. ME",
    ".. .. .. .. .. WI .. .. .. VT NH",
    "WA ID MT ND MN IL MI .. NY MA ..",
    "OR NV WY SD IA IN OH PA NJ CT RI",
    "CA UT CO NE MO KY WV VA MD DE ..",
    ".. AZ NM KS AR TN NC SC DC .. ..",
    ".. .. .. OK LA MS AL GA .. .. ..",
    "HI .. .. TX .. .. .. .. FL .. PR",
)
TILES = {
    state: (column, -row)
    for row, states in enumerate(_ROWS)
    for column, state in enumerate(states.split())
    if state != ".."
}


def draw_falls(ax: Axes, falls: pd.Series, deepest: float) -> None:
    """Shade and label each state by its fall, a fraction from 0 to `deepest`."""
    draw_states(ax, falls, deepest, "OrRd", ".0%")


def draw_states(
    ax: Axes, values: pd.Series, highest: float, colours: str, spec: str, pale: Collection[str] = ()
) -> None:
    """Shade each state by its value, from 0 to `highest`. Those in `pale` are labelled but not
    shaded, and those with no value are only named."""
    values = values.reindex(list(TILES))
    depths = (values / (highest or 1)).clip(0, 1).mask(values.index.isin(list(pale)))
    shades = colormaps[colours].with_extremes(bad="white")(depths.to_numpy())
    tiles = [Rectangle(corner, 0.94, 0.94) for corner in TILES.values()]
    ax.add_collection(PatchCollection(tiles, facecolor=shades, edgecolor="#dddddd", linewidth=0.5))
    for (state, (x, y)), value, depth in zip(TILES.items(), values, depths, strict=True):
        colour = GREY if pd.isna(depth) else "white" if depth > 0.6 else INK
        label = state if pd.isna(value) else f"{state}\n{value:{spec}}"
        text = ax.text(x + 0.47, y + 0.45, label, ha="center", va="center", size=7, color=colour)
        text.set_in_layout(False)  # measuring fifty labels a map would double the time
    ax.set(xlim=(0, 11), ylim=(-7, 1), aspect="equal")
    ax.set_axis_off()
