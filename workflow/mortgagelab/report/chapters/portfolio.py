"""The simulated losses of the pool."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.portfolio import cash_flows, loss_distribution
from mortgagelab.months import format_month
from mortgagelab.report.chapter import Chapter

TITLE = "Portfolio losses"
_COUNTS = ["loans", "balance", "paths"]


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    summary = pd.read_csv(inputs.summary)
    value, error = (summary.set_index("measure")[column] for column in ("value", "std_error"))
    as_of = format_month(pd.read_parquet(inputs.pool, columns=["month"]).month.max())
    months = config.simulation.horizon_months
    chapter.headline(
        "What is the pool expected to lose?",
        f"{value['expected_loss']:.2%}",
        f"of the {value['balance'] / 1e6:,.1f} million owed on {value['loans']:,.0f} loans at "
        f"{as_of}, over {months} months",
    )
    chapter.headline(
        "How bad is the tail?",
        f"{value['var_99']:.2%} at 99%",
        f"± {error['var_99']:.2%}, and {value['var_99.9']:.2%} ± {error['var_99.9']:.2%} at 99.9%; "
        f"the worst 1% of paths lose {value['es_99']:.2%} on average",
    )
    chapter.text(
        f"The {value['loans']:,.0f} loans outstanding at {as_of} were run month by month for "
        f"{months} months on {value['paths']:,.0f} simulated economies. The expected loss is "
        f"{value['expected_loss']:.3%}, with a simulation error of {error['expected_loss']:.3%}. "
        "Losses are after mortgage insurance and are not discounted. The errors measure the "
        "number of paths. Measures of the tail also rest on extra paths that are aimed at the tail "
        "and weighted."
        + (config.economy.model == "stein")
        * " Stein's economy knows only the swings of the years that it was fitted to, so a stress, "
        "or what really followed, can lose far more than the value at risk."
    )
    losses = pd.read_parquet(inputs.paths).loss
    counts, edges = np.histogram(losses, 60, (losses.min(), losses.max() + 1e-6))
    histogram = pd.DataFrame(
        {"low": edges[:-1], "high": edges[1:], "share_of_paths": counts / len(losses)}
    )
    chapter.figure(
        "losses",
        loss_distribution(histogram, value),
        "The distribution of losses over the paths.",
        histogram,
    )
    chapter.table(
        "summary",
        summary[~summary.measure.isin(_COUNTS)],
        "Rates are shares of the loans, and losses of their balance. var is value at risk, es the "
        "mean loss beyond it, and gross loss is before insurance. tail_el is the expected loss "
        "rate of the slice of the pool above the value at risk, which Stein et al. call expected "
        "shortfall.",
        {"value": ".4%", "std_error": ".4%"},
    )
    chapter.table(
        "sources",
        pd.read_csv(inputs.sources),
        f"What the mean loss beyond the {100 * config.simulation.tail_level:g}% value at risk is "
        "due to, as shares of the balance. Parameters are the estimation errors of the loan "
        "models' coefficients. Single loans are chance in who defaults and what each loses.",
        {"value": ".3%", "std_error": ".3%"},
    )
    flows = pd.read_csv(inputs.cash_flows)
    chapter.figure(
        "cash_flows",
        cash_flows(flows, value["balance"]),
        "Cash flows, averaged over the paths. Recoveries and losses are booked at liquidation.",
        flows,
    )
