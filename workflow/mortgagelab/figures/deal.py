"""Figures of the deal."""

from itertools import cycle

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import log_axis, ordered_colours, panels, percent_axis

_DASHES = ("-", "--", "-.", ":")


def note_balances(balances: pd.DataFrame) -> Figure:
    figure = _line_per_note(balances, "years", "share_of_par")
    percent_axis(figure.axes[0])
    figure.axes[0].set(xlabel="Years ahead", ylabel="Mean balance, as a share of the note")
    return figure


def note_losses(exceedance: pd.DataFrame) -> Figure:
    seen = exceedance.assign(
        share_of_paths=exceedance.share_of_paths.mask(lambda share: share == 0)
    )
    figure = _line_per_note(seen, "loss", "share_of_paths")
    log_axis(figure.axes[0])
    percent_axis(figure.axes[0], "xy")
    figure.axes[0].set(
        xlabel="Loss, as a share of the note", ylabel="Share of paths that lose more"
    )
    return figure


def _line_per_note(table: pd.DataFrame, x: str, y: str) -> Figure:
    figure, (ax,) = panels()
    notes = table.groupby("note", sort=False)
    lines = [
        ax.plot(rows[x], rows[y], color=colour, linestyle=dashes)[0]
        for (_, rows), colour, dashes in zip(notes, ordered_colours(len(notes)), cycle(_DASHES))
    ]
    figure.legend(lines, table.note.unique(), title="Note", loc="outside right upper")
    return figure
