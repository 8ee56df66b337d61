"""Allowances under CECL and IFRS 9, and capital."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.reserves import by_segment, tornado
from mortgagelab.report.chapter import Chapter
from mortgagelab.risk.reserves import ALLOWANCES
from mortgagelab.risk.sensitivities import PHASE_IN_MONTHS

TITLE = "Reserves and capital"
_MEASURES = {
    "loss_12m": "Expected loss from defaults in 12 months",
    "ifrs9": "IFRS 9 allowance",
    "cecl": "CECL allowance (lifetime expected loss)",
    "loss_undiscounted": "Lifetime expected loss, undiscounted",
    "irb_expected_loss": "Basel expected loss",
    "risk_weighted_assets": "Basel risk-weighted assets",
    "irb_capital": "Basel IRB capital",
    "economic_capital": "Simulated economic capital",
}
_SHOWN = ["loss_12m", "ifrs9", "cecl", "irb_capital", "economic_capital"]
_PERCENT = dict.fromkeys([*_MEASURES, "loss_lifetime", "share_of_balance"], ".2%")
_DRAWN = {"fico": "FICO score", "ltv": "Original LTV", "stage": "Stage"}


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    amounts = pd.read_csv(inputs.segments, converters={"segment": str})
    shares = _as_shares(amounts, list(_MEASURES))
    total = shares.iloc[0]
    chapter.headline(
        "What should be set aside?",
        f"{total.cecl:.2%} under CECL",
        f"{total.ifrs9:.2%} of the balance under IFRS 9; Basel capital is {total.irb_capital:.2%}",
    )
    rate = config.reserves.discount_rate
    chapter.text(
        "Each loan is followed to maturity along each scenario below. Its losses, after primary "
        "mortgage insurance and before any pool policy, are weighted over the scenarios and "
        f"discounted at {'its own rate' if rate is None else f'{rate:.2%} a year'}. The weights "
        "and the staging rule are judgments, set under reserves in the config."
    )
    _forecast_period(chapter, config)
    summary = {
        "measure": list(_MEASURES.values()),
        "amount": amounts.loc[0, list(_MEASURES)].to_numpy(float),
        "share_of_balance": total[list(_MEASURES)].to_numpy(float),
    }
    chapter.table(
        "summary", pd.DataFrame(summary), "The whole pool.", _PERCENT | {"amount": ",.0f"}
    )
    scenarios = pd.read_csv(inputs.scenarios, converters={"scenario": str})
    losses = ["loss_12m", "ifrs9", "loss_lifetime", "loss_undiscounted"]
    reverts = config.reserves.forecast_months is not None
    losses += ["cecl"] * reverts
    weighted = scenarios.weight @ scenarios[["balance", *losses]]
    scenarios.loc[len(scenarios)] = {"scenario": "All, weighted", "weight": 1.0, **weighted}
    chapter.table(
        "scenarios",
        _as_shares(scenarios, losses)[["scenario", "weight", *losses]],
        "Each scenario alone, as shares of the balance, with the loans' stages held."
        + " The lifetime loss is discounted, and is the CECL allowance." * (not reverts),
        _PERCENT | {"weight": ".1%"},
    )
    _sensitivities(chapter, pd.read_csv(inputs.sensitivities), amounts.loans[0])
    _stages(chapter, shares, config)
    _capital(chapter, shares, config)


def _forecast_period(chapter: Chapter, config: Config) -> None:
    settings = config.reserves
    if settings.forecast_months is None:
        chapter.text(
            "CECL follows each scenario to its end. For a forecast period that is followed by a "
            "reversion to history, set reserves.forecast_months."
        )
        return
    pace = f"over {settings.reversion_months} months" if settings.reversion_months else "at once"
    chapter.text(
        f"CECL follows each scenario for {settings.forecast_months} months. Unemployment, interest "
        f"rates and the growth of house prices then move {pace} to their averages of the last "
        f"{settings.history_years} years, or of all the data if there are fewer. IFRS 9, the "
        "lifetime loss and capital follow each scenario to its end."
    )


def _sensitivities(chapter: Chapter, moves: pd.DataFrame, loans: int) -> None:
    chapter.heading("What moves the allowance")
    sampled = moves.loans.min() < loans
    chapter.text(
        "Each assumption is moved down and up while the others stay. A move in the economy is "
        f"added to every scenario. It builds up over {PHASE_IN_MONTHS} months and then stays. "
        "Loans are staged afresh after each move. The sizes of the moves are judgments, set under "
        "reserves.sensitivities, and are not equally likely."
        + (
            f" Moves that need a new projection are measured on a sample of {moves.loans.min():,} "
            f"of the {loans:,} loans."
        )
        * int(sampled)
    )
    caption = "Each bar gives the change in the allowance, and in brackets the move behind it."
    caption += " An assumption that changes nothing is left out."
    chapter.figure("tornado", tornado(moves), caption, moves)
    table, formats = moves[["assumption", "move"]].copy(), dict[str, str]()
    for name in ALLOWANCES:
        change = moves[f"{name}_change"]
        base = moves[name] - change
        table[f"{name}_change"], table[f"{name}_relative"] = change, change / base
        formats |= {f"{name}_change": "+z,.0f", f"{name}_relative": "+z.1%"}
        if sampled:
            table[f"{name}_std_error"] = moves[f"{name}_std_error"] / base
            formats[f"{name}_std_error"] = ".1%"
    caption = "The changes in money, and relative to the allowance. A pt is a percentage point."
    chapter.table("sensitivities", table, caption, formats, folded=True)


def _stages(chapter: Chapter, shares: pd.DataFrame, config: Config) -> None:
    rule = config.reserves.staging
    chapter.heading("Stages")
    chapter.bullets(
        [
            f"Stage 3: {rule.stage_3_payments} or more payments behind, non-performing or in "
            "default. The allowance is the balance less the cash that is expected, discounted.",
            f"Stage 2: {rule.stage_2_payments} or more payments behind, in forbearance or "
            f"bankruptcy, or with a 12-month PD at least {rule.pd_ratio:g} times, and "
            f"{100 * rule.pd_increase:g} points above, what could be foreseen at its origination. "
            "IFRS 9 reserves the lifetime loss.",
            "Stage 1: all others. IFRS 9 reserves the loss from defaults in the next 12 months.",
        ]
    )
    stages = shares[shares.by == "stage"].rename(columns={"segment": "stage"})
    chapter.table(
        "stages",
        stages[["stage", "loans", "balance", *_SHOWN[:3]]],
        "Losses are shares of each stage's balance.",
        _PERCENT,
    )
    states = shares[shares.by == "payment_state"].rename(columns={"segment": "payment_state"})
    if len(states) > 1:
        chapter.table(
            "states",
            states[["payment_state", "loans", "balance", "cecl", "loss_undiscounted"]],
            "The same by payment state, which scenarios, the simulation and the deal share.",
            _PERCENT,
        )


def _capital(chapter: Chapter, shares: pd.DataFrame, config: Config) -> None:
    chapter.heading("Capital and segments")
    chapter.text(
        f"Basel's formula covers one year at {100 * config.reserves.capital.level:g}%. It is given "
        "each loan's weighted 12-month PD and its highest LGD among the scenarios. That PD is for "
        "the coming year, where a supervisor asks for a long-run average. Economic capital is the "
        f"simulated {100 * config.risk.contributions.level:g}% value at risk less the expected "
        f"loss, over {config.simulation.horizon_months} months and undiscounted, so the two need "
        "not agree. A small segment's economic capital is noisy, and can be negative."
    )
    by = next(name for name in _DRAWN if (shares.by == name).any())
    known = (shares.by == by) & (shares.segment != "unknown")
    drawn = shares.loc[known, ["segment", "loans", "balance", *_SHOWN]]
    chapter.figure(
        "by_segment", by_segment(drawn, _DRAWN[by]), "Allowances and capital by segment.", drawn
    )
    chapter.table(
        "segments",
        shares[["by", "segment", "loans", "balance", *_SHOWN]],
        "Every segment, as shares of its balance. reserves/loans.csv has each loan.",
        _PERCENT,
        folded=True,
    )


def _as_shares(table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    return table.assign(**{column: table[column] / table.balance for column in columns})
