"""Figures of predicted against realised default."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mortgagelab.figures.style import BLUE, GREEN, INK, ORANGE, date_axis, panels, percent_axis

SAMPLE_COLOURS = {"in sample": BLUE, "out of time": ORANGE, "out of sample": GREEN}


def rates_by_period(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2)
    for ax, suffix, title in zip(axes, ("", "_prepay"), ("Default", "Prepayment"), strict=True):
        whole = table.drop_duplicates("period").sort_values("period")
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
            ylabel="Default by the sample's end",
        )
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        percent_axis(ax)
    axes[0].legend()
    return figure


def segment_cohorts(table: pd.DataFrame) -> Figure:
    """A panel for each group, with every sample on it."""
    # Years as numbers, on axes of their own: shared date axes take seconds to lay out.
    table = table.assign(year=table.cohort.dt.year + (table.cohort.dt.month - 1) / 12)
    groups = table.groupby("title", sort=False)
    figure, axes = panels(groups.ngroups, columns=4, height=2.0)
    for ax, (title, own) in zip(axes, groups, strict=True):
        for sample, rows in own.groupby("sample"):
            colour = SAMPLE_COLOURS[sample]
            ax.fill_between(rows.year, rows.low, rows.high, color=colour, alpha=0.2, lw=0)
            ax.plot(rows.year, rows.predicted, ".--", color=colour, lw=1, ms=2)
        realised = own.sort_values("year")
        ax.plot(realised.year, realised.realised, ".-", color=INK, lw=1, ms=2)
        ax.set_title(title, fontsize=8.5)
        ax.set(xlim=(table.year.min() - 1, table.year.max() + 1), ylim=(0, None))
        ax.tick_params(labelsize=8)
        ax.xaxis.set_major_locator(MaxNLocator(3, integer=True))
        ax.xaxis.set_major_formatter("{x:.0f}")
        ax.yaxis.set_major_locator(MaxNLocator(3))
        percent_axis(ax)
    lines = [Line2D([], [], color=INK, label="Realised")] + [
        Line2D([], [], color=SAMPLE_COLOURS[sample], ls="--", label=f"Predicted {sample}")
        for sample in table["sample"].unique()
    ]
    figure.legend(handles=lines, loc="outside upper center", ncols=3)
    figure.supylabel("Share of the cohort that defaults", fontsize=9.5)
    return figure


def calibration(table: pd.DataFrame) -> Figure:
    figure, axes = panels(table["sample"].nunique())
    for ax, (sample, rows) in zip(axes, table.groupby("sample"), strict=True):
        colour = SAMPLE_COLOURS[sample]
        ax.fill_between(
            rows.predicted, rows.low, rows.high, color=colour, alpha=0.2, lw=0, label="95% bounds"
        )
        ax.plot(rows.predicted, rows.predicted, "--", color=colour, label="Realised = predicted")
        ax.plot(rows.predicted, rows.realised, "o", color=INK, label="Bins")
        ax.set(
            title=sample.capitalize(),
            xlabel="Predicted default per period",
            ylabel="Realised default per period",
        )
        ax.xaxis.set_major_locator(MaxNLocator(5))
        percent_axis(ax, "xy")
    axes[0].legend()
    return figure
