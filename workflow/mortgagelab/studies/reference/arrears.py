"""The reference rates at which late loans move."""

from collections.abc import Sequence

import pandas as pd

from mortgagelab.factors.loans import history_for
from mortgagelab.hazards.arrears import MOST_PAYMENTS, MOVES, TYPICAL_LTV, ArrearsModel
from mortgagelab.hazards.roll_rates import count_moves, count_relapses, fit_moves, monthly_reports
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.reference.sources import Tape
from mortgagelab.tape.tables import Panel

_BEFORE_PANDEMIC = "2020-02"
_BUCKETS = {"current": 0, "30": 1, "60": 2, "90+": 3, "default_terminal": 4}
# Freddie Mac's bucket of 90 days or more is mostly loans that are long in default. So it counts as
# this many moves beside the panels' own, and the panels say how many of those that stay roll on.
_DEEP_MOVES = 100


def estimate_arrears(
    roll_counts: pd.DataFrame, panels: Sequence[Tape], book: Tape, history: MacroHistory
) -> ArrearsModel:
    """From Freddie Mac's counts outside the pandemic, which give no LTV and are taken to be at the
    typical one; from Fannie Mae's panels, which do; and from a seasoned book's modified loans."""
    moves, falls, expected = [], 0.0, 0.0
    for tape in panels:
        economy = history_for(tape.described, history, history.last_month)
        early, later = (
            Panel(table, _BEFORE_PANDEMIC) for table in (tape.panel, tape.after_default)
        )
        reports = pd.concat(monthly_reports(early, later, tape.described, economy))
        moves.append(count_moves(reports, MOST_PAYMENTS))
        counts = count_relapses(reports)
        falls += counts.falls["relapse"]
        expected += counts.months["relapse"] * counts.falls["all"] / counts.months["all"]
    own = pd.concat(moves)
    _, slope = fit_moves(own)
    rows, _ = fit_moves(pd.concat([own, _freddie_moves(roll_counts, own)]), slope)
    # A snapshot shows no moves, but those 30 days late have mostly just fallen behind.
    mild = book.panel[book.panel.delinquency <= 1]
    modified = mild.delinquency[mild.modified == 1].mean() / mild.delinquency.mean()
    return ArrearsModel(
        default_payments=MOST_PAYMENTS,
        moves=rows,
        ltv_slope=slope,
        relapse=falls / expected,
        modified=modified,
    )


def _freddie_moves(counts: pd.DataFrame, panels: pd.DataFrame) -> pd.DataFrame:
    counts = counts[~counts.window.str.contains("COVID") & (counts.to_bucket != "other_removed")]
    before, after = counts.from_bucket.map(_BUCKETS), counts.to_bucket.map(_BUCKETS)
    move = pd.Series("prepay", counts.index).case_when(
        [
            (after == 0, "cure"),
            (after < before, "improve"),
            (after == before, "stay"),
            (after > before, "worsen"),
        ]
    )
    table = (
        counts.n.groupby([before - 1, move.map(MOVES.index)]).sum().unstack().loc[0:].fillna(0.0)
    )
    deep, onward = table.index[-1], [MOVES.index("stay"), MOVES.index("worsen")]
    split = panels[panels.row == deep].groupby("move")["count"].sum()[onward]
    table.loc[deep, onward] = table.loc[deep, onward].sum() * split / split.sum()
    table.loc[deep] *= _DEEP_MOVES / table.loc[deep].sum()
    cells = table.stack().rename_axis(["row", "move"]).reset_index(name="count")
    return cells[cells["count"] > 0].assign(ltv=TYPICAL_LTV)
