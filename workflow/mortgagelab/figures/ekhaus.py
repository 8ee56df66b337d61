"""Figures of Ekhaus's study."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortgagelab.figures.style import GREY, INK, RED, ordered_colours, panels, percent_axis

_THRESHOLD = "Threshold: share of loans active when assistance starts"
_SAVED, _PER_MILLION = "Loans saved", "Loans saved per $ million"


def infusion_paths(months: pd.DataFrame, loans: int, claimed: float) -> Figure:
    """A panel for each reading, crossed by lines that join equal shares of active loans."""
    figure, axes = panels(2, height=4.4, sharey=True)
    for ax, (reading, table) in zip(axes, months.groupby("reading", sort=False), strict=True):
        paths = table.groupby("threshold")
        for (threshold, path), colour in zip(paths, ordered_colours(len(paths)), strict=True):
            style = (
                {"color": INK, "lw": 2.6, "zorder": 3}
                if threshold == claimed
                else {"color": colour}
            )
            ax.plot(path.month, path.infused / 1e6, label=f"{threshold:.0%}", **style)
        _join_active_shares(ax, table.assign(active=table.active / loans))
        ax.set(title=f"{reading.capitalize()} reading", xlabel="Month")
    axes[0].set_ylabel("Infused so far ($ million)")
    handles, labels = axes[0].get_legend_handles_labels()
    figure.legend(handles[::-1], labels[::-1], title="Threshold", loc="outside right center")
    return figure


def _join_active_shares(ax: Axes, table: pd.DataFrame) -> None:
    labelled, room = -np.inf, table.month.max() / 10  # labels any closer would overlap
    for level in np.arange(9, 0, -1) / 10:
        reached = table[table.active < level].groupby("threshold").first()
        reached = reached[reached.infused > 0.01 * table.infused.max()]
        if reached.month.nunique() > 1 and reached.month.iloc[-1] - labelled > room:
            ax.plot(reached.month, reached.infused / 1e6, ":", color=RED, lw=1.2)
            top = reached.iloc[-1]
            labelled = top.month
            ax.annotate(
                f"{level:.0%}",
                (top.month, top.infused / 1e6),
                xytext=(-2, 3),
                textcoords="offset points",
                ha="right",
                color=RED,
                fontsize=8,
            )


def probability_of_assistance(curve: pd.DataFrame, mean_years: float) -> Figure:
    figure, (ax,) = panels()
    ax.plot(curve.years, curve.probability)
    ax.axvline(mean_years, color=GREY, ls="--", label="Mean time to default")
    ax.set(xlabel="Years since the last default", ylabel="Probability of assistance", ylim=(0, 1))
    percent_axis(ax)
    ax.legend(loc="lower right")
    return figure


def change_by_threshold(table: pd.DataFrame, column: str, label: str, claimed: float) -> Figure:
    figure, axes = panels(2)
    for ax, reading in zip(axes, ("stated", "implied"), strict=True):
        _by_threshold(ax, table[table.reading == reading], "scenario", column, claimed)
        ax.set(title=f"{reading.capitalize()} reading", xlabel=_THRESHOLD, ylabel=label)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def loans_saved(table: pd.DataFrame, claimed: float) -> Figure:
    figure, axes = panels(4, height=3.0, sharex=True)
    for column, reading in enumerate(("stated", "implied")):
        above, below = axes[column::2]
        rows = table[table.reading == reading]
        _by_threshold(above, rows, "budget", "saved", claimed)
        _by_threshold(below, rows, "budget", "saved_per_million", claimed)
        above.set(title=f"{reading.capitalize()} reading", ylabel=_SAVED)
        below.set(xlabel=_THRESHOLD, ylabel=_PER_MILLION)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _by_threshold(ax: Axes, table: pd.DataFrame, lines: str, column: str, claimed: float) -> None:
    groups = table.groupby(lines, sort=False)
    for place, (name, rows) in enumerate(groups):
        # Later lines are thinner, so that one which lies on another leaves it visible.
        width = 1 + 0.6 * (len(groups) - 1 - place)
        ax.plot(rows.threshold, rows[column], "o-", lw=width, ms=2 + width, label=name.capitalize())
    ax.axvline(claimed, color=GREY, ls="--", label="Claimed best")
    percent_axis(ax, "x")


def truncation_and_contagion(curves: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    ax.plot(curves.years, curves.truncation, label="Truncation, G")
    ax.plot(curves.years, curves.contagion, label="Contagion, CONTAG")
    ax.set(xlabel="Years", ylabel="Factor on the survival probability")
    ax.legend()
    return figure


def own_pool_savings(table: pd.DataFrame) -> Figure:
    """Savings per dollar are left out where less than one loan is saved, as mostly noise."""
    table = table.assign(saved_per_million=table.saved_per_million.where(table.saved >= 1))
    figure, axes = panels(2)
    for ax, column, label in zip(
        axes, ("saved", "saved_per_million"), (_SAVED, _PER_MILLION), strict=True
    ):
        for policy, rows in table.groupby("policy"):
            ax.plot(rows.waited_for, rows[column], "o-", label=f"{policy.capitalize()} policy")
        ax.axhline(0, color=GREY, lw=0.8)
        ax.set(xlabel="Share of expected defaults let pass first", ylabel=label)
        percent_axis(ax, "x")
    axes[0].legend()
    return figure
