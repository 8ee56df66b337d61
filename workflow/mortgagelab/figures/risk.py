"""Figures of tail risk and of the sensitivity of losses."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from mortgagelab.figures.style import BLUE, GREY, ORANGE, panels, percent_axis

_SPARSE: dict[str, Any] = {"facecolor": "white", "edgecolor": BLUE, "hatch": "////"}


def sensitivity(table: pd.DataFrame, labels: Mapping[str, str], sparse_label: str) -> Figure:
    figure, axes = panels(table.variable.nunique(), columns=3, sharey=True)
    for ax, (variable, bins) in zip(axes, table.groupby("variable", sort=False), strict=True):
        for sparse, rows in bins.groupby("sparse"):
            look: dict[str, Any] = _SPARSE if sparse else {"color": BLUE}
            width = 0.9 * (rows.high - rows.low)
            ax.bar((rows.low + rows.high) / 2, rows.expected_loss, width, **look)
        ax.set_xlabel(labels[variable])
        ax.xaxis.set_major_locator(MaxNLocator(5))
        percent_axis(ax, "y" if variable == "fico" else "xy")
    axes[0].set_ylabel("Expected loss, as a share of balance")
    figure.legend(handles=[Patch(label=sparse_label, **_SPARSE)], loc="outside upper right")
    return figure


def concentration(states: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    for offset, column, label, colour in (
        (-0.27, "balance", "Balance", GREY),
        (0.0, "expected_loss_contribution", "Expected loss", BLUE),
        (0.27, "es_contribution", "Expected shortfall", ORANGE),
    ):
        places = [place + offset for place in range(len(states))]
        ax.bar(places, states[column], 0.27, color=colour, label=label)
    ax.set_xticks(range(len(states)), states.state)
    ax.set(xlabel="State", ylabel="Share of the pool's total")
    ax.grid(visible=False, axis="x")
    ax.legend()
    percent_axis(ax)
    return figure
