"""Figures of reserves and capital."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import BLUE, INK, RED, panels, percent_axis
from mortgagelab.risk.reserves import ALLOWANCES

_PANELS = {
    "Allowance": {"ifrs9": "IFRS 9", "cecl": "CECL"},
    "Capital": {"irb_capital": "Basel IRB, one year", "economic_capital": "Simulated, lifetime"},
}
_NO_SWING = 1e-6  # of the allowance


def by_segment(shares: pd.DataFrame, label: str) -> Figure:
    figure, axes = panels(2, height=1.7 + 0.35 * len(shares), sharey=True)
    places = np.arange(len(shares))
    for number, (ax, (title, measures)) in enumerate(zip(axes, _PANELS.items(), strict=True)):
        for place, (column, name) in enumerate(measures.items()):
            colour = f"C{2 * number + place}"
            ax.barh(places + 0.4 * place - 0.2, shares[column], 0.38, label=name, color=colour)
        ax.set(title=title, xlabel="Share of the segment's balance")
        ax.grid(axis="y", visible=False)
        ax.locator_params(axis="x", nbins=6)
        percent_axis(ax, "x")
    axes[0].set_yticks(places, shares.segment)
    axes[0].set_ylabel(label)
    axes[0].invert_yaxis()
    figure.legend(loc="outside upper center", ncols=4)
    return figure


def tornado(moves: pd.DataFrame) -> Figure:
    """From the table of `allowance_sensitivities`. The widest swing of each panel is on top."""
    count = moves.assumption.nunique()
    figure, axes = panels(2, columns=1, height=1.0 + 0.29 * count, sharex=True)
    for ax, (name, title) in zip(axes, ALLOWANCES.items(), strict=True):
        base = (moves[name] - moves[f"{name}_change"]).iloc[0]
        rows = moves.assign(change=moves[f"{name}_change"] / (base or 1))
        swings = rows.groupby("assumption").change.agg(lambda c: np.ptp([0, *c]))
        order = swings[swings > _NO_SWING].sort_values(ascending=False).index
        for place, assumption in enumerate(order):
            pair = rows[rows.assumption == assumption]
            # Two moves that go the same way share the row.
            shared = len(pair) == 2 and pair.change.prod() >= 0
            for number, (move, change) in enumerate(zip(pair.move, pair.change, strict=True)):
                y, height = (place + 0.42 * number - 0.21, 0.38) if shared else (place, 0.66)
                bar = ax.barh(y, change, height, color=RED if change > 0 else BLUE)
                label = f"{change:+.1%} ({move if len(move) < 30 else move[:26] + '...'})"
                ax.bar_label(bar, [label], padding=4, size=7 if shared else 8.5)
        ax.set_yticks(range(len(order)), order)
        ax.set(title=f"{title} allowance of {base:,.0f}", ylim=(max(len(order), 1) - 0.5, -0.5))
        ax.axvline(0, color=INK, linewidth=0.8)
        ax.grid(axis="y", visible=False)
        ax.tick_params(labelbottom=True)
        percent_axis(ax, "x")
    low, high = axes[0].get_xlim()
    room = 0.42 * (high - low)  # for the labels
    axes[-1].set(xlabel="Change in the allowance", xlim=(low - room, high + room))
    return figure
