"""Figures that help to choose factors."""

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.factors.definitions import factor_of
from mortgagelab.figures.style import GREY, WIDTH, ordered_colours, panels


def sub_periods(table: pd.DataFrame) -> Figure:
    """One model's coefficients by period. `whole` and `whole_std_error` are the full fit's."""
    factors = list(table.factor.unique())
    figure, (ax,) = panels()
    figure.set_size_inches(WIDTH, 1.3 + 0.3 * len(factors))
    periods = table.groupby(["first", "last"])
    colours = ordered_colours(periods.ngroups)
    for place, ((first, last), rows) in enumerate(periods):
        ax.errorbar(
            (rows.coefficient - rows.whole) / rows.whole_std_error,
            rows.factor.map(factors.index) + 0.7 * ((place + 0.5) / periods.ngroups - 0.5),
            xerr=1.96 * rows.std_error / rows.whole_std_error,
            fmt="o",
            linewidth=1,
            markersize=3,
            color=next(colours),
            label=f"{first} to {last}",
        )
    ax.axvline(0, color=GREY)
    ax.set_yticks(range(len(factors)), [factor_of(factor).label for factor in factors])
    ax.set_ylim(len(factors) - 0.5, -0.5)
    ax.set_xlabel("Distance from the whole fit's coefficient, in its standard errors")
    figure.legend(loc="outside upper center", ncols=4)
    return figure
