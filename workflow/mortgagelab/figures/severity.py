"""Figures of loss given default."""

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import ORANGE, panels, percent_axis


def severity_distribution(histogram: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    middle, width = (histogram.low + histogram.high) / 2, histogram.high - histogram.low
    ax.bar(middle, histogram.observed, 0.92 * width, alpha=0.7, label="Observed")
    ax.plot(middle, histogram.fitted, "o-", color=ORANGE, label="Fitted Beta")
    ax.set(xlabel="Loss over balance at default", ylabel="Share of defaults with a loss")
    ax.legend()
    percent_axis(ax, "xy")
    return figure
