"""Tests of what section 6.4 says of the four products. claims.py runs them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortgagelab.contracts.workout import PRODUCTS
from mortgagelab.studies.kabai.replay import mean_outcomes
from mortgagelab.studies.kabai.results import Tables

Finding = tuple[str, str, float, str]
WORKOUTS, ABMS = list(PRODUCTS[1:]), ["ABM", "ABM-NPL"]
# Where the paper divides low starting LTVs from high ones
DIVIDING_LTV = 0.85
_ALIKE, _RARELY = 0.05, 0.01
_EARLY_MONTHS = 120
_IRR_NAMES = {"irr_equation_21": "IRR by equation 21", "irr": "IRR of expected cash"}


def by_ltv(table: pd.DataFrame, column: str, how: str = "last") -> pd.DataFrame:
    """Starting LTVs by products."""
    return table.pivot_table(column, "starting_ltv", "product", how, dropna=False)[list(PRODUCTS)]


def option(tables: Tables) -> Iterator[Finding]:
    table = tables["option_payoff"]
    payoff = by_ltv(table, "payoff", "mean").mean()
    if not payoff.ABM > 0:
        return
    ratio = payoff.FRM / payoff.ABM
    yield (
        "figure 21",
        "the ABM's payoff is two orders of magnitude below the FRM's",
        round(np.log10(ratio)) == 2,
        f"The FRM's mean payoff is {ratio:.1f} times the ABM's",
    )
    gap = payoff["ABM-NPL"] / payoff.ABM - 1
    evidence = f"Their means differ by {gap:.1%}, and {_ALIKE:.0%} is allowed"
    yield "figure 22", "the two ABMs have the same payoff", abs(gap) < _ALIKE, evidence
    fixed = table[table["product"] == "FRM"]
    early = fixed.payoff[fixed.month <= _EARLY_MONTHS].sum() / fixed.payoff.sum()
    evidence = f"They hold {early:.0%} of it"
    yield "figure 21", "the FRM's payoff lies mostly in the first ten years", early > 0.5, evidence
    shares = by_ltv(table, "in_the_money", "mean").CWM
    if len(below := shares[shares.index < 1]):
        yield (
            "figure 22",
            "the CWM's option is almost never in the money from an LTV below 1",
            below.max() < _RARELY,
            f"In {below.max():.1%} of months from {below.idxmax():g}, and {_RARELY:.0%} is allowed",
        )


def costs(tables: Tables) -> Iterator[Finding]:
    curves = tables["curves"]
    exhibits = {"default_rate": 18, "principal_loss": 19, "interest_shortfall": 20}
    for column, number in exhibits.items():
        final, name = by_ltv(curves, column), column.replace("_", " ")
        if len(final) > 1:
            span = final.max() - final.min()
            item = f"the FRM's {name} is the most sensitive to LTV"
            evidence = f"Range over starting LTVs: {_listed(span)}"
            yield f"figure {number}", item, span.idxmax() == "FRM", evidence
        item, mean = f"the workouts have a lower {name}", final.mean()
        evidence = f"Mean over starting LTVs: {_listed(mean)}"
        yield "figure 24", item, (mean[WORKOUTS] < mean.FRM).all(), evidence
    mean = by_ltv(curves, "total_cost").mean()
    apart, within = mean.FRM - mean[WORKOUTS].max(), np.ptp(mean[WORKOUTS])
    item = "the workouts differ less from each other than from the FRM"
    yield "figure 24", item, apart > within, f"Mean total cost: {_listed(mean)}"
    peak, final = by_ltv(curves, "principal_loss", "max"), by_ltv(curves, "principal_loss")
    regained = (peak - final)["ABM-NPL"].max()
    evidence = f"Its cumulative loss ends at most {regained:.4%} of the loan below its peak"
    yield "figure 19", "ABM-NPL recovers some of its loss", regained > 1e-9, evidence
    shortfall = by_ltv(curves, "interest_shortfall")
    if len(low := shortfall[shortfall.index < DIVIDING_LTV]):
        item = "the CWM's interest shortfall is the largest below an LTV of 0.85"
        evidence = f"Mean over those LTVs: {_listed(low.mean())}"
        yield "figure 20", item, (low.idxmax(axis=1) == "CWM").all(), evidence


def returns(tables: Tables, irr: str = "irr_equation_21") -> Iterator[Finding]:
    rates = by_ltv(tables["prices"], irr)
    low, high = rates.index < DIVIDING_LTV, rates.index > DIVIDING_LTV
    for item, rows, better, worse in [
        ("the ABM beats the FRM at low LTVs", low, "ABM", "FRM"),
        ("the ABM beats the FRM at high LTVs", high, "ABM", "FRM"),
        ("the CWM trails the FRM below an LTV of 0.85", low, "FRM", "CWM"),
        ("the CWM beats the FRM above an LTV of 0.85", high, "CWM", "FRM"),
        ("ABM-NPL beats the ABM", rates.index > 0, "ABM-NPL", "ABM"),
    ]:
        if rows.any():
            gap = 1e4 * (rates[better] - rates[worse])[rows]
            listed = ", ".join(f"{points:+.3f} at {ltv:g}" for ltv, points in gap.items())
            evidence = f"{_IRR_NAMES[irr]}, {better} less {worse}, in basis points: {listed}"
            yield "figure 23", item, (gap > 0).all(), evidence


def replay(tables: Tables) -> Iterator[Finding]:
    means, vintages = mean_outcomes(tables["replay"]), tables["replay_vintages"]
    over = f"Mean of {len(vintages)} vintages of {vintages.loans.sum():,} loans"
    for exhibit, item, column, products, sign in [
        ("figure 25", "the workouts default less on history", "default_rate", WORKOUTS, -1),
        ("figure 26", "the workouts lose less principal", "principal_loss", WORKOUTS, -1),
        ("figure 27", "the ABMs miss less interest than the FRM", "interest_shortfall", ABMS, -1),
        ("figure 27", "the CWM misses more than the FRM", "interest_shortfall", ["CWM"], 1),
        ("section 6.4.2", "the workouts cost less in all", "total_cost", WORKOUTS, -1),
    ]:
        holds = (sign * (means[column][products] - means[column].FRM) > 0).all()
        yield exhibit, item, holds, f"{over} on {vintages['index'][0]}: {_listed(means[column])}"


def _listed(values: pd.Series) -> str:
    return ", ".join(f"{product} {value:.2%}" for product, value in values.items())
