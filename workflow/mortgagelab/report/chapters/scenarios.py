"""The pool along given paths of the economy."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.scenarios import (
    FEW_LOANS,
    regional_bars,
    regional_maps,
    scenario_losses,
    scenario_paths,
    scenario_quarters,
)
from mortgagelab.figures.state_map import TILES
from mortgagelab.macro.scenario_files import HISTORY
from mortgagelab.report.chapter import Chapter
from mortgagelab.simulation.quarters import STRESS_TEST_QUARTERS

TITLE = "Scenarios"
_MONTHS_SHOWN = 120
_RATE_MONTHS = (0, 12, 24, 60)
_RATES = {
    "mortgage_rate": "Mortgage rate",
    "treasury_10y": "10-year Treasury",
    "index_rate": "Adjustable loans' index",
}
_MAPPED_FALL = 0.05  # the costliest scenario is mapped, and others if some region falls this far
_MOST_MAPPED, _MOST_BARS = 3, 12
_LOSSES = ["expected_loss", "nine_quarter_loss_rate"]  # first, to be in sight on a narrow screen
_SHARES = ["default_rate", "prepay_rate", "defaulted_balance", "severity"]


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
    shares = [*_LOSSES, *_SHARES] + ["pool_insurance"] * insured
    chapter.table(
        "summary",
        summary[["scenario", *shares, "loans"]],
        "Losses are shares of the starting balance, after insurance and undiscounted. The "
        "nine-quarter rate counts the defaults of the first 27 months, as a supervisory stress "
        "test does. The rates of default and prepayment are shares of the loans."
        + " The pool policy is applied to the expected losses, as if they were certain, and is "
        "left out of the nine-quarter rate." * insured,
        dict.fromkeys(shares, ".2%") | {"severity": ".1%"},
    )

    shown = _stack({name: path.drop(columns="month") for name, path in paths.items()})
    shown = shown[shown.month <= _MONTHS_SHOWN]
    chapter.heading("Each scenario's economy")
    caption = "The nation in the first ten years. Where scenarios agree, one line hides the others."
    chapter.figure("paths", scenario_paths(shown), caption, shown)
    _extremes(chapter, shown)
    _rates(chapter, shown)
    _quarters(chapter, summary, inputs.quarters)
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
    _regions(chapter, summary, inputs)


def _extremes(chapter: Chapter, paths: pd.DataFrame) -> None:
    table = paths.groupby("scenario", sort=False).agg(
        lowest_house_prices=("price_change", "min"),
        unemployment_at_start=("unemployment", "first"),
        highest_unemployment=("unemployment", "max"),
        lowest_mortgage_rate=("mortgage_rate", "min"),
        highest_mortgage_rate=("mortgage_rate", "max"),
    )
    caption = "The extremes of those years. House prices are changes since the start."
    chapter.table("economy", table.reset_index(), caption, dict.fromkeys(table, ".1%"))


def _quarters(chapter: Chapter, summary: pd.DataFrame, files: list[str]) -> None:
    chapter.heading("Quarter by quarter")
    tables = {name: pd.read_csv(file) for name, file in zip(summary.scenario, files, strict=True)}
    quarters = pd.concat(tables, names=["scenario"]).reset_index("scenario")
    quarters = quarters[
        ["scenario", "quarter", "balance", "cpr", "cdr", "loss", "cumulative_loss_rate"]
    ]
    start = quarters.groupby("scenario").balance.transform("first").to_numpy()
    shown = quarters.assign(
        month=3 * quarters.quarter - 3, balance=quarters.balance / start, loss=quarters.loss / start
    )
    shown = shown[shown.month <= _MONTHS_SHOWN]
    caption = (
        "The pool at the start of each quarter, and what it does in that quarter. Any loans that "
        "start in default count in the first quarter, and late loans soon after."
    )
    chapter.figure("speeds", scenario_quarters(shown), caption, shown)
    chapter.table(
        "quarters",
        quarters[quarters.quarter <= STRESS_TEST_QUARTERS],
        "The first nine quarters. scenarios/<scenario>/quarters.csv has them all.",
        dict.fromkeys(["balance", "loss"], ",.0f")
        | {"cpr": ".1%", "cdr": ".2%", "cumulative_loss_rate": ".2%"},
        folded=True,
    )


def _rates(chapter: Chapter, paths: pd.DataFrame) -> None:
    rates = paths[paths.month.isin(_RATE_MONTHS)].rename(columns=_RATES)
    rates = rates.melt(["scenario", "month"], list(_RATES.values()), "rate")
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


def _regions(chapter: Chapter, summary: pd.DataFrame, inputs: Any) -> None:
    chapter.heading("Regions")
    files = zip(summary.scenario, inputs.regions, inputs.regional_losses, strict=True)
    tables = {name: _falls_and_losses(paths, losses) for name, paths, losses in files}
    table = pd.concat(tables, names=["scenario"]).reset_index()
    by_cost = summary.sort_values("expected_loss", ascending=False).scenario.tolist()
    falling = [name for name in by_cost[1:] if tables[name].fall.max() >= _MAPPED_FALL]
    drawn = table[table.scenario.isin([by_cost[0], *falling][:_MOST_MAPPED])]
    balances = tables[by_cost[0]].balance.dropna()
    caption = (
        "The deepest fall in house prices from the start, within ten years, and the loss as a "
        "share of each region's balance. A region that a scenario does not name follows the "
        "nation, as strongly as it has in the past."
    )
    if balances[balances.index.isin(TILES)].sum() > balances.sum() / 2:
        drawn = drawn[drawn.region.isin(TILES)]
        note = (
            f" The loss of a state with under {FEW_LOANS} loans is not shaded beside larger ones."
        )
        chapter.figure("regions", regional_maps(drawn), caption + note, drawn)
    elif len(balances) > 1:
        drawn = drawn[drawn.region.isin(balances.nlargest(_MOST_BARS).index)]
        drawn = drawn.sort_values("balance", ascending=False, kind="stable")
        note = " The pool's largest regions are shown."
        chapter.figure("regions", regional_bars(drawn), caption + note, drawn)
    else:
        chapter.skipped("The map of prices and losses", "each loan's state or region on the tape")
        return
    chapter.table(
        "regional_losses",
        table.dropna(subset="loans"),
        "Each of the pool's regions in every scenario.",
        {"loans": ",.0f", "balance": ",.0f", "fall": ".1%", "expected_loss": ".2%"},
        folded=True,
    )


def _falls_and_losses(paths: str, losses: str) -> pd.DataFrame:
    prices = pd.read_csv(paths, converters={"region": str}).dropna(subset="price_change")
    early = prices.groupby("region").head(_MONTHS_SHOWN // 3 + 1)
    fall = early.groupby("region").price_change.min().abs().rename("fall")
    table = pd.read_csv(losses, converters={"region": str}).set_index("region")
    return table.join(fall, how="outer")[["loans", "balance", "fall", "expected_loss"]]


def _stack(tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["scenario", "month"]).reset_index()
