"""The test of which loans to sell, for the chapters that show it."""

import pandas as pd

from mortgagelab.report.chapter import Chapter
from mortgagelab.risk.contributions import BY_CONTRIBUTION, BY_EXPECTED_LOSS, HELD_OUT, ORIGINAL

_SHARES = ["balance_removed", "expected_loss", "var", "var_std_error"]


def add_removals(chapter: Chapter, name: str, removals: pd.DataFrame, caption: str) -> None:
    var = removals.set_index("strategy")["var"]
    chapter.text(
        f"Removing the {removals.loans_removed.max():,} loans with the highest expected losses "
        f"takes the {100 * removals.level.iloc[0]:g}% value at risk from {var[ORIGINAL]:.2%} to "
        f"{var[BY_EXPECTED_LOSS]:.2%}, and removing the highest contributors takes it to "
        f"{var[BY_CONTRIBUTION]:.2%}. That flatters the contributors, which were chosen on the "
        "paths that judge them. Chosen on one half of the paths and judged on the other, they "
        f"leave {var[HELD_OUT]:.2%}."
    )
    shares = _SHARES if removals.exact.all() else [*_SHARES, "var_at_most"]
    caption += " Losses are shares of the original balance."
    if not removals.exact.all():
        caption += " The VaR is a lower bound, as only the worst paths' loan-level losses are kept."
    chapter.table(name, removals[["strategy", *shares]], caption, dict.fromkeys(shares, ".2%"))
