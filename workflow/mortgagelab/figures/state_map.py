"""A map of the states as equal tiles, so that small ones can be read."""

import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PatchCollection
from matplotlib.patches import Rectangle

from mortgagelab.figures.style import INK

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
    depths = falls / deepest
    tiles = [Rectangle(TILES[state], 0.94, 0.94) for state in falls.index]
    ax.add_collection(PatchCollection(tiles, facecolor=colormaps["OrRd"](depths.to_numpy())))
    for state, fall in falls.items():
        x, y = TILES[state]
        colour = "white" if depths[state] > 0.6 else INK
        label = f"{state}\n{fall:.0%}"
        ax.text(x + 0.47, y + 0.45, label, ha="center", va="center", size=7.5, color=colour)
    ax.set(xlim=(0, 11), ylim=(-7, 1), aspect="equal")
    ax.set_axis_off()
