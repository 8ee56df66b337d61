"""Tranches, tail contributions and the sensitivity of losses."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.deals.ratings import rating_range
from mortgagelab.deals.tranching import AT_STRESS, TOO_FEW, UNMET
from mortgagelab.figures.risk import concentration, sensitivity
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.removals import add_removals
from mortgagelab.validation.sensitivity import ECONOMY, LOANS, slopes

TITLE = "Tranches, tail contributions and sensitivities"
_LARGEST = 10
_SHARES = ["balance", "expected_loss_contribution", "var_contribution", "es_contribution"]
_TRANCHE_FORMATS = {
    "target": ".4%",
    "attachment": ".2%",
    "attachment_std_error": ".2%",
    "detachment": ".2%",
    "default_probability": ".2%",
    "expected_loss": ".4%",
    "expected_loss_std_error": ".4%",
}
_METHODS = {
    "expected_loss": "Tranches sized to each rating's expected loss.",
    "default_probability": "Tranches sized to a probability of taking any loss.",
    "given": "The tranches in risk.tranches.",
}


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    _tranches(chapter, pd.read_csv(inputs.tranches, dtype={"tranche": str}))
    _contributions(chapter, inputs, config.risk.contributions.level)
    _sensitivities(chapter, pd.read_csv(inputs.sensitivity), config.risk.sensitivity.sparse_below)


def _tranches(chapter: Chapter, tranches: pd.DataFrame) -> None:
    chapter.heading("Tranches")
    chapter.text(
        "Losses go to tranches by seniority alone, with no excess spread. An indicative rating "
        "only looks an expected loss up in risk.ratings, and is no agency's opinion. Its range "
        "is what the sampling error allows, and it is withheld if the paths cannot support it."
    )
    if (tranches.status == UNMET).any():
        chapter.text(
            "A target cannot be met when the pool's loss reaches the tranche above more often than "
            "the target allows: even the thinnest tranche would then lose too much."
        )
    if (tranches.status == TOO_FEW).any():
        chapter.text(
            "Where too few paths reach a tranche, its figures are rough. Raise "
            "simulation.tail_paths."
        )
    if (tranches.status == AT_STRESS).any():
        chapter.text(
            "The simulation alone would attach the top rating below the pool's loss under "
            "risk.top_rating_stress, so it is held at that loss."
        )
    tranches = tranches.assign(range=rating_range(tranches))
    for method, rows in tranches.groupby("method", sort=False):
        shown = rows[["tranche", *_TRANCHE_FORMATS, "indicative_rating", "range", "status"]]
        chapter.table(
            f"tranches_{method}",
            shown.dropna(axis="columns", how="all"),
            _METHODS[method],
            _TRANCHE_FORMATS,
        )


def _contributions(chapter: Chapter, inputs: Any, level: float) -> None:
    loans = pd.read_csv(inputs.contributions, dtype={"loan_id": str}, keep_default_na=False)
    # The file is in the pool's order.
    loans.insert(1, "state", pd.read_parquet(inputs.pool, columns=["state"]).state.to_numpy())
    totals = loans[_SHARES].sum()
    chapter.heading("Tail contributions")
    chapter.text(
        f"The loans' contributions add up to the pool's {100 * level:g}% value at risk of "
        f"{totals.var_contribution:.2%} and its expected shortfall of "
        f"{totals.es_contribution:.2%}. A single loan's is noisy, as it defaults on few of the "
        "tail's paths. Sums over many loans are steadier."
    )
    states = loans.groupby(loans.state.fillna("unknown"))[_SHARES].sum() / totals
    states = states.nlargest(_LARGEST, "balance").reset_index()
    caption = "The largest states. Where the third bar tops the second, a state drives the tail."
    chapter.figure("states", concentration(states), caption, states)
    chapter.table(
        "largest",
        loans.nlargest(_LARGEST, "var_contribution"),
        "The largest contributors to the value at risk, as shares of the pool's balance.",
        dict.fromkeys(_SHARES[1:], ".4%"),
        folded=True,
    )
    add_removals(chapter, "removals", pd.read_csv(inputs.removals), "Which loans to sell or hedge.")


def _sensitivities(chapter: Chapter, table: pd.DataFrame, sparse_below: int) -> None:
    chapter.heading("Sensitivities")
    text = "Each bin averages over all that goes with it, so nothing else is held constant."
    if "price_change" in (slope := slopes(table)):
        text += (
            " Ten points more of house price growth over the first two years move the expected "
            f"loss by {10 * slope['price_change']:+.2f} points."
        )
    chapter.text(text)
    for by, labels, caption in (
        ("path", ECONOMY, "The pool's loss by the national economy of the first two years."),
        ("loan", LOANS, "Expected loss by the loans' attributes, over all paths."),
    ):
        if len(bins := table[table.by == by]):
            figure = sensitivity(bins, labels, f"Fewer than {sparse_below:,} {by}s")
            chapter.figure(f"sensitivity_by_{by}", figure, caption, bins)
