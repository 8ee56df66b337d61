"""The pool along given paths of the economy."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.scenarios import scenario_losses, scenario_maps, scenario_paths
from mortgagelab.figures.state_map import TILES
from mortgagelab.macro.scenario_files import HISTORY
from mortgagelab.report.chapter import Chapter
from mortgagelab.states import NATION

TITLE = "Scenarios"
_MONTHS_SHOWN = 120
_RATE_MONTHS = (0, 12, 24, 60)
_MAPPED_FALL = 0.05  # a scenario is mapped if some state falls this far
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
    _rates(chapter, shown)
    _regions(chapter, dict(zip(summary.scenario, inputs.regions, strict=True)))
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


def _rates(chapter: Chapter, paths: pd.DataFrame) -> None:
    rates = paths[paths.month.isin(_RATE_MONTHS)].melt(
        ["scenario", "month"], ["mortgage_rate", "treasury_10y", "index_rate"], "rate"
    )
    table = rates.pivot_table("value", ["rate", "scenario"], "month", sort=False).add_prefix(
        "month_"
    )
    chapter.table(
        "rates",
        table.reset_index(),
        "Interest rates in each scenario. One that a scenario does not set, even the baseline, "
        "moves towards its long-run level, and so changes prepayments.",
        dict.fromkeys(table, ".2%"),
    )


def _regions(chapter: Chapter, files: dict[str, str]) -> None:
    falls = {}
    for name, file in files.items():
        table = pd.read_csv(file, converters={"region": str}).dropna(subset="price_change")
        early = table.groupby("region").head(_MONTHS_SHOWN // 3 + 1)
        fall = early.groupby("region").price_change.min().abs().rename("fall")
        if fall.drop(NATION).max() >= _MAPPED_FALL:
            falls[name] = fall
    if not falls:
        return
    table = pd.concat(falls, names=["scenario"]).reset_index()
    caption = (
        "The deepest fall in house prices from the start, within ten years. A region that a "
        "scenario does not name follows the nation, as strongly as it has in the past."
    )
    if len(states := table[table.region.isin(TILES)]):
        chapter.figure("regions", scenario_maps(states), caption, states)
    else:
        chapter.table("regions", table, caption, {"fall": ".1%"}, folded=True)


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["scenario", "month"]).reset_index()
