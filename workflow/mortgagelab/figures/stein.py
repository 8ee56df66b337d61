"""The figures of Stein et al. (2011) that follow a single loan."""

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import panels, percent_axis


def prepayment_paths(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    for path, rows in table.groupby("path"):
        ax.plot(rows.age, rows.prepay, linewidth=1.2, label=f"Path {path + 1}")
    ax.set(xlabel="Loan age, in months", ylabel="Prepayment per month", ylim=(0, None))
    figure.legend(loc="outside upper center", ncols=5)
    percent_axis(ax)
    return figure


def insured_losses(table: pd.DataFrame) -> Figure:
    figure, (ax,) = panels()
    for policy, rows in table.groupby("policy", sort=False):
        label = f"{policy}: mean loss {rows.mean_loss.iloc[0]:.1%}"
        ax.plot((rows.low + rows.high) / 2, rows.share, label=label)
    ax.set(xlabel="Loss, as a share of the balance", ylabel="Share of defaults with a loss")
    ax.set_ylim(0, None)
    ax.legend()
    percent_axis(ax, "xy")
    return figure
