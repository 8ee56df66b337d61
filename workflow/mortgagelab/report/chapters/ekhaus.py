"""Ekhaus's study of mortgage assistance."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.config.ekhaus import EkhausSettings, Reading
from mortgagelab.figures import ekhaus as figures
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.scores import add_scorecard
from mortgagelab.studies.ekhaus import appendices, claims
from mortgagelab.studies.ekhaus.experiments import (
    SCENARIOS,
    budget_of,
    by_measure,
    category_name,
    scenario_rows,
    trajectories,
)
from mortgagelab.studies.ekhaus.formulas import ltv_hazard
from mortgagelab.studies.ekhaus.measures import TABLE_1_THRESHOLDS
from mortgagelab.studies.tables import select

TITLE = "Ekhaus (2010): mortgage assistance"
_FORMATS = {"threshold": ".0%", "infused": ",.0f", "active": ",.0f", "saved": ",.0f"}


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    settings = config.ekhaus
    summary = pd.concat(map(pd.read_parquet, inputs.summaries))
    months = trajectories(pd.concat(map(pd.read_parquet, inputs.months)), settings)
    chapter.text(
        "The paper asks when to start paying the instalments of defaulting borrowers, and answers: "
        f"once {1 - settings.claimed_threshold:.0%} of the pool has defaulted. Its text does not "
        "lead to its tables, so everything is run under two readings, each with "
        f"{settings.iterations:,} pools of {settings.loans:,} loans."
    )
    chapter.bullets([_describe("Stated", settings.stated), _describe("Implied", settings.implied)])
    _paths(chapter, months, settings)
    _scenarios(chapter, summary, settings)
    _appendices(chapter, settings)
    _claim(chapter, summary, settings)
    if inputs.own_pool:
        _own_pool(chapter, pd.read_csv(inputs.own_pool), settings)
    _findings(chapter, pd.read_csv(inputs.scores), pd.read_csv(inputs.closed_form))
    add_scorecard(chapter, inputs.scores)


def _describe(name: str, reading: Reading) -> str:
    timing, width, balance = reading.timing, reading.ltv_width, reading.balance
    parts = [
        f"LTV is uniform over a width of {width:g}, then capped" if width else "LTV is uniform",
        f"each loan is ${balance:,.0f}" if balance else f"a house is ${reading.house_value:,.0f}",
        f"no loan defaults in the first {timing.quiet_months} months" * (timing.quiet_months > 0),
        "waits are rounded down to months, and a loan that defaults again at once is lost"
        if timing.whole_months
        else "time is continuous",
        f"the threshold is tested with a lag of {timing.lag_months} months"
        if timing.lag_months
        else "the threshold is tested at each default",
    ]
    return f"{name}: {'; '.join(filter(None, parts))}."


def _paths(chapter: Chapter, months: pd.DataFrame, settings: EkhausSettings) -> None:
    chapter.heading("Infusions over time")
    dates = [settings.interim_months, settings.horizon_months]
    thresholds = [*TABLE_1_THRESHOLDS, settings.claimed_threshold]
    rows = months[months.month.isin(dates) & months.threshold.isin(thresholds)]
    table = rows[["reading", "category", "threshold", "month", "infused", "infused_sd"]].assign(
        category=rows.category.map(category_name),
        active=rows.active.to_numpy() / settings.loans,
        never_defaulted=rows.never_defaulted.to_numpy() / settings.loans,
    )
    formats = _FORMATS | {"infused_sd": ",.0f", "active": ".1%", "never_defaulted": ".1%"}
    caption = "Table 1. Dollars infused and loans left. These are means; the paper shows one run."
    chapter.table("table_1", table, caption, formats)
    for place, category in enumerate(settings.categories, 1):
        paths = select(months, category=category)
        chapter.figure(
            f"figure_{place}" if place <= 3 else f"category_{place}",
            figures.infusion_paths(paths, settings.loans, settings.claimed_threshold),
            f"Figure {place}. "
            * (place <= 3)
            + f"Mean infusions into the {category_name(category)} pool. Dotted lines join the "
            "points at which the marked share of loans is still active.",
            paths[["reading", "threshold", "month", "infused", "active"]],
            synthetic=False,
        )


def _scenarios(chapter: Chapter, summary: pd.DataFrame, settings: EkhausSettings) -> None:
    chapter.heading("The four scenarios")
    tables = {number: scenario_rows(summary, settings, number) for number in SCENARIOS}
    claimed = select(pd.concat(tables.values()), threshold=settings.claimed_threshold)
    legend = (
        "Loans by number of infusions, and money in millions: means, with standard deviations in "
        "brackets. Net is the borrowers' payments less the infusions."
    )
    caption = f"Table 2. At the threshold of {settings.claimed_threshold:.0%}. {legend}"
    chapter.table("table_2", _with_sds(claimed, "scenario"), caption)
    for number, (policy, truncated) in SCENARIOS.items():
        caption = f"Table {number}. The {policy} policy{', truncated' * truncated}. {legend}"
        table = _with_sds(tables[number], "threshold")
        chapter.table(f"table_{number}", table, caption, _FORMATS, folded=True)
    curve, hazard = (
        appendices.probability_curve(settings),
        ltv_hazard(settings.example_ltv, settings.beta),
    )
    caption = f"Figure 4. The probabilistic policy at an LTV of {settings.example_ltv:g}."
    figure = figures.probability_of_assistance(curve, 1 / hazard)
    chapter.figure("figure_4", figure, caption, curve, synthetic=False)
    changes = claims.by_scenario(summary, settings)
    changes["infused_change"] /= 1e6
    for number, column, subject, label in (
        (5, "active_change", "loans active at the end", "Loans per point of threshold"),
        (6, "infused_change", "total infused", "$ million per point of threshold"),
    ):
        chapter.figure(
            f"figure_{number}",
            figures.change_by_threshold(changes, column, label, settings.claimed_threshold),
            f"Figure {number}. Change in the {subject}, from the next lower threshold. Two "
            "thresholds that are passed in the same whole month give the same result.",
            changes[["reading", "scenario", "threshold", column]],
            synthetic=False,
        )


def _with_sds(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    rows = rows[rows.measure != "saved"]
    cells = [
        f"{mean / 1e6:.1f} ({sd / 1e6:.2f})" if money else f"{mean:.0f} ({sd:.0f})"
        for mean, sd, money in zip(
            rows["mean"], rows.sd, rows.measure.isin(["infused", "net"]), strict=True
        )
    ]
    table = by_measure(rows.assign(cell=cells), ["reading", key], "cell")
    return table.rename(columns=lambda name: name.removeprefix("infusions_"))


def _appendices(chapter: Chapter, settings: EkhausSettings) -> None:
    chapter.heading("Truncated default times")
    chapter.table(
        "appendix_b",
        appendices.moment_table(settings),
        f"Appendix B. Years to default, given default within {settings.truncation_months} months, "
        "beside SciPy's truncated exponential. The ratio is the mean over sqrt(3) standard "
        "deviations; its printed formula leaves out the sqrt(3).",
    )
    curves = appendices.factor_curves(settings)
    caption = f"Figure 7. Appendix C's two factors, at an assumed LTV of {settings.example_ltv:g}."
    figure = figures.truncation_and_contagion(curves)
    chapter.figure("figure_7", figure, caption, curves, synthetic=False)


def _claim(chapter: Chapter, summary: pd.DataFrame, settings: EkhausSettings) -> None:
    chapter.heading(f"Should {1 - settings.claimed_threshold:.0%} default first?")
    table = claims.by_budget(summary, settings)
    best = claims.best_thresholds(table, ["reading", "budget"])
    chapter.text(
        "A loan is saved if it is active at the end and would not be without assistance. Early "
        "defaulters default again soonest, so waiting buys more per dollar, but a long wait leaves "
        "the budget unspent. The threshold that saves most loans therefore depends on the budget."
    )
    chapter.bullets(
        [
            f"{row.reading.capitalize()} reading, {_budget_name(row.budget)}: most loans are saved "
            f"at a threshold of {row.most_saved_at:.0%}, and most per dollar at "
            f"{row.most_saved_per_dollar_at:.0%}."
            for row in select(best, budget=budget_of(settings)).dropna().itertuples()
        ]
    )
    table, best = (rows.assign(budget=rows.budget.map(_budget_name)) for rows in (table, best))
    figure = figures.loans_saved(table, settings.claimed_threshold)
    chapter.figure("loans_saved", figure, "The base policy by budget.", table, synthetic=False)
    caption = "The best thresholds, of those at which assistance starts at all."
    chapter.table("best_thresholds", best, caption, dict.fromkeys(best, ".0%"))


def _budget_name(share: float) -> str:
    return "no budget" if np.isinf(share) else f"budget of {100 * share:g}%"


def _own_pool(chapter: Chapter, table: pd.DataFrame, settings: EkhausSettings) -> None:
    chapter.heading("The policies on this run's pool")
    pool, paper = table.iloc[0], 1 - settings.claimed_threshold
    chapter.text(
        f"Along the median path of the economy, the fitted hazards have "
        f"{pool.expected_default_share:.1%} of {pool.loans:,} loans default within "
        f"{settings.horizon_months} months"
        + f", so a policy that waits for {paper:.0%} is not expected to start"
        * bool(pool.expected_default_share < paper)
        + ". An infusion cures the default and lowers the balance. The loan then has "
        f"{settings.own_pool.redefault_multiplier:g} times the default hazard of one that never "
        "defaulted. Cured loans are usually much riskier than others, so set "
        "ekhaus.own_pool.redefault_multiplier from your own record before relying on the savings."
    )
    table = table.drop(columns=["loans", "balance", "expected_default_share"])
    caption = "What waiting costs and buys on this pool. The ratio needs one loan saved or more."
    figure = figures.own_pool_savings(table[table.waited_for <= 1])
    chapter.figure("own_pool", figure, caption, table)
    formats = _FORMATS | {"threshold": ".2%", "waited_for": ".0%", "saved": ",.1f"}
    caption = "The same as a table. Loans that were paid off count as active."
    chapter.table("own_pool_policies", table, caption, formats, folded=True)


def _findings(chapter: Chapter, scores: pd.DataFrame, closed_form: pd.DataFrame) -> None:
    chapter.heading("What matches, and what does not")

    def gap(reading: str, tables: str, item: str) -> str:
        rows = select(scores, reading=reading)
        rows = rows[rows.exhibit.str.fullmatch(f"table [{tables}]") & rows.item.str.contains(item)]
        gaps = (rows.reproduced / rows.published - 1)[rows.published > 0]
        return f"{gaps.min():+z.1%} to {gaps.max():+z.1%}" if len(gaps) else "not compared"

    chapter.text("Each range is that of our means relative to the printed ones.")
    chapter.bullets(
        [
            f"Loans that never default: {gap('stated', '3-6', 'never_defaulted$')} as stated, and "
            f"{gap('implied', '3-6', 'never_defaulted$')} as implied. The implied reading's LTV "
            "width, quiet months and loan size were inferred from the tables, so its agreement "
            "shows what the author's program may have done, and does not confirm the paper.",
            f"The base policy, as implied: active loans {gap('implied', '34', 'active$')}, loans "
            f"with no infusion {gap('implied', '34', '_0$')}, with one "
            f"{gap('implied', '34', '_1$')}, and money infused {gap('implied', '34', 'infused$')} "
            "(it is printed to one or two digits).",
            "Table 1's infusions for the 96+ and 99+ pools, as implied: "
            f"{gap('implied', '1', '^9[69].*infused$')}.",
            "The paper does not define net. The borrowers' payments less the infusions come to "
            f"{gap('implied', '34', 'net$')} under the base policy, as implied.",
            "The probabilistic policy, with the printed probability and the implied timing: active "
            f"loans {gap('implied', '56', 'active$')}, and money infused "
            f"{gap('implied', '56', 'infused$')}. The printed counts help a first default about as "
            "often whenever it comes, which that probability does not allow.",
        ]
    )
    if closed_form.empty:
        chapter.skipped("The check against the closed form", "ekhaus.stated.timing at its defaults")
        return
    formats = dict.fromkeys(closed_form, ",.1f") | _FORMATS
    caption = "The stated reading's base policy, with no budget, beside its closed form."
    chapter.table("closed_form", closed_form, caption, formats, folded=True)
