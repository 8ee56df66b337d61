"""The Cox models of default and prepayment."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.hazards import MODEL_TITLES, baselines, interactions, recovery_of_truth
from mortgagelab.hazards.model import HazardModel
from mortgagelab.hazards.selection import interaction_curves
from mortgagelab.report.chapter import Chapter

TITLE = "Default and prepayment hazards"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    coefficients = pd.read_csv(inputs.coefficients).query("model != 'severity'")
    chapter.text(
        "Two Cox models on the scale of loan age, each treating the other's event as censoring. "
        "Rates and ratios are fractions, so a coefficient of 2 on LTV raises the hazard by about "
        "2% per point. A factor that enters as a curve has a coefficient on its log univariate "
        "rate; a spline is such a curve in the factor's own units, so its coefficient is a mean "
        "slope. The free coefficient is that of a fit with no constraint on signs. Clustered "
        "errors allow for dependence between a loan's rows."
    )
    columns = ["factor", "transform", "coefficient", "std_error", "clustered_std_error", "p_value"]
    columns += coefficients.columns.intersection(["free_coefficient"]).tolist()
    for model, table in coefficients.groupby("model"):
        chapter.table(model, table[columns], f"{MODEL_TITLES[model]} model.", {"p_value": ".3f"})
    by_age = pd.read_csv(inputs.baselines)
    chapter.figure(
        "baselines",
        baselines(by_age),
        "Baseline hazards of a loan with average factors: raw by age, and smoothed. The scale "
        "cuts off the highest raw points.",
        by_age,
    )
    if inputs.get("default") and len(
        curves := interaction_curves(HazardModel.load(inputs.default))
    ):
        caption = "The default hazard against one factor, where another is absent and present."
        chapter.figure("interactions", interactions(curves), caption, curves)
    check = pd.read_csv(inputs.cross_check)
    chapter.heading("Checks of the fit")
    chapter.text(
        f"lifelines refitted both models, on up to {check.rows.max():,} rows. Its coefficients "
        f"differ from ours on the same rows by at most {check.gap_in_std_errors.max():.1e} "
        "standard errors."
    )
    chapter.table("cross_check", check, "Both fitters' coefficients.", folded=True)
    if inputs.get("truth"):
        table = coefficients.merge(pd.read_csv(inputs.truth), how="left").fillna({"truth": 0})
        table["errors_from_truth"] = (table.coefficient - table.truth) / table.std_error
        linear = table[table["transform"] == "linear"]
        chapter.figure(
            "truth",
            recovery_of_truth(linear),
            "Fitted coefficients against those that generated the synthetic loans. About 95% "
            "should fall in the band.",
            linear,
        )
