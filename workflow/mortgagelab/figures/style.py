"""The one style of all figures. The colours are Okabe and Ito's, safe for colour-blind readers."""

from collections.abc import Iterator
from math import ceil
from pathlib import Path
from typing import Any, Literal

import matplotlib as mpl
import numpy as np
from fontTools.subset import Options
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import FuncFormatter

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, INK, GREY = "#CC79A7", "#56B4E9", "#222222", "#888888"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, INK, GREY)
WIDTH = 9.0  # inches
_DOTS_PER_INCH = 130

STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titley": 1.0,  # a fixed place is far quicker than a search for a free one
    "axes.formatter.limits": (-9, 12),  # no power of ten above an axis, where the title is
    "axes.formatter.useoffset": False,
    "grid.color": "#e8e8e8",
    "font.size": 9.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "image.cmap": "viridis",
    "text.parse_math": False,  # a user's label may hold dollar signs
    "pdf.fonttype": 42,
}
# A PDF places each glyph itself, so its fonts need no tables of layout. Cutting those down to the
# glyphs in use would take a third of a figure's time, and Matplotlib has no setting to skip it.
getattr(Options, "_drop_tables_default", []).extend(["GDEF", "GPOS", "GSUB", "MATH", "kern"])


def panels(
    count: int = 1, columns: int = 2, height: float = 3.4, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of the standard width with `count` axes. `height` is per row, in inches."""
    mpl.rcParams.update(STYLE)
    columns = min(columns, count)
    rows = ceil(count / columns)
    figure = Figure(figsize=(WIDTH, height * rows), dpi=_DOTS_PER_INCH, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def percent_axis(axes: Axes, which: Literal["x", "y", "xy"] = "y") -> None:
    """Label fractions as percentages."""
    for name in which:
        label = FuncFormatter(lambda value, _: f"{round(100 * value, 8) + 0:g}%")
        getattr(axes, f"{name}axis").set_major_formatter(label)


def log_axis(axes: Axes, which: Literal["x", "y"] = "y") -> None:
    """A log scale with plain numbers, since the style has no mathematical text."""
    getattr(axes, f"set_{which}scale")("log")
    axis = getattr(axes, f"{which}axis")
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    axis.set_minor_formatter(FuncFormatter(lambda *_: ""))


def date_axis(axes: Axes) -> None:
    locator = AutoDateLocator(minticks=3, maxticks=8)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def ordered_colours(count: int) -> Iterator[Any]:
    """For series with an order, such as years."""
    return iter(mpl.colormaps["viridis"](np.linspace(0, 0.9, count)))


def mark_synthetic(figure: Figure) -> None:
    figure.supxlabel("SYNTHETIC DATA", x=0.995, ha="right", color=RED, fontsize=8, weight="bold")


def save_figure(figure: Figure, stem: Path) -> None:
    """As PNG and PDF. It is laid out once: with an engine left on it, each file is drawn twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with mpl.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(f"{stem}.png", dpi=_DOTS_PER_INCH, metadata={"Software": None})
        figure.savefig(f"{stem}.pdf", metadata={"CreationDate": None})
