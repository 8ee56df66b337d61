"""Figures that compare two runs."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import BLUE, GREY, INK, ORANGE, RED, panels, percent_axis
from mortgagelab.risk.reserves import ALLOWANCES

_GROUPS = {"all": "", "fico": "FICO ", "ltv": "LTV ", "product": "", "state": "State: "}


def waterfall(steps: pd.DataFrame) -> Figure:
    """From the table of `roll_forward`."""
    figure, axes = panels(2, height=4.4, sharey=True, sharex=True)
    places, is_total = np.arange(len(steps)), steps.cause.isin(["opening", "closing"]).to_numpy()
    reach = max(steps[name][:-1].cumsum().max() for name in ALLOWANCES) or 1
    unit, words = next(
        u for u in ((1e6, ", millions"), (1e3, ", thousands"), (0, "")) if reach >= 2 * u[0]
    )
    for ax, (name, label) in zip(axes, ALLOWANCES.items(), strict=True):
        sizes = steps[name].to_numpy() / (unit or 1)
        ends = np.where(is_total, sizes, sizes.cumsum())
        colours = np.where(is_total, GREY, np.where(sizes > 0, RED, BLUE))
        ax.barh(places, sizes, 0.62, left=ends - sizes, color=colours)
        ax.vlines(ends[:-1], places[:-1] - 0.31, places[1:] + 0.31, color=INK, linewidth=0.6)
        for place, size, end, total in zip(places, sizes, ends, is_total, strict=True):
            text = f"{size:,.2f}" if total else f"{size:+z,.2f}"
            ax.annotate(
                text, (max(end, end - size), place), (4, 0), textcoords="offset points", va="center"
            )
        ax.set(title=label, xlabel=f"Allowance{words}", xlim=(0, 1.22 * reach / (unit or 1)))
        ax.grid(axis="y", visible=False)
    axes[0].set_yticks(places, steps.step)
    axes[0].invert_yaxis()
    return figure


def two_models(segments: pd.DataFrame, names: tuple[str, str]) -> Figure:
    """From the table of `compare_segments`."""
    rows = pd.concat([segments[segments.by == by] for by in _GROUPS])
    figure, axes = panels(2, height=1.9 + 0.32 * len(rows), sharey=True, sharex=True)
    places = np.arange(len(rows)) + 0.5 * (rows.by != rows.by.shift()).cumsum().to_numpy()
    for ax, (name, label) in zip(axes, ALLOWANCES.items(), strict=True):
        for side, shift, colour in (("a", -0.2, BLUE), ("b", 0.2, ORANGE)):
            shares = rows[f"{name}_{side}"] / rows.balance
            bars = ax.barh(places + shift, shares, 0.38, color=colour)
            ax.bar_label(bars, fmt="{:.2%}", padding=3, size=7.5)
        ax.set(title=label, xlabel="Share of the segment's balance", xmargin=0.14)
        ax.grid(axis="y", visible=False)
        percent_axis(ax, "x")
    labels = rows.by.map(_GROUPS) + rows.segment.mask(rows.by == "all", "Whole pool")
    axes[0].set_yticks(places, labels)
    axes[0].set_ylim(places[-1] + 0.8, places[0] - 0.8)
    handles = [bars[0] for bars in axes[0].containers]
    figure.legend(handles, names, loc="outside upper center", ncols=2)
    return figure
