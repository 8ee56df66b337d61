"""The economic series, their model and its simulated futures."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.economy import fan_charts
from mortgagelab.macro.estimates import LongHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.report.chapter import Chapter
from mortgagelab.resources import SHIPPED_ESTIMATES
from mortgagelab.states import NATION

TITLE = "The economy"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    model, fan = EconomyModel.load(inputs.model), pd.read_csv(inputs.fan, parse_dates=["month"])
    count = "two CIR factors" if len(model.curve.factors) == 2 else "one CIR factor"
    chapter.text(
        f"The {model.settings.model} model of the economy was fitted from "
        f"{model.settings.fit_from}, and saw nothing after {model.as_of}. The Treasury curve has "
        f"{count}, and misses the published yields by {1e4 * model.rmse:.1f} basis points (root "
        "mean square). It drives LIBOR and the mortgage rate. States follow the nation and metros "
        "their states, each with shocks of its own. The same equations run for the whole horizon."
    )
    if model.housing:
        estimate, (growth, gap, _) = model.housing.estimate, model.housing.start[NATION]
        chapter.text(
            f"House prices follow a cycle that was learnt from {estimate.country_years:,} years "
            f"of 18 countries, from 1870 to {estimate.until}. The nation starts with growth of "
            f"{growth:.1%} over the last year, and {abs(gap):.1%} "
            f"{'above' if gap > 0 else 'below'} its 20-year trend (both in logs). Falls in prices "
            f"raise unemployment. {LongHistory.load(SHIPPED_ESTIMATES).credit}"
        )
    else:
        chapter.text("House prices swing only as they did in the fitted years.")
    chapter.figure(
        "fan",
        fan_charts(fan),
        f"The national economy as simulated from {model.as_of}, beside what was observed.",
        fan,
    )
    later = fan[fan.month > model.as_of].dropna(subset="observed")
    inside = later.observed.between(later.q1, later.q99).groupby(later.series).mean()
    if {"hpi", "unemployment"} <= set(inside.index):
        chapter.text(
            f"In the observed months since, house prices lay within the 98% band "
            f"{inside.hpi:.0%} of the time, and unemployment "
            f"{inside.unemployment:.0%}."
        )
    chapter.table(
        "swings",
        pd.read_csv(inputs.swings),
        "Are the simulated swings of the right size? Standard deviations of the change over some "
        "years, in the fitted period and in simulation. House prices (hpi) are in logs, and "
        "states and metros show their median.",
        {"observed": ".2%", "simulated": ".2%"},
        folded=True,
    )
    errors = pd.Series(model.curve_rmse).rename_axis("series") * 1e4
    chapter.table(
        "curve",
        errors.reset_index(name="basis_points"),
        "Root mean square error of the yield curve, by maturity.",
        {"basis_points": ".1f"},
        folded=True,
    )
    chapter.table(
        "parameters", model.parameters(), "Parameters of the national equations.", folded=True
    )
    chapter.table(
        "coverage", pd.read_csv(inputs.coverage), "The series that were read.", folded=True
    )
    if not chapter.synthetic:
        chapter.text(
            "The series are published by the Federal Housing Finance Agency, the Bureau of Labor "
            "Statistics, the Federal Reserve and Freddie Mac, unless you supplied your own."
        )
