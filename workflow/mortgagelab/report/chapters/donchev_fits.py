"""The sections of Donchev's chapter on fitting: the run's tape, and the bias of zero-filling."""

from typing import Any

import pandas as pd

from mortgagelab.config.donchev import DonchevSettings
from mortgagelab.figures import donchev as figures
from mortgagelab.hazards.events import MIN_EVENTS
from mortgagelab.report.chapter import Chapter
from mortgagelab.studies.donchev.designs import DESIGNS
from mortgagelab.studies.donchev.fitting import SPECIFICATION, WITH_LTV
from mortgagelab.studies.donchev.intensity import MACRO_FACTORS
from mortgagelab.studies.tables import select


def add_tape_fit(chapter: Chapter, inputs: Any) -> None:
    chapter.heading("The paper's specification on this tape")
    coefficients = _tape_coefficients(inputs)
    if coefficients.empty:
        needs = f"a tape with history, at least {MIN_EVENTS} defaults and one of the factors"
        chapter.skipped("The fit of tables 5.2 and A1 to A4", needs)
        return
    first = select(coefficients, model="zero_filled").iloc[0]
    lacking = [name for name in SPECIFICATION if name not in set(coefficients.factor)]
    chapter.text(
        f"The bank's loans are private, so these tables describe this run's "
        f"{'synthetic ' if chapter.synthetic else ''}tape: {first.rows:,} loans and "
        f"{first.defaults:,} defaults. As in the paper, a loan has one row, with the economy at "
        "its end, or zeros if it has not ended."
        + (f" Left out, as the tape cannot support them: {', '.join(lacking)}." if lacking else "")
    )
    covariances = pd.read_csv(inputs.covariances)
    for model, words, names, numbers in (
        ("zero_filled", "without", ("table_5_2", "table_a4"), ("Tables 5.2 and A3", "Table A4")),
        (WITH_LTV, "with", ("table_a1", "table_a2"), ("Table A1", "Table A2")),
    ):
        rows = select(coefficients, model=model)
        if len(rows):
            table = rows[["factor", "coefficient", "std_error", "z", "p_value"]]
            caption = f"{numbers[0]}. Coefficients {words} LTV."
            chapter.table(names[0], table, caption, {"p_value": ".2g"})
            matrix = select(covariances, model=model).pivot_table(
                "covariance", "factor", "other", sort=False
            )
            chapter.table(names[1], matrix.reset_index(), f"{numbers[1]}. Their covariance.")


def add_bias(chapter: Chapter, inputs: Any, settings: DonchevSettings) -> None:
    chapter.heading("The bias of zero-filled covariates")
    estimates, summary = pd.read_csv(inputs.estimates), pd.read_csv(inputs.bias)
    placebo = select(summary, truth="no_effect").set_index(["design", "factor"]).coefficient
    chapter.text(
        "Giving survivors an unemployment and interest rate of zero puts the outcome into the "
        "covariates: every default has high values, and most other loans have none. We fit three "
        "designs: the paper's, one that keeps a survivor's last observed values, and a "
        f"time-varying one with a row for every period. The {settings.bias.tapes} synthetic tapes "
        f"of {settings.bias.loans:,} loans come from the paper's own model, and "
        f"{estimates.survivors.mean():.0%} of their loans survive. When the economy has no effect "
        f"at all, zero-filling gives unemployment {placebo['zero_filled', 'unemployment']:.1f} and "
        f"the rate {placebo['zero_filled', 'rate']:.1f} on average, and the time-varying fit "
        f"{placebo['time_varying', 'unemployment']:.1f} and {placebo['time_varying', 'rate']:.1f}. "
        f"The study's coefficients are {settings.coefficients.unemployment:.1f} and "
        f"{settings.coefficients.rate:.1f}."
    )
    macro = estimates[estimates.factor.isin(MACRO_FACTORS)]
    caption = "Estimates on tapes whose coefficients are known."
    chapter.figure("bias", figures.bias_on_synthetic_tapes(macro), caption, macro, synthetic=True)
    chapter.table(
        "bias_summary",
        summary,
        "Means over the synthetic tapes. Coverage is how often a 95% interval held the truth.",
        dict.fromkeys(["true_coefficient", "coefficient", "std_error", "bias"], ".2f")
        | {"coverage": ".0%"},
        folded=True,
    )
    coefficients = _tape_coefficients(inputs)
    if len(coefficients):
        rows = coefficients[coefficients.model.isin(DESIGNS)]
        caption = (
            "The three designs on this run's tape, with two standard errors either side. "
            "Even without zeros, one row per loan compares a default with what other loans met "
            "later."
        )
        chapter.figure("designs", figures.designs_on_tape(rows), caption, rows)


def _tape_coefficients(inputs: Any) -> pd.DataFrame:
    path = inputs.get("coefficients")
    return pd.read_csv(path) if path else pd.DataFrame()
