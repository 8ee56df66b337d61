"""Stein et al.'s portfolio model, beside what their paper prints."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures import stein as figures
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.removals import add_removals
from mortgagelab.report.scores import add_scorecard
from mortgagelab.studies.stein.examples import BALANCE, COVERAGE, LTV, PATHS
from mortgagelab.studies.stein.measuring import SIGN_TABLES

TITLE = "Stein et al. (2011): the portfolio model"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    scores = pd.read_csv(inputs.scores)
    chapter.text(
        "The paper's loans and coefficients are private. Its method is this pipeline, so most of "
        "its figures have their counterparts in the chapters above, drawn from this run's tape; "
        "the scorecard's list of exhibits says where. Its worked examples, signs and orderings "
        "are tested here."
        + (" Results on the synthetic tape never count as a match." if chapter.synthetic else "")
    )
    examples = scores[scores.exhibit.str.startswith("section") & (scores.data == "paper")]
    chapter.table(
        "examples",
        examples[["exhibit", "item", "published", "reproduced", "verdict"]],
        "The insurer's payments in dollars, and the cleaning of FICO scores, where 1 means yes.",
    )
    _signs(chapter, scores)
    targets = pd.DataFrame([rating.model_dump() for rating in config.risk.ratings])
    caption = "Table 4. The rating targets, which are inputs."
    chapter.table("table_4", targets, caption, {"expected_loss": ".4%"}, folded=True)
    chapter.heading("Which loans to sell")
    add_removals(chapter, "table_5", pd.read_csv(inputs.removals), "Table 5, on this run's pool.")
    _single_loans(chapter, inputs)
    chapter.heading("Scorecard")
    differing = scores[(scores.verdict == "differs") & ~scores.exhibit.isin(SIGN_TABLES.values())]
    if len(differing):
        chapter.text("Beside any signs, these differ from the paper:")
        notes = differing.note.fillna("ours is " + differing.reproduced.astype(str))
        chapter.bullets(list(differing.exhibit + ", " + differing["item"] + ": " + notes + "."))
    add_scorecard(chapter, inputs.scores)


def _signs(chapter: Chapter, scores: pd.DataFrame) -> None:
    chapter.heading("Signs of the factors")
    signs = scores[scores.exhibit.isin(SIGN_TABLES.values()) & scores.reproduced.notna()]
    if signs.empty:
        chapter.skipped("The test of tables 1 and 2", "models fitted to this run's tape")
        return
    exhibit, opposite = signs.exhibit.iloc[0], signs[signs.published != signs.reproduced]
    text = f"{len(signs) - len(opposite)} of the {len(signs)} signs that this tape can test agree."
    if len(opposite):
        text += (
            f" The others are {'; '.join(opposite['item'])}. A sign is that of a coefficient with "
            "the other factors held constant, so it can turn where it is not significant or the "
            "factors overlap. The checks of the factors show which."
        )
    chapter.text(text)
    chapter.table(
        exhibit.replace(" ", "_"),
        signs[["item", "published", "reproduced", "note"]],
        f"{exhibit.capitalize()}. The printed sign and ours.",
        dict.fromkeys(["published", "reproduced"], "+.0f"),
    )


def _single_loans(chapter: Chapter, inputs: Any) -> None:
    chapter.heading("Single loans")
    paths, insured = pd.read_csv(inputs.prepayment), pd.read_csv(inputs.insured)
    caption = f"Figure 7. One young loan of the pool, on {PATHS} simulated economies."
    chapter.figure("figure_7", figures.prepayment_paths(paths), caption, paths)
    caption = (
        f"Figure 12. The default of a ${BALANCE:,} loan at {LTV:.0%} LTV under this run's severity "
        f"model, without insurance and with {COVERAGE:.0%} cover. The curves leave out the "
        "defaults that cost nothing, and the means count them."
    )
    chapter.figure("figure_12", figures.insured_losses(insured), caption, insured)
