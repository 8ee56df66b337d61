"""Figures of the scenarios. Each table has a column `scenario`, in one order for all."""

from itertools import accumulate, cycle, product
from math import ceil
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.state_map import draw_falls, draw_states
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
_SPEEDS = {
    "balance": ("Balance", "Share of the starting balance"),
    "cpr": ("Prepayments (CPR)", "Annual rate"),
    "cdr": ("Defaults (CDR)", "Annual rate"),
    "loss": ("Loss in each quarter", "Share of the starting balance"),
}
FEW_LOANS = 10  # a state with fewer is not shaded, since one loan would set its colour
_LEGEND_CHARACTERS = 115


def scenario_paths(paths: pd.DataFrame) -> Figure:
    return _by_scenario(paths, _PATHS, height=2.8)


def scenario_losses(cumulative: pd.DataFrame) -> Figure:
    return _by_scenario(cumulative, _OUTCOMES, height=3.2)


def scenario_quarters(quarters: pd.DataFrame) -> Figure:
    figure = _by_scenario(quarters, _SPEEDS, height=2.8)
    for ax in figure.axes:
        ax.set_ylim(bottom=0)
    return figure


def regional_maps(regions: pd.DataFrame) -> Figure:
    """From the columns scenario, region, loans, fall and expected_loss: a row for each scenario."""
    groups = regions.groupby("scenario", sort=False)
    figure, axes = panels(2 * len(groups), height=3.5)
    few = set(regions.region[regions.loans < FEW_LOANS])
    if not (regions.loans >= FEW_LOANS).any():
        few = set()
    highest = regions.expected_loss[~regions.region.isin(few)].max()
    spec = ".0%" if highest >= 0.1 else ".1%" if highest >= 0.01 else ".2%"
    for left, right, (name, rows) in zip(axes[::2], axes[1::2], groups, strict=True):
        states = rows.set_index("region")
        draw_falls(left, states.fall, regions.fall.max())
        draw_states(right, states.expected_loss, highest, "Purples", spec, few)
        left.set_title(f"{_short(name)}: fall in house prices")
        right.set_title(f"{_short(name)}: loss rate")
    return figure


def regional_bars(regions: pd.DataFrame) -> Figure:
    """The same table, for regions that have no map."""
    names, groups = regions.region.unique(), regions.groupby("scenario", sort=False)
    figure, axes = panels(2, height=1.5 + len(names) * (0.12 + 0.12 * len(groups)), sharey=True)
    titles = {"fall": "Fall in house prices", "expected_loss": "Loss rate"}
    places, height = np.arange(len(names)), 0.8 / len(groups)
    for ax, (column, title) in zip(axes, titles.items(), strict=True):
        for number, (_, rows) in enumerate(groups):
            values = rows.set_index("region")[column].reindex(names)
            ax.barh(places - 0.4 + height * number, values, height, align="edge")
        ax.set_title(title)
        ax.grid(axis="y", visible=False)
        percent_axis(ax, "x")
    axes[0].set_yticks(places, names)
    axes[0].invert_yaxis()
    labels = [_short(name) for name, _ in groups]
    handles = [bars[0] for bars in axes[0].containers]
    figure.legend(handles, labels, loc="outside upper center", ncols=len(groups))
    return figure


def _short(name: object) -> str:
    return fill(str(name).replace("_", " "), 32)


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
