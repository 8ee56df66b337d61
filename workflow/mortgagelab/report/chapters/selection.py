"""Whether the chosen factors hold up."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.hazards import MODEL_TITLES
from mortgagelab.figures.selection import sub_periods
from mortgagelab.hazards.selection import AGREES, OPPOSITE, SIGNIFICANCE
from mortgagelab.report.chapter import Chapter

TITLE = "Checks of the factors"
_HIGH_VIF = 5
_FORMATS = {"vif": ".1f", "stability_p_value": ".3f", "age_trend_p_value": ".3f"}


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    signs, refits = pd.read_csv(inputs.signs), pd.read_csv(inputs.sub_periods)
    table = signs.merge(pd.read_csv(inputs.diagnostics), how="left", on=["model", "factor"])
    chapter.text(
        f"{(signs.verdict == AGREES).sum()} of the {(signs.expected_sign != 0).sum()} factors with "
        "an expected sign have it in the free fit. These checks change no model: "
        "hazards.default_factors and hazards.prepay_factors do. The tests are at the "
        f"{SIGNIFICANCE:.0%} level, so some flags "
        "come by chance, and a large tape flags departures too small to matter."
    )
    findings = {
        "Significant, with the opposite sign": table.verdict == OPPOSITE,
        f"Variance inflated more than {_HIGH_VIF} times by other factors": table.vif > _HIGH_VIF,
        "Differs between calendar periods": table.stability_p_value < SIGNIFICANCE,
        "Changes with loan age": table.age_trend_p_value < SIGNIFICANCE,
    }
    chapter.bullets([f"{finding}: {_names(table[rows])}." for finding, rows in findings.items()])
    chapter.table(
        "factors",
        table[["model", "factor", "sign", "expected_sign", "verdict", *_FORMATS]],
        "Signs, variance inflation, and the tests of equal coefficients across calendar periods "
        "and of proportional hazards across loan ages.",
        _FORMATS,
    )
    whole = signs.rename(columns={"coefficient": "whole", "std_error": "whole_std_error"})
    refits = refits.merge(whole[["model", "factor", "whole", "whole_std_error"]])
    for model, rows in refits.groupby("model"):
        caption = f"{MODEL_TITLES[model]} model, refitted by period, with 95% intervals."
        chapter.figure(f"{model}_sub_periods", sub_periods(rows), caption, rows)


def _names(rows: pd.DataFrame) -> str:
    by_model = rows.groupby("model").factor.agg(", ".join)
    return "; ".join(f"{factors} ({model})" for model, factors in by_model.items()) or "none"
