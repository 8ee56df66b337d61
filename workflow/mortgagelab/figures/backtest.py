"""Figures of predicted against realised default."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mortgagelab.figures.style import BLUE, INK, ORANGE, date_axis, panels, percent_axis

SAMPLE_COLOURS = {"in sample": BLUE, "out of time": ORANGE}


def rates_by_period(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2)
    for ax, suffix, title in zip(axes, ("", "_prepay"), ("Default", "Prepayment"), strict=True):
        whole = table[table["sample"] == "in sample"]
        ax.plot(
            whole.period, whole[f"realised{suffix}"], color=INK, linewidth=0.9, label="Realised"
        )
        for sample, rows in table.groupby("sample"):
            ax.plot(
                rows.period,
                rows[f"predicted{suffix}"],
                color=SAMPLE_COLOURS[sample],
                label=f"Predicted {sample}",
            )
        ax.set(title=title, ylabel="Share of loans per period", ylim=(0, None))
        percent_axis(ax)
        date_axis(ax)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def cohorts(table: pd.DataFrame) -> Figure:
    figure, axes = panels(table["sample"].nunique(), sharey=True)
    for ax, (sample, rows) in zip(axes, table.groupby("sample"), strict=True):
        draw_cohorts(ax, rows, SAMPLE_COLOURS[sample])
        ax.set(
            title=sample.capitalize(),
            xlabel="Cohort",
            ylabel=f"Default within {rows.horizon_months.max()} months",
        )
    axes[0].set_ylim(0, None)
    axes[0].legend()
    return figure


def draw_cohorts(ax: Axes, rows: pd.DataFrame, colour: str) -> None:
    ax.fill_between(
        rows.cohort, rows.low, rows.high, color=colour, alpha=0.2, lw=0, label="95% bounds"
    )
    ax.plot(rows.cohort, rows.predicted, ".--", color=colour, label="Predicted")
    ax.plot(rows.cohort, rows.realised, "o-", color=INK, label="Realised")
    percent_axis(ax)
    date_axis(ax)


def vintages(table: pd.DataFrame) -> Figure:
    figure, axes = panels(table["sample"].nunique(), sharey=True)
    for ax, (sample, rows) in zip(axes, table.groupby("sample"), strict=True):
        errors = [rows.predicted - rows.low, rows.high - rows.predicted]
        ax.bar(rows.vintage, rows.realised, color="#cccccc", label="Realised")
        ax.errorbar(
            rows.vintage,
            rows.predicted,
            errors,
            fmt="o",
            color=SAMPLE_COLOURS[sample],
            label="Predicted",
        )
        ax.set(
            title=sample.capitalize(),
            xlabel="Year of origination",
            ylabel="Default by the tape's end",
        )
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        percent_axis(ax)
    axes[0].legend()
    return figure
