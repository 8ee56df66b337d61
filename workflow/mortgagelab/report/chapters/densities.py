"""How the economy's past forecasts compare with what followed."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.economy import past_fans, pit_histograms
from mortgagelab.macro.densities import HORIZONS
from mortgagelab.report.chapter import Chapter
from mortgagelab.states import NATION

TITLE = "Backtest of the economy"
_EDGES = np.linspace(0, 1, 11)
_FORMATS = dict.fromkeys(["coverage_90", "below_1", "above_99"], ".1%") | {"crps": ".4f"}


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    summary, outcomes = pd.read_csv(inputs.summary), pd.read_parquet(inputs.outcomes)
    if "hpi" not in set(summary.series):
        chapter.skipped("The backtest of the economy", "15 years of every national series")
        return
    chapter.text(
        f"The models were refitted at {outcomes.origin.nunique()} origins from "
        f"{outcomes.origin.min()} to {outcomes.origin.max()}, each time to what was known by then. "
        "The 90% band should hold 90% of outcomes, and 1% should lie beyond each of the 1% and 99% "
        "quantiles. The continuous ranked probability score (CRPS) rewards a narrow band that is "
        "right, and lower is better. Forecasts overlap and states move together, so the outcomes "
        "are worth far fewer independent ones."
    )
    summary = summary.sort_values(["series", "horizon_months"], kind="stable")
    prices = summary.series == "hpi"
    caption = "Log house prices of the nation and the states."
    chapter.table("prices", summary[prices].drop(columns="series"), caption, _FORMATS)
    chapter.table("others", summary[~prices], "The other series.", _FORMATS, folded=True)

    shown = outcomes.horizon_months.isin(HORIZONS) & outcomes.series.isin(["hpi", "unemployment"])
    groups = outcomes[shown].groupby(["series", "horizon_months", "model"]).pit
    shares = groups.apply(_histogram).droplevel(-1).reset_index()
    caption = "Where outcomes fell among the paths. High ends mean that a model is too sure."
    chapter.figure("pit", pit_histograms(shares), caption, shares)

    nation = outcomes[(outcomes.series == "hpi") & (outcomes.region == NATION)]
    ends = nation[nation.horizon_months == nation.horizon_months.max()]
    growth = ends.groupby("origin")["observed"].first().sort_values()
    fans = nation[nation.origin.isin(growth.index[[0, len(growth) // 2, -1]])]
    fans = fans.drop(columns=["series", "region"])
    caption = "Forecasts from the origins that the worst, a middling and the best years followed."
    chapter.figure("fans", past_fans(fans), caption, fans)


def _histogram(pits: pd.Series) -> pd.DataFrame:
    shares = np.histogram(pits, _EDGES)[0] / len(pits)
    return pd.DataFrame({"low": _EDGES[:-1], "high": _EDGES[1:], "share": shares})
