"""Figures of Donchev's study."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mortgagelab.figures.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    RED,
    log_axis,
    panels,
    percent_axis,
)

_FACTOR_LABELS = {"dti": "DTI", "unemployment": "Unemployment", "rate": "Short rate"}
_TRUTH_LABELS = {"printed": "true effect as printed", "no_effect": "no true effect"}


def recovery_densities(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(height=3)
    for name, rows in table.groupby("distribution", sort=False):
        ax.plot(rows.recovery, rows.density, label=name)
    ax.set(xlabel="Recovery, as a share of the balance", ylabel="Density", ylim=(0, 5))
    ax.legend(loc="upper left")
    percent_axis(ax, "x")
    return figure


def lifetime_curves(curves: pd.DataFrame) -> Figure:
    figure, axes = panels(3, columns=3, height=2.9)
    labels = {
        "cumulative_baseline": ("5.3a", "Cumulative baseline hazard"),
        "distribution": ("5.4a and A6", "Defaulted by this age"),
        "survival": ("A5", "Surviving"),
    }
    printed = curves[curves.printed]
    for ax, (column, (title, label)) in zip(axes, labels.items(), strict=True):
        ax.plot(curves.age, curves[column], "--", label="Interpolated")
        ax.plot(printed.age, printed[column], "o", color=INK, label="From the paper")
        ax.set(title=title, xlabel="Loan age (months)", ylabel=label)
        percent_axis(ax)
    axes[0].legend()
    return figure


def scenario_fans(fans: pd.DataFrame) -> Figure:
    groups = fans.groupby("series", sort=False)
    figure, axes = panels(len(groups), height=2.5)
    for ax, (name, rows) in zip(axes, groups, strict=True):
        for low, high, label in (("lowest", "highest", "All paths"), ("p05", "p95", "90% of them")):
            ax.fill_between(
                rows.month,
                rows[low],
                rows[high],
                color=BLUE,
                lw=0,
                label=label,
                alpha=0.15 if low == "lowest" else 0.35,
            )
        ax.plot(rows.month, rows["mean"], color=INK, label="Mean")
        ax.set(title=name, xlabel="Months ahead", ylabel="Rate")
        percent_axis(ax)
    for ax in axes[2:]:
        ax.sharey(axes[1])
    axes[1].autoscale(axis="y")
    axes[1].legend(loc="upper left")
    return figure


def loan_distributions(draws: pd.DataFrame) -> Figure:
    figure, axes = panels(3, columns=3, height=2.9)
    labels = {
        "default_probability": ("A13", "Probability of default in a year"),
        "loss_given_default": ("A14", "Loss given default"),
        "loss": ("A15", "Their product"),
    }
    for ax, (column, (title, label)) in zip(axes, labels.items(), strict=True):
        ax.hist(draws[column], 30, histtype="stepfilled")
        ax.set(title=title, xlabel=label, ylabel="Paths")
        ax.xaxis.set_major_locator(MaxNLocator(4))
        percent_axis(ax, "x")
    return figure


def pool_and_notes(paths: pd.DataFrame, layers: pd.DataFrame, titles: tuple[str, str]) -> Figure:
    """`paths` has the pool's loss, then the share lost of each note."""
    figure, (pool, notes) = panels(2, height=3)
    loss = paths.iloc[:, 0]
    pool.hist(loss, 60, histtype="stepfilled")
    pool.margins(y=0.14)  # room for the notes' names
    pool.set(title=titles[0], xlabel="Loss, as a share of the pool", ylabel="Paths")
    reached = layers[layers.attachment < loss.max()]
    for attachment, rows in reached.groupby("attachment"):
        pool.axvline(attachment, color=GREY, lw=0.8, ls="--")
        # Thin layers are too close to label on a long axis.
        if (rows.detachment - attachment).iloc[0] > 0.025 * loss.max():
            place: dict[str, Any] = {
                "xycoords": ("data", "axes fraction"),
                "textcoords": "offset points",
            }
            pool.annotate(", ".join(rows.index), (attachment, 0.93), (1, 0), size=8, **place)
    pool.xaxis.set_major_locator(MaxNLocator(6))
    percent_axis(pool, "x")

    lost = paths.iloc[:, 1:].to_numpy()
    whole, hit = (lost == 1).mean(axis=0), (lost > 0).mean(axis=0)
    names = list(layers.index)
    notes.bar(names, whole, color=RED, label="Lost whole")
    bars = notes.bar(names, hit - whole, bottom=whole, color=ORANGE, label="Lost in part")
    notes.bar_label(bars, [f"{share:.2%}" for share in hit], fontsize=8)
    notes.set(title=titles[1], xlabel="Note", ylabel="Share of paths with a loss")
    notes.set_ylim(0, max(1.25 * hit.max(), 0.001))
    notes.legend(loc="upper left", ncols=2)
    percent_axis(notes)
    return figure


def timing_comparison(tails: pd.DataFrame, attachment: float) -> Figure:
    figure, (ax,) = panels(height=3.2)
    for name, rows in tails.groupby("hazard", sort=False):
        ax.plot(rows.loss, rows.exceeded, label=name)
    ax.axvline(attachment, color=GREY, ls="--", lw=0.8, label="First loss to a note")
    ax.set(xlabel="Loss, as a share of the pool", ylabel="Share of paths that lose at least this")
    log_axis(ax)
    percent_axis(ax, "xy")
    ax.legend()
    return figure


def bias_on_synthetic_tapes(estimates: pd.DataFrame) -> Figure:
    groups = estimates.groupby(["truth", "factor"], sort=False)
    figure, axes = panels(len(groups), height=2.3, sharex=True)
    for ax, ((truth, factor), rows) in zip(axes, groups, strict=True):
        position, designs = pd.factorize(rows.design)
        means = rows.groupby("design", sort=False).coefficient.mean()
        ax.axvline(rows.true_coefficient.iloc[0], color=INK, lw=1, label="Truth")
        ax.plot(rows.coefficient, position, "o", alpha=0.35, label="One tape")
        ax.plot(means, np.arange(len(means)), "D", color=RED, markersize=6, label="Mean")
        _design_axis(ax, designs)
        ax.set_title(f"{_FACTOR_LABELS[factor]}, {_TRUTH_LABELS[truth]}")
    for ax in axes[-2:]:
        ax.set_xlabel("Estimated coefficient")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def designs_on_tape(coefficients: pd.DataFrame) -> Figure:
    groups = coefficients.groupby("factor", sort=False)
    figure, axes = panels(len(groups), columns=3, height=2.3, sharey=True)
    for ax, (factor, rows) in zip(axes, groups, strict=True):
        ax.axvline(0, color=GREY, lw=1)
        ax.errorbar(rows.coefficient, np.arange(len(rows)), xerr=2 * rows.std_error, fmt="o")
        _design_axis(ax, pd.Index(rows.model))
        ax.set(title=_FACTOR_LABELS[factor], xlabel="Coefficient")
    return figure


def _design_axis(ax: Axes, designs: pd.Index) -> None:
    ax.set_yticks(range(len(designs)), [name.replace("_", " ").capitalize() for name in designs])
    ax.set_ylim(len(designs) - 0.5, -0.5)
