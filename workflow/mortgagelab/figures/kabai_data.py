"""Kabai's figures of house prices, loans and the backtest."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from scipy import stats

from mortgagelab.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    date_axis,
    log_axis,
    ordered_colours,
    panels,
    percent_axis,
)

MODELS = {
    "threshold": ("Threshold", PURPLE, ":"),
    "double_trigger": ("Double trigger", ORANGE, "-."),
    "bands": ("Bands", SKY, "--"),
    "bands_with_trend": ("Bands with trend", BLUE, "-"),
}
_OUTCOMES = {"default": RED, "prepaid": BLUE, "removed": GREY, "active": GREEN}
_SINCE_REPORT = "Months since first report"


def rate_history(table: pd.DataFrame, label: str) -> Figure:
    figure, (ax,) = panels(height=2.6)
    ax.plot(pd.to_datetime(table.month), table.rate)
    ax.set(ylabel=label, ylim=(0, None))
    percent_axis(ax)
    date_axis(ax)
    return figure


def single_houses(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    months = pd.to_datetime(table.month)
    houses = ax.plot(months, table.filter(like="house_"), color=SKY, linewidth=0.8)
    index = ax.plot(months, table.indexed, color=INK, linewidth=2.4)
    ax.legend([index[0], houses[0]], ["Index: the lender's estimate", "Single houses"])
    ax.set(ylabel="Value over that at the start")
    date_axis(ax)
    return figure


def normality(increments: pd.Series) -> Figure:
    figure, (density, quantiles) = panels(2)
    normal = stats.norm(increments.mean(), increments.std())
    ordered = np.sort(increments)
    grid = np.linspace(ordered[0], ordered[-1], 200)
    density.hist(ordered, 40, density=True, color=SKY, label="Observed")
    density.plot(grid, normal.pdf(grid), color=INK, label="Normal")
    density.set(xlabel="Change in the log index", ylabel="Density")
    density.legend()
    expected = normal.ppf((np.arange(len(ordered)) + 0.5) / len(ordered))
    quantiles.plot(expected, ordered, ".")
    quantiles.plot(expected, expected, color=INK, linewidth=1)
    quantiles.set(xlabel="Normal quantile", ylabel="Observed change")
    percent_axis(density, "x")
    percent_axis(quantiles, "xy")
    return figure


def outcomes(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    counts = table[list(_OUTCOMES)]
    bottoms = counts.cumsum(axis=1) - counts
    for name, colour in _OUTCOMES.items():
        ax.bar(table.vintage, counts[name], bottom=bottoms[name], color=colour, label=name.title())
    ax.set(xlabel="Vintage", ylabel="Loans", ylim=(0, 1.05 * counts.sum(axis=1).max()))
    ax.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    figure.legend(loc="outside right upper", reverse=True)
    return figure


def default_timing(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(height=3.8)
    dated = table.assign(quarter=pd.to_datetime(table.quarter))
    counts = dated.pivot(index="quarter", columns="vintage", values="defaults").asfreq("QS")
    colours = list(ordered_colours(counts.shape[1]))
    ax.stackplot(counts.index, counts.fillna(0).T, labels=counts.columns, colors=colours)
    ax.set(ylabel="Defaults per quarter")
    date_axis(ax)
    figure.legend(loc="outside right upper", title="Vintage", ncols=1 + counts.shape[1] // 16)
    return figure


def realised_defaults(backtest: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(height=3.8)
    groups = backtest.groupby("vintage")
    for (vintage, rows), colour in zip(groups, ordered_colours(len(groups)), strict=True):
        ax.plot(rows.month, rows.realised, color=colour, label=vintage)
    ax.set(xlabel=_SINCE_REPORT, ylabel="Cumulative default", ylim=(0, None))
    percent_axis(ax)
    figure.legend(loc="outside right upper", title="Vintage", ncols=1 + len(groups) // 16)
    return figure


def backtest_curves(backtest: pd.DataFrame) -> Figure:
    groups = backtest.groupby("vintage")
    figure, axes = panels(len(groups), columns=4, height=2.4, sharey=True)
    for ax, (vintage, rows) in zip(axes, groups, strict=True):
        ax.plot(rows.month, rows.realised, color=INK, linewidth=2.2, label="Realised")
        for model, (label, colour, dashes) in MODELS.items():
            ax.plot(rows.month, rows[model], dashes, color=colour, label=label)
        ax.set(title=f"{vintage}: {rows.loans.iloc[0]:,} loans", xlabel=_SINCE_REPORT)
        percent_axis(ax)
    for ax in axes[::4]:
        ax.set(ylabel="Cumulative default")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    return figure


def grid_search(grid: pd.DataFrame) -> Figure:
    labels = {
        "threshold": "LTV at which all default",
        "double_trigger": "Monthly probability under water",
        "bands_with_trend": "Look-back, months",
    }
    figure, axes = panels(3, columns=3, height=2.8)
    for ax, (model, label) in zip(axes, labels.items(), strict=True):
        rows = grid[grid.model == model]
        best = rows.loc[rows.rmse.idxmin()]
        ax.plot(rows.parameter, rows.rmse, color=MODELS[model][1])
        ax.plot(best.parameter, best.rmse, "o", color=INK)
        ax.set(title=MODELS[model][0], xlabel=label)
        percent_axis(ax)
    axes[0].set(ylabel="RMSE of cumulative default")
    log_axis(axes[1], "x")
    return figure


def replay_against_delinquency(vintages: pd.DataFrame) -> Figure:
    figure, axes = panels(2, height=3)
    titles = {
        "simulated_default": "Simulated FRM default",
        "ever_180_days_late": "Ever 180 days late",
    }
    for ax, (column, title), colour in zip(axes, titles.items(), (BLUE, ORANGE), strict=True):
        ax.bar(vintages.vintage, vintages[column], color=colour)
        ax.set(title=title, xlabel="Vintage", ylabel="Share of loans")
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        percent_axis(ax)
    return figure
