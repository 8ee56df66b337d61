"""Figures of reserves and capital."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import panels, percent_axis

_PANELS = {
    "Allowance": {"ifrs9": "IFRS 9", "cecl": "CECL"},
    "Capital": {"irb_capital": "Basel IRB, one year", "economic_capital": "Simulated, lifetime"},
}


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
