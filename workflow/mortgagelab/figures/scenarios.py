"""Figures of the scenarios. Each table has a column `scenario`, in one order for all."""

from itertools import accumulate, cycle, product
from math import ceil
from textwrap import fill

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.state_map import draw_falls
from mortgagelab.figures.style import COLOURS, panels, percent_axis

_PATHS = {
    "price_change": ("House prices", "Change since the start"),
    "unemployment": ("Unemployment", "Share of the labour force"),
    "mortgage_rate": ("Mortgage rate", "Per year"),
    "index_rate": ("Index of adjustable rates", "Per year"),
}
_OUTCOMES = {
    "default": ("Defaults", "Cumulative share of balance"),
    "loss": ("Losses", "Cumulative share of balance"),
}
_LEGEND_CHARACTERS = 115


def scenario_paths(paths: pd.DataFrame) -> Figure:
    return _by_scenario(paths, _PATHS, height=2.8)


def scenario_losses(cumulative: pd.DataFrame) -> Figure:
    return _by_scenario(cumulative, _OUTCOMES, height=3.2)


def scenario_maps(falls: pd.DataFrame) -> Figure:
    """From the columns scenario, region and fall, on one scale of colour."""
    groups = falls.groupby("scenario", sort=False)
    figure, axes = panels(len(groups), height=3.8)
    for ax, (name, rows) in zip(axes, groups, strict=True):
        draw_falls(ax, rows.set_index("region").fall, falls.fall.max())
        ax.set_title(fill(str(name).replace("_", " "), 45))
    return figure


def _by_scenario(table: pd.DataFrame, titles: dict[str, tuple[str, str]], height: float) -> Figure:
    figure, axes = panels(len(titles), height=height)
    groups = list(table.groupby("scenario", sort=False))
    for ax, (column, (title, unit)) in zip(axes, titles.items(), strict=True):
        looks = cycle(product(("-", "--", ":"), COLOURS))
        for (_, rows), (dashes, colour) in zip(groups, looks, strict=False):
            ax.plot(rows.month / 12, rows[column], color=colour, linestyle=dashes)
        ax.set(title=title, xlabel="Years from the start", ylabel=unit)
        percent_axis(ax)
    names = [str(name) for name, _ in groups]
    widths = accumulate(sorted((len(name) + 8 for name in names), reverse=True))
    columns = max(1, sum(width <= _LEGEND_CHARACTERS for width in widths))
    figure.set_figheight(figure.get_figheight() + 0.22 * ceil(len(names) / columns))
    figure.legend(axes[0].lines, names, loc="outside upper center", ncols=columns)
    return figure
