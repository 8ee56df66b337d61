"""Rajaratnam's CMO, priced with Basel II default risk."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.config.rajaratnam import RajaratnamSettings
from mortgagelab.figures.rajaratnam import price_distribution
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.scores import add_scorecard
from mortgagelab.studies.rajaratnam.measuring import TABLES, measure_front_loaded
from mortgagelab.studies.rajaratnam.pricing import TOTAL
from mortgagelab.studies.scorecard import measured_table, score

TITLE = "Rajaratnam (2009): a CMO with default risk"
_MODELS = {"basel": "a new Basel factor each month", "copula": "a Gaussian copula on default times"}
_CHOSEN = ("default_months", "copula_default_months", "long_run_rate", "volatility")
_BINS = 50


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    study = config.rajaratnam
    summary = _beside_printed(
        pd.read_csv(inputs.summary, dtype={"tranche": str}), pd.read_csv(inputs.scores)
    )
    chapter.text(
        f"A pool of ${study.balance:,.0f} pays {len(study.tranches)} tranches in sequence. "
        "Prepayments follow a CIR interest rate, and defaults write the tranches down from the "
        f"last one up. Each price is the mean of {study.iterations:,} iterations."
    )
    _inputs(chapter, study)
    for model, exhibit in TABLES.items():
        table = summary[(summary.curve == "implied") & (summary.model == model)]
        columns = ["tranche", "mean", "printed_mean", "gap", "sd", "printed_sd"]
        chapter.table(
            exhibit.replace(" ", "_"),
            table[columns],
            f"{exhibit.capitalize()}. Prices in dollars, with {_MODELS[model]}.",
            dict.fromkeys(columns, ",.2f") | {"gap": "+.1%"},
        )
    _histograms(chapter, pd.read_parquet(inputs.prices).xs("implied"))
    tests = pd.read_csv(inputs.tests, dtype={"tranche": str})
    chapter.table(
        "test_of_means",
        tests,
        "The copula's mean price less the Basel model's, on common interest rates, and whether a "
        f"paired t-test rejects equal means at {100 * study.confidence:g}%. The implied curves are "
        "those of tables 2 and 3, the common curve is table 2's, and the stated curve follows the "
        "printed formulas with a monthly default rate.",
        {"difference": "+.2f", "std_error": ".2f", "t": ".1f", "p_value": ".4f"},
    )
    sensitivity = pd.read_csv(inputs.sensitivity)
    chapter.table(
        "sensitivity",
        sensitivity,
        f"Table 2 under other assumptions, at {study.sensitivity_iterations:,} iterations.",
        dict.fromkeys(sensitivity, ",.1f"),
    )
    _front_loaded(chapter, study, summary)
    chapter.heading("What matches and what does not")
    chapter.bullets(_findings(study, summary, tests))
    add_scorecard(chapter, inputs.scores)


def _beside_printed(summary: pd.DataFrame, scores: pd.DataFrame) -> pd.DataFrame:
    printed = dict(zip(scores.exhibit + " " + scores["item"], scores.published, strict=True))
    for statistic in ("mean", "sd"):
        items = summary.model.map(TABLES) + f" {statistic} " + summary.tranche
        summary[f"printed_{statistic}"] = items.map(printed)
    return summary.assign(gap=summary["mean"] / summary.printed_mean - 1)


def _inputs(chapter: Chapter, study: RajaratnamSettings) -> None:
    printed = study.model_dump(include={"correlation", "default_rate", "risk_free_rate", "coupon"})
    chapter.table("table_1", pd.DataFrame([printed]), "Table 1. The paper's inputs.")
    rows = [
        (name, "none" if value is None else str(value), "chosen" if name in _CHOSEN else "assumed")
        for name, value in study.assumed.model_dump().items()
    ]
    chapter.table(
        "assumptions",
        pd.DataFrame(rows, columns=["setting", "value", "source"]),
        "Inputs that the paper leaves out. The defaults of those marked chosen were picked to come "
        "near its mean prices.",
    )


def _front_loaded(chapter: Chapter, study: RajaratnamSettings, summary: pd.DataFrame) -> None:
    scores = score("rajaratnam", measured_table(measure_front_loaded(study, summary)))
    table = scores.dropna(subset="reproduced")[["item", "published", "reproduced", "tolerance"]]
    table["fitted"] = scores.verdict == "calibrated"
    table["within_tolerance"] = (table.reproduced - table.published).abs() <= table.tolerance
    inputs = ", ".join(f"{name} = {value}" for name, value in study.front_loaded.items())
    caption = (
        f"Table 2 with front-loaded defaults: {inputs}. The rows marked as fitted are those that "
        "these inputs were chosen for, so only the others are a test. It is not in the scorecard."
    )
    chapter.table("front_loaded", table, caption, dict.fromkeys(table, ",.2f"))


def _histograms(chapter: Chapter, prices: pd.DataFrame) -> None:
    for number, tranche in enumerate(prices.columns.drop(TOTAL), start=2):
        parts = []
        for model, price in prices[tranche].groupby("model"):
            counts, edges = np.histogram(price, _BINS, (price.min(), price.max() + 1e-6))
            bins = {"low": edges[:-1], "high": edges[1:], "share": counts / len(price)}
            parts.append(pd.DataFrame({"model": model, **bins}))
        histograms = pd.concat(parts)
        chapter.figure(
            f"figure_{number}",
            price_distribution(histograms, tranche),
            f"Figure {number}. The price of tranche {tranche}: the paper's model on the left, and "
            "the copula on the right, on a scale of its own.",
            histograms,
            synthetic=False,
        )


def _findings(study: RajaratnamSettings, summary: pd.DataFrame, tests: pd.DataFrame) -> list[str]:
    runs = {key: run.set_index("tranche") for key, run in summary.groupby(["curve", "model"])}
    basel, copula = runs["implied", "basel"], runs["implied", "copula"]
    common, stated = runs["common", "copula"], runs["stated", "basel"]
    test = tests[tests.curve == "common"].set_index("tranche")
    rejected = ", ".join(test.index[test.rejected]) or "none of the prices"

    def spreads(run: pd.DataFrame) -> str:
        ratio = run.sd / run.printed_sd
        return f"{ratio.min():.2f} to {ratio.max():.2f} times the printed ones"

    return [
        f"The mean prices are within {basel.gap.abs().max():.1%} of table 2 and "
        f"{copula.gap.abs().max():.1%} of table 3. That shows only that such inputs exist, so the "
        "scorecard calls these means calibrated.",
        f"The paper gives no period for its {study.default_rate:.1%} default rate. Taken as "
        f"monthly, with the formulas as printed, it prices the pool at "
        f"{stated['mean'][TOTAL]:,.2f}, against the printed {stated.printed_mean[TOTAL]:,.2f}. "
        "Here that share defaults every "
        f"{study.assumed.default_months:g} months in table 2, and every "
        f"{study.assumed.copula_default_months:g} in table 3.",
        f"The standard deviations are {spreads(basel)} in table 2, and {spreads(copula)} in "
        "table 3. They depend on when defaults fall and on the rate's volatility, which the paper "
        "does not give; the sensitivity table shows by how much.",
        "On table 2's default curve the copula moves the mean total by "
        f"{test.difference[TOTAL]:+.2f} (error {test.std_error[TOTAL]:.2f}), where the printed "
        f"tables differ by {copula.printed_mean[TOTAL] - basel.printed_mean[TOTAL]:+.2f}, and its "
        f"means are up to {common.gap.abs().max():.1%} from table 3. Equal means are then rejected "
        f"for {rejected}. A copula leaves each loan's default probability as it was, so a large "
        "gap in the total points to different default curves, not to different dependence.",
    ]
