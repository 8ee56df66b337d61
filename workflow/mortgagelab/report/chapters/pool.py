"""The pool's record so far, and every override of the models."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.hazards.arrears import DEFAULTS, STATES, TYPICAL_LTV, ArrearsModel
from mortgagelab.hazards.model import STATUS_MONTHS, HazardModel
from mortgagelab.report.chapter import Chapter

TITLE = "Seasoning and overrides"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    source = "were fitted to this tape" if config.model == "fit" else f"come from {config.model}"
    chapter.text(f"The loan models {source}.")
    if config.model == "fit" and _sees_ahead(config):
        chapter.text(
            f"The fit uses any months of the tape after {config.as_of} too, so the simulation from "
            "then has hindsight. For a forecast without it, set fit.until to as_of."
        )
    if config.model != "fit":
        coefficients = pd.read_csv(inputs.coefficients)[
            ["model", "factor", "coefficient", "std_error"]
        ]
        chapter.table("coefficients", coefficients, "Their coefficients.", folded=True)
        chapter.skipped(
            "Fitting, with its binning, LTV bands and severity",
            "`model: fit` and a tape with history",
        )
    if inputs.get("to_date"):
        _record(chapter, inputs, config)
    else:
        chapter.skipped(
            "The comparison with the pool's record", "a tape that follows loans through time"
        )
    if inputs.get("arrears") and config.seasoning.late_loans == "roll":
        _arrears(chapter, inputs)
    scales = {name: HazardModel.load(inputs[name]).status_scales for name in ("default", "prepay")}
    if config.seasoning.by_status and all(scales.values()):
        chapter.table(
            "status",
            pd.DataFrame(
                {"status": ["current", "30 days late", "60 days late", "90 or more"]} | scales
            ),
            f"Multiples of the baselines in the first {STATUS_MONTHS} months, by a loan's status "
            "at the start. They apply to late loans only if seasoning.late_loans is scale.",
        )
    overrides = pd.read_csv(inputs.overrides)
    if len(overrides):
        formats = {"share_of_balance": ".1%", "lowest": ".3f", "highest": ".3f"}
        chapter.table("overrides", overrides, "The multipliers in force.", formats)
    else:
        chapter.text("No multiplier is in force.")


def _arrears(chapter: Chapter, inputs: Any) -> None:
    model = ArrearsModel.load(inputs.arrears)
    pool = pd.read_parquet(inputs.pool, columns=["payment_state", "balance"])
    totals = pool.groupby("payment_state").balance.agg(loans="size", balance="sum")
    states = totals.reindex(STATES, fill_value=0).reset_index()
    chapter.table(
        "payment_states",
        states.assign(share_of_balance=states.balance / states.balance.sum()),
        f"The pool by payment state. A loan is in default from {30 * model.default_payments} days "
        "late, or in foreclosure, and then pays nothing until it is cured or its house is sold.",
        {"balance": ",.0f", "share_of_balance": ".2%"},
    )
    rows = min(len(model.moves), model.default_payments - 1)
    moves = pd.DataFrame([row.model_dump() for row in model.moves[:rows]])
    moves.insert(0, "payment_state", STATES[1 : rows + 1])
    moves["defaults_before_a_cure"] = model.transitions()[1, 1 : rows + 1, DEFAULTS]
    chapter.table(
        "roll_rates",
        moves,
        f"What a late loan does in a month, at an LTV of {TYPICAL_LTV:.0%}. More equity makes it "
        f"likelier to recover. The default hazard is {model.relapse:.1f} times as high after a "
        f"cure, and {model.modified:.1f} times after a modification.",
        dict.fromkeys(moves.columns[1:], ".1%"),
    )


def _sees_ahead(config: Config) -> bool:
    if config.as_of in ("latest", "origination"):
        return False
    return config.fit.until == "latest" or config.fit.until > config.as_of


def _record(chapter: Chapter, inputs: Any, config: Config) -> None:
    record = pd.read_csv(inputs.to_date).set_index("measure").amount
    measures = pd.read_csv(inputs.summary).set_index("measure").value
    record["future_loss"] = measures["expected_loss"] * measures["balance"]
    record["lifetime_loss"] = record[["realised_loss", "pending_loss", "future_loss"]].sum()
    chapter.table(
        "lifetime",
        record.reset_index().assign(
            share_of_original=lambda t: t.amount / record["original_balance"]
        ),
        "Losses of all loans reported so far: realised, estimated on unresolved defaults (before "
        "insurance), and simulated for those still outstanding.",
        {"amount": ",.0f", "share_of_original": ".2%"},
    )
    applied = (
        "These scales apply to the pool."
        if config.seasoning.mid_course
        else "These scales are switched off."
    )
    chapter.table(
        "mid_course",
        pd.read_csv(inputs.scales),
        f"Events and mean severity in the last {config.seasoning.window_months} months. {applied}",
    )
