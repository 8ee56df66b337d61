"""Whether a tranche with the top rating would lose in a scenario that the run has followed."""

from collections.abc import Iterator, Mapping

import pandas as pd

from mortgagelab.validation.checks.findings import Finding

_ROUNDING = 1e-6  # relative: a tranche that is held at a stress attaches at that very loss


def top_rated(tranches: pd.DataFrame, rating: str) -> pd.DataFrame:
    """Those of risk/tranches.csv that have a rating, or were sized to meet it."""
    sized = (tranches.tranche == rating) & (tranches.method == "expected_loss")
    rows = tranches[sized | (tranches.indicative_rating == rating)].dropna(subset="attachment")
    return rows[["tranche", "attachment"]].assign(rating=rating)


def check_ratings(tranches: pd.DataFrame, losses: Mapping[str, float]) -> Iterator[Finding]:
    """`tranches` is from `top_rated`, and `losses` are shares of the balance by scenario."""
    if tranches.empty or not losses:
        detail = "No scenario was run." if len(tranches) else "No tranche has the top rating."
        yield Finding("rating_survives_stress", "all", "not checked", detail)
        return
    lowest, worst = tranches.loc[tranches.attachment.idxmin()], max(losses, key=losses.__getitem__)
    attaches = f"The lowest {lowest.rating} tranche attaches at {lowest.attachment:.2%}"
    if losses[worst] <= lowest.attachment * (1 + _ROUNDING):
        detail = f"{attaches}. The worst scenario, {worst}, loses {losses[worst]:.2%}."
        yield Finding("rating_survives_stress", "all", "passed", detail)
    for name, loss in losses.items():
        if loss > lowest.attachment * (1 + _ROUNDING):
            detail = (
                f"{attaches}, below the {loss:.2%} that the pool loses under {name}. If that "
                "scenario is plausible, the tranche does not deserve the rating."
            )
            yield Finding("rating_survives_stress", name, "warning", detail)
