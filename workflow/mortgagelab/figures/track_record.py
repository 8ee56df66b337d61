"""Figures of how the tape's loans performed."""

from itertools import cycle
from math import ceil

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import date_axis, ordered_colours, panels, percent_axis

_SPEEDS = {
    "cpr": ("Prepayment (CPR)", "Share of balance a year"),
    "cdr": ("Default (CDR)", "Share of balance a year"),
    "severity": ("Severity, by date of default", "Share of defaulted balance"),
}
_CURVES = {"cumulative_default": "Defaulted", "cumulative_prepay": "Prepaid"}
_LEGEND_ROWS = 15


def speeds(table: pd.DataFrame) -> Figure:
    shown = [column for column in _SPEEDS if table[column].notna().any()]
    figure, axes = panels(len(shown), columns=1, height=2.2, sharex=True)
    for ax, column in zip(axes, shown, strict=True):
        look = "o" if column == "severity" else "-"
        ax.plot(table.period, table[column], look, markersize=3, clip_on=False)
        ax.set(title=_SPEEDS[column][0], ylabel=_SPEEDS[column][1])
        ax.set_ylim(bottom=min(0, table[column].min()))
        percent_axis(ax)
        date_axis(ax)
    return figure


def vintages(curves: pd.DataFrame) -> Figure:
    figure, axes = panels(2, height=3.8)
    years = curves.groupby("vintage")
    for ax, (column, title) in zip(axes, _CURVES.items(), strict=True):
        dashes = cycle(("-", "--", ":"))  # neighbouring years have nearly one colour
        for (year, rows), colour in zip(years, ordered_colours(len(years)), strict=True):
            ax.plot(rows.age, rows[column], next(dashes), color=colour, label=str(year))
        ax.set(title=title, xlabel="Age in months", ylabel="Cumulative share of loans")
        percent_axis(ax)
    columns = ceil(len(years) / _LEGEND_ROWS)
    figure.legend(handles=axes[0].lines, loc="outside right upper", title="Vintage", ncols=columns)
    return figure
