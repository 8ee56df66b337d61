"""Loss given default."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.severity import severity_distribution
from mortgagelab.report.chapter import Chapter
from mortgagelab.severity.model import SeverityModel

TITLE = "Severity"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    model, losses = SeverityModel.load(inputs.model), pd.read_parquet(inputs.losses)
    beta = model.distribution
    if model.assumed:
        chapter.skipped("The severity fit", "more defaults with a final loss")
        chapter.text(f"Severity is assumed to have a mean of {beta.mean:.0%}.")
        return
    fitted = np.mean(model.expected(model.mean_score(losses.get)))
    chapter.text(
        f"{len(losses):,} defaults have a final loss; unresolved ones are left out. Their mean "
        f"severity, before mortgage insurance, is {losses.severity.mean():.1%} of the balance at "
        f"default, and the model gives them {fitted:.1%}. {model.cure_share:.1%} cost nothing and "
        f"{(losses.severity > 1).mean():.1%} cost more than the balance. Those with a loss follow "
        f"a Beta({beta.alpha:.2f}, {beta.beta:.2f}) distribution from 0 to {beta.upper:.0%}."
    )
    edges = np.linspace(0, beta.upper, 21)
    positive = losses.severity[losses.severity > 0].clip(upper=beta.upper)
    histogram = pd.DataFrame(
        {
            "low": edges[:-1],
            "high": edges[1:],
            "observed": np.histogram(positive, edges)[0] / len(positive),
            "fitted": np.diff(beta.cdf(edges)),
        }
    )
    chapter.figure(
        "distribution",
        severity_distribution(histogram),
        "Severity of the defaults with a loss.",
        histogram,
    )
    table = pd.read_csv(inputs.coefficients).query("model == 'severity'")
    if len(table):
        chapter.table(
            "coefficients",
            table[["factor", "coefficient", "std_error", "p_value"]],
            "Regression of the Beta's normal scores.",
            {"p_value": ".3f"},
        )
