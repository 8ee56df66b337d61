"""Figures of the economy."""

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import BLUE, INK, date_axis, panels, percent_axis

_TITLES = {
    "hpi": ("House prices", "Index"),
    "unemployment": ("Unemployment", "Share of the labour force"),
    "treasury_10y": ("10-year Treasury yield", "Per year"),
    "mortgage_rate": ("Mortgage rate", "Per year"),
    "index_rate": ("Index of adjustable rates (6-month LIBOR)", "Per year"),
}


def fan_charts(fan: pd.DataFrame) -> Figure:
    figure, axes = panels(fan.series.nunique(), height=2.8)
    for ax, (series, table) in zip(axes, fan.groupby("series", sort=False), strict=True):
        ax.fill_between(
            table.month, table.q1, table.q99, color=BLUE, alpha=0.12, lw=0, label="98% of paths"
        )
        ax.fill_between(
            table.month, table.q10, table.q90, color=BLUE, alpha=0.25, lw=0, label="80%"
        )
        ax.plot(table.month, table.q50, label="Median")
        ax.plot(table.month, table.observed, color=INK, label="Observed")
        ax.set(title=_TITLES[series][0], ylabel=_TITLES[series][1])
        date_axis(ax)
        if series != "hpi":
            percent_axis(ax)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
