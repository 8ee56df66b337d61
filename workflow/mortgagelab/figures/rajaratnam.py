"""Figures of Rajaratnam's study."""

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import BLUE, ORANGE, panels, percent_axis

_MODELS = {"basel": ("Basel draw each month", BLUE), "copula": ("Gaussian copula", ORANGE)}


def price_distribution(histograms: pd.DataFrame, tranche: str) -> Figure:
    figure, axes = panels(len(_MODELS), height=2.8)
    for ax, (model, (title, colour)) in zip(axes, _MODELS.items(), strict=True):
        bins = histograms[histograms.model == model]
        ax.bar(bins.low, bins.share, bins.high - bins.low, align="edge", color=colour)
        ax.set(title=title, xlabel=f"Price of tranche {tranche} ($)", ylabel="Share of iterations")
        percent_axis(ax)
    return figure
