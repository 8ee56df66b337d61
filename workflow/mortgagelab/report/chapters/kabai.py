"""Kabai (2013): auto-workout mortgages."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures import kabai_data as draw
from mortgagelab.figures.hazards import ltv_bands_by_year
from mortgagelab.figures.kabai_products import example_loan, example_losses
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.chapters.kabai_pricing import (
    NEEDS_BANDS,
    add_implied,
    add_pool,
    add_pricing,
    add_replay,
)
from mortgagelab.report.scores import add_scorecard
from mortgagelab.studies.kabai.prices import INDEX_NAMES
from mortgagelab.studies.kabai.results import Tables, load_tables

TITLE = "Kabai (2013): auto-workout mortgages"
_FEWEST_PLOTTED_DEFAULTS = 5


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    tables = load_tables(inputs.tables)
    chapter.text(
        "A workout mortgage cuts the debt when house prices fall, so that fewer borrowers walk "
        "away. The adjustable balance mortgage (ABM) caps the debt at the house's indexed value. "
        "ABM-NPL does so too, but collects the principal later. The continuous workout mortgage "
        "(CWM) scales the debt by any fall since origination. Each is set against the fixed-rate "
        "mortgage (FRM). The paper's default probabilities are only plotted, so its figures from "
        "10 on are made anew from this run's data."
    )
    _add_example(chapter, tables)
    _add_prices(chapter, tables, config)
    _add_behaviour(chapter, tables, config)
    _add_backtest(chapter, tables, config)
    add_pricing(chapter, tables, config.kabai)
    add_replay(chapter, tables, config.kabai)
    add_pool(chapter, tables)
    add_implied(chapter, tables, config.kabai)
    _add_findings(chapter, inputs.scores)


def _add_example(chapter: Chapter, tables: Tables) -> None:
    chapter.heading("The ten-period example")
    example = tables["example"]
    for number, product in ((3, "FRM"), (4, "ABM"), (5, "CWM"), (6, "ABM-NPL")):
        caption = (
            f"Figure {number}. One million lent as the {product}, while the house halves in value "
            "and recovers."
        )
        rows = example[example["product"] == product]
        chapter.figure(f"figure_{number}", example_loan(example, product), caption, rows, False)
    caption = "Figure 7. Payments lost to date, as a share of the FRM's, in present value."
    chapter.figure("figure_7", example_losses(example), caption, example, False)
    totals = tables["example_totals"]
    formats = {name: ".2%" if name.endswith("share") else ",.0f" for name in totals}
    chapter.table("example_totals", totals, "The example's totals.", formats, folded=True)


def _add_prices(chapter: Chapter, tables: Tables, config: Config) -> None:
    chapter.heading("House prices and the economy")
    settings, rates = config.kabai.prices, tables["mortgage_rate"]
    caption = "Figure 2. The 30-year mortgage rate."
    chapter.figure("figure_2", draw.rate_history(rates, "Mortgage rate"), caption, rates)
    if "normality" in tables:
        test, houses, changes = tables["normality"].iloc[0], tables["houses"], tables["increments"]
        caption = (
            f"Figure 12. Single houses around {INDEX_NAMES[test.series]} for {test.region}. The "
            f"assumed variance after t quarters is a t + b t^2, with a = "
            f"{settings.dispersion_a:g} and b = {settings.dispersion_b:g}."
        )
        chapter.figure("figure_12", draw.single_houses(houses), caption, houses)
        caption = (
            f"Figure 17. The index's {test.observations} changes over {test.step_months} "
            f"month{'s' * int(test.step_months > 1)}. The Kolmogorov-Smirnov distance from the "
            f"normal is {test.statistic:.3f} (p = {test.p_value:.2g}, as if they were independent)."
        )
        chapter.figure("figure_17", draw.normality(changes.increment), caption, changes)
    else:
        chapter.skipped("The test of normality", "house prices from before kabai.prices.until")
    jobless = tables["unemployment"]
    caption = f"Figure 15. Unemployment in {jobless.region[0]}."
    chapter.figure("figure_15", draw.rate_history(jobless, "Unemployment rate"), caption, jobless)
    trends = tables["bootstrap"]
    caption = (
        f"Paths are drawn from {trends['sample'][0]}, in blocks of {settings.mean_block_months:g} "
        "months on average. The table has the standard deviation of log growth over some years, "
        "and the share of spans in which prices fall. Single months would lose the trends."
    )
    shown = trends.drop(columns="sample")
    chapter.table("bootstrap", shown, caption, dict.fromkeys(shown.columns[1:], ".1%"))


def _add_behaviour(chapter: Chapter, tables: Tables, config: Config) -> None:
    chapter.heading("Default by LTV")
    if "bands" not in tables:
        chapter.skipped("The estimate of default by LTV", NEEDS_BANDS)
        return
    chapter.text(f"The bands come from {tables['behaviour'].source[0]}.")
    if "outcomes" in tables:
        ends, timing = tables["outcomes"], tables["default_timing"]
        caption = "Figure 10. How the loans ended. Default is as tape.default_definition has it."
        chapter.figure("figure_10", draw.outcomes(ends), caption, ends)
        caption = "Figure 11. Defaults by calendar quarter and vintage."
        chapter.figure("figure_11", draw.default_timing(timing), caption, timing)
    if "backtest" in tables:
        curves = tables["backtest"][["vintage", "month", "realised"]]
        caption = "Figure 13. Cumulative default by vintage, with prepayment as a competing exit."
        chapter.figure("figure_13", draw.realised_defaults(curves), caption, curves)
    if "bands_by_year" in tables:
        by_year, fewest = tables["bands_by_year"], _FEWEST_PLOTTED_DEFAULTS
        caption = f"Figure 14. Default by LTV and year, in bands with {fewest} defaults or more."
        figure = ltv_bands_by_year(by_year, tables["bands"], fewest)
        chapter.figure("figure_14", figure, caption, by_year)
    caption = (
        "The bands. From the lowest up, they are pooled until a group holds "
        f"{config.kabai.behaviour.min_band_defaults} defaults. The simulations use the pooled PD."
    )
    formats = dict.fromkeys(["monthly_pd", "pd_low", "pd_high", "pooled_pd"], ".3%")
    chapter.table("bands", tables["bands"], caption, formats, folded=True)


def _add_backtest(chapter: Chapter, tables: Tables, config: Config) -> None:
    chapter.heading("Backtest")
    if "backtest" not in tables:
        needs = (
            f"a tape that follows loans through time, with {config.kabai.behaviour.min_defaults} "
            f"defaults and a vintage of {config.kabai.backtest.min_loans} loans"
        )
        chapter.skipped("The backtest", needs)
        return
    curves, models, grid = tables["backtest"], tables["models"], tables["grid"]
    chapter.text(
        "Each vintage runs along its observed house prices and prepays at its observed rate. All "
        "vintages share one set of probabilities, estimated on these same loans unless "
        "kabai.behaviour.bands_file is set. The threshold and the double trigger are Schelkle's."
    )
    caption = "Figure 16. Cumulative default, realised and under each model. Curves can coincide."
    chapter.figure("figure_16", draw.backtest_curves(curves), caption, curves)
    caption = (
        "Each model at its best parameter: an LTV, a monthly probability, none, and a look-back in "
        "months. Variance explained is the gain on giving every vintage the mean realised curve."
    )
    named = models.assign(model=[draw.MODELS[model][0] for model in models.model])
    chapter.table("models", named, caption, {"rmse": ".2%", "variance_explained": ".0%"})
    chapter.figure("grid_search", draw.grid_search(grid), "The search for each parameter.", grid)


def _add_findings(chapter: Chapter, path: str) -> None:
    chapter.heading("What matches")
    scores = pd.read_csv(path)
    real = scores.query("data == 'real' and reading == 'stated'")
    if real.empty:
        chapter.text(
            "All but the example needs real data: on synthetic data none counts as a match."
        )
    for verdict, opening in (("match", "These hold"), ("differs", "These do not hold")):
        if len(rows := real[real.verdict == verdict]):
            chapter.text(f"{opening} as stated, on this run's data, which need not be the paper's:")
            chapter.bullets([_finding(row) for row in rows.itertuples()])
    add_scorecard(chapter, path)


def _finding(row: Any) -> str:
    exhibit = row.exhibit.title()
    evidence = row.note.partition(" Data: ")[0]
    is_claim = row.published == 1 and row.tolerance == 0
    numbers = "" if is_claim else f": {row.reproduced:.3g} against the paper's {row.published:g}"
    return f"{exhibit}, {row.item}{numbers}. {evidence}"
