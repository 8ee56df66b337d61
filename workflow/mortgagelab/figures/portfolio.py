"""Figures of the simulated pool."""

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import GREEN, ORANGE, RED, panels, percent_axis


def loss_distribution(histogram: pd.DataFrame, measures: pd.Series) -> Figure:
    figure, (ax,) = panels()
    ax.stairs(
        histogram.share_of_paths, [*histogram.low, histogram.high.iloc[-1]], fill=True, alpha=0.7
    )
    for name, label, colour, dashes in (
        ("expected_loss", "Expected loss", GREEN, "-"),
        ("var_99", "99% VaR", ORANGE, "--"),
        ("var_99.9", "99.9% VaR", RED, ":"),
    ):
        ax.axvline(
            measures[name], color=colour, linestyle=dashes, label=f"{label} {measures[name]:.2%}"
        )
    ax.set(xlabel="Loss, as a share of the pool's balance", ylabel="Share of paths")
    figure.legend(loc="outside upper center", ncols=3)
    percent_axis(ax, "xy")
    return figure


def cash_flows(flows: pd.DataFrame, balance: float) -> Figure:
    figure, (paid, lost) = panels(2)
    cumulative = flows.set_index(flows.month / 12).cumsum() / balance
    for ax, names in (
        (paid, ("prepayment", "principal", "interest")),
        (lost, ("default", "recovery", "loss")),
    ):
        for name in names:
            ax.plot(
                cumulative[name],
                label="Scheduled principal" if name == "principal" else name.capitalize(),
            )
        ax.set(xlabel="Years ahead", ylabel="Cumulative share of balance")
        ax.legend()
        percent_axis(ax)
    paid.set_title("Payments")
    lost.set_title("Defaults")
    return figure
