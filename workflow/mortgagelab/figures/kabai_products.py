"""Kabai's figures of the four products."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mortgagelab.contracts.workout import PRODUCTS
from mortgagelab.figures.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    ordered_colours,
    panels,
    percent_axis,
)

# The ABMs often coincide, so the second is dashed over the first.
_LINES = dict(zip(PRODUCTS, [(INK, "-"), (BLUE, "-"), (ORANGE, "--"), (GREEN, "-")], strict=True))
LABELS = {
    "default_rate": "Cumulative default",
    "principal_loss": "Principal lost, of the loan",
    "interest_shortfall": "Interest lost, of the loan",
    "total_cost": "Total cost, of the loan",
    "payoff": "Mean payoff, of the loan",
}
_AGE = "Months since origination"


def example_loan(example: pd.DataFrame, product: str) -> Figure:
    loan, fixed = (example[example["product"] == name] for name in (product, "FRM"))
    figure, (debt, paid) = panels(2, height=3)
    debt.plot(loan.period, loan.price / 1e3, color=GREY, label="House")
    _by_product(debt, example.assign(owed=example.owed / 1e3), "period", "owed", "FRM", product)
    debt.set(title="Owed before each payment", xlabel="Period", ylabel="Thousands", ylim=(0, None))
    debt.legend(loc="lower left")
    interest = loan.interest / 1e3
    paid.bar(loan.period, interest, color=ORANGE, label="Interest")
    paid.bar(loan.period, loan.principal / 1e3, bottom=interest, color=BLUE, label="Principal")
    paid.plot(fixed.period, fixed.payment / 1e3, color=INK, label="FRM's payment")
    top = 1.25 * example.payment.max() / 1e3
    paid.set(title="Payment", xlabel="Period", ylabel="Thousands", ylim=(0, top))
    paid.legend(ncols=3, loc="upper center")
    return figure


def example_losses(example: pd.DataFrame) -> Figure:
    figure, (ax,) = panels(height=3)
    _by_product(ax, example, "period", "npv_loss", *PRODUCTS[1:])
    ax.set(xlabel="Period", ylabel="Present value lost so far")
    percent_axis(ax)
    ax.legend()
    return figure


def product_panels(table: pd.DataFrame, column: str, by: str, title: str) -> Figure:
    """A panel for each product, with a curve for each value of `by`."""
    figure, axes = panels(4, columns=4, height=3.5, sharey=True)
    for ax, product in zip(axes, PRODUCTS, strict=True):
        groups = table[table["product"] == product].groupby(by)
        for (value, rows), colour in zip(groups, ordered_colours(len(groups)), strict=True):
            ax.plot(rows.month, rows[column], color=colour, label=f"{value:g}", linewidth=1.3)
        ax.set(title=product, xlabel=_AGE)
        percent_axis(ax)
    axes[0].set(ylabel=LABELS[column])
    handles, labels = axes[0].get_legend_handles_labels()
    columns = 1 + len(labels) // 15
    figure.legend(handles, labels, loc="outside right upper", title=title, ncols=columns)
    return figure


def payoff_zoom(payoff: pd.DataFrame) -> Figure:
    """The products together, each starting LTV on a scale of its own."""
    groups = payoff.groupby("starting_ltv")
    figure, axes = panels(len(groups), columns=3, height=2.8)
    for ax, (ltv, rows) in zip(axes, groups, strict=True):
        _by_product(ax, rows, "month", "payoff")
        ax.set(title=f"Starting LTV {ltv:g}", xlabel=_AGE)
        percent_axis(ax)
    axes[0].set(ylabel=LABELS["payoff"])
    _legend_above(figure, axes[0])
    return figure


def internal_rates(prices: pd.DataFrame) -> Figure:
    figure, axes = panels(4, height=2.8)
    titles = {"irr": "Expected cash flows", "irr_equation_21": "Equation 21 as written"}
    for level, gap, (column, title) in zip(axes[:2], axes[2:], titles.items(), strict=True):
        fixed = prices[prices["product"] == "FRM"].set_index("starting_ltv")[column]
        table = prices.assign(gap=1e4 * (prices[column] - prices.starting_ltv.map(fixed)))
        _by_product(level, table, "starting_ltv", column, marker="o")
        _by_product(gap, table, "starting_ltv", "gap", marker="o")
        level.set(title=title, ylabel="IRR, a year")
        gap.set(xlabel="Starting LTV", ylabel="Over the FRM's, basis points")
        percent_axis(level)
    _legend_above(figure, axes[0])
    return figure


def direct_comparison(curves: pd.DataFrame) -> Figure:
    """The products together, and below, each one's difference from the FRM."""
    figure, axes = panels(6, columns=3, height=2.6, sharex=True)
    fixed = curves[curves["product"] == "FRM"].set_index("month")
    for level, gap, column in zip(axes[:3], axes[3:], list(LABELS)[:3], strict=True):
        table = curves.assign(gap=100 * (curves[column] - curves.month.map(fixed[column])))
        _by_product(level, table, "month", column)
        _by_product(gap, table, "month", "gap")
        level.set(title=LABELS[column])
        gap.set(xlabel=_AGE, ylabel="Over the FRM's, % points")
        percent_axis(level)
    _legend_above(figure, axes[0])
    return figure


def _by_product(
    ax: Axes, table: pd.DataFrame, x: str, y: str, *products: str, marker: str = ""
) -> None:
    for product in dict.fromkeys(products or PRODUCTS):
        rows, (colour, dashes) = table[table["product"] == product], _LINES[product]
        ax.plot(rows[x], rows[y], dashes, color=colour, marker=marker, label=product)


def _legend_above(figure: Figure, ax: Axes) -> None:
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
