"""The pool along given paths of the economy."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.scenarios import scenario_losses, scenario_paths
from mortgagelab.macro.scenario_files import HISTORY
from mortgagelab.report.chapter import Chapter

TITLE = "Scenarios"
_MONTHS_SHOWN = 120
_SHARES = ["default_rate", "prepay_rate", "defaulted_balance", "severity", "expected_loss"]


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    summary = pd.read_csv(inputs.summary, converters={"scenario": str})
    paths = {n: pd.read_csv(p) for n, p in zip(summary.scenario, inputs.economies, strict=True)}
    months = config.simulation.horizon_months
    from_origination = config.as_of == "origination" and HISTORY in paths
    # Under as_of: origination, history runs another pool, over other years, than the rest.
    comparable = summary[summary.scenario != HISTORY] if from_origination else summary
    if len(comparable) > 1:
        worst, best = (comparable.sort_values("expected_loss").iloc[n] for n in (-1, 0))
        chapter.headline(
            "What does the worst scenario cost?",
            f"{worst.expected_loss:.2%}",
            f"of the balance under {worst.scenario}, against {best.expected_loss:.2%} under "
            f"{best.scenario}",
        )
    chapter.text(
        f"Each scenario is one path of the economy, along which every loan is followed for up to "
        f"{months} months. The results are expectations, with no sampling and no frailty. What a "
        "scenario leaves out comes from the model of the economy with its shocks at zero. Such a "
        "path is smoother than any real one, so a calm scenario usually loses less than the "
        "simulation's mean."
    )
    if HISTORY in paths:
        chapter.text(
            "The scenario history follows each series for as long as it was observed."
            + " It starts each loan at its own origination, and is charted from the earliest."
            * from_origination
        )
    insured = config.insurance.pool.limit > 0
    shares = _SHARES + ["pool_insurance"] * insured
    chapter.table(
        "summary",
        summary[["scenario", "loans", *shares]],
        "Rates are shares of the loans. The defaulted balance and the loss are shares of the "
        "starting balance, after insurance and undiscounted."
        + " The pool policy is applied to the expected losses, as if they were certain."
        * insured,
        dict.fromkeys(shares, ".2%") | {"severity": ".1%"},
    )

    shown = _stack({name: path.drop(columns="month") for name, path in paths.items()})
    shown = shown[shown.month <= _MONTHS_SHOWN]
    chapter.figure(
        "paths", scenario_paths(shown), "The nation in each scenario's first ten years.", shown
    )
    cumulative = _stack(
        {
            row.scenario: pd.read_csv(file, index_col="month")[["default", "loss"]].cumsum()
            / row.balance
            for row, file in zip(summary.itertuples(), inputs.cash_flows, strict=True)
        }
    )
    chapter.figure(
        "losses",
        scenario_losses(cumulative),
        "Expected defaults and losses. A loss is booked in the month of default"
        + (", before the pool policy." if insured else "."),
        cumulative,
    )


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["scenario", "month"]).reset_index()
