"""Figures of the economy."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import BLUE, GREY, INK, ORANGE, date_axis, panels, percent_axis

_TITLES = {
    "hpi": ("House prices", "Index"),
    "unemployment": ("Unemployment", "Share of the labour force"),
    "treasury_10y": ("10-year Treasury yield", "Per year"),
    "mortgage_rate": ("Mortgage rate", "Per year"),
    "index_rate": ("Index of adjustable rates (6-month LIBOR)", "Per year"),
}
_MODEL_COLOURS = {"long-history": BLUE, "stein": ORANGE, "random-walk": GREY}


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


def pit_histograms(shares: pd.DataFrame) -> Figure:
    """A panel for each series and horizon, from the columns model, low, high and share."""
    groups = shares.groupby(["series", "horizon_months"], sort=False)
    figure, axes = panels(len(groups), shares.horizon_months.nunique(), 1.9, sharey="row")
    for ax, ((series, months), table) in zip(axes, groups, strict=True):
        for model, bins in table.groupby("model", sort=False):
            edges, colour = [*bins.low, 1], _MODEL_COLOURS[model]
            ax.stairs(bins.share, edges, baseline=None, color=colour, lw=1.6, label=model)
        ax.axhline(table.high.iloc[0], color=INK, lw=0.8, linestyle=":", label="Ideal")
        ax.set(title=f"{_TITLES[series][0]}, {months} months", xticks=[0, 0.5, 1])
        percent_axis(ax, "xy")
    for ax in axes[-shares.horizon_months.nunique() :]:
        ax.set_xlabel("Paths below the outcome")
    figure.supylabel("Share of outcomes", fontsize="medium")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def past_fans(outcomes: pd.DataFrame) -> Figure:
    """A row for each origin and a column for each model, from changes in log prices."""
    groups = outcomes.groupby(["origin", "model"], sort=False)
    figure, axes = panels(len(groups), outcomes.model.nunique(), 2.0, sharey=True, sharex=True)
    for ax, ((origin, model), table) in zip(axes, groups, strict=True):
        changes = table.set_index(table.horizon_months / 12).select_dtypes(float)
        changes = np.expm1(changes.reindex([0, *changes.index], fill_value=0))
        for low, high, alpha, label in (("q1", "q99", 0.12, "98%"), ("q10", "q90", 0.25, "80%")):
            band = changes.index, changes[low], changes[high]
            ax.fill_between(*band, color=BLUE, alpha=alpha, lw=0, label=f"{label} of paths")
        ax.plot(changes.q50, label="Median")
        ax.plot(changes.observed, color=INK, label="Observed")
        ax.set(title=f"{model}, from {origin}")
        percent_axis(ax)
    for ax in axes[-outcomes.model.nunique() :]:
        ax.set_xlabel("Years ahead")
    figure.supylabel("Change in national house prices", fontsize="medium")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure
