"""Each factor on its own."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.factors.definitions import factor_of
from mortgagelab.figures.hazards import MODEL_TITLES, power_curves, univariate_curves
from mortgagelab.report.chapter import Chapter

TITLE = "Factors one at a time"
_CURVES, _POWER_CURVES = 9, 5


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    bins, power, summary = (pd.read_csv(inputs[name]) for name in ("bins", "power", "summary"))
    chapter.text(
        "Loan-periods are ranked by one factor and cut into bins of equal count, and the event "
        "rate is smoothed across the bins. An accuracy ratio of 0 means no power to rank, and 1 "
        "perfect ranking. These ratios are in sample, and hold no other factor constant."
    )
    # Without junior liens, combined LTV is updated LTV over again.
    distinct = summary.drop_duplicates(["model", "accuracy_ratio"])
    continuous = distinct[[not factor_of(factor).indicator for factor in distinct.factor]]
    for model, ranking in continuous.groupby("model"):
        own = bins[bins.model == model]
        caption = f"{MODEL_TITLES[model]} rate against its strongest continuous factors."
        chapter.figure(
            f"{model}_curves", univariate_curves(own, ranking.head(_CURVES)), caption, own
        )
    strongest = distinct.groupby("model").head(_POWER_CURVES)[["model", "factor"]].merge(power)
    chapter.figure(
        "power", power_curves(strongest), "Power curves of the strongest factors.", strongest
    )
    formats = {"accuracy_ratio": ".3f", "known": ".1%"}
    chapter.table(
        "accuracy", summary, "Accuracy ratio and shape of every factor.", formats, folded=True
    )
