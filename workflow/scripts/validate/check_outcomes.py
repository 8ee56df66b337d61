"""Test defaults, prepayments and severity against their predictions, by segment."""

from functools import partial

import numpy as np
import pandas as pd

from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import history_for
from mortgagelab.launcher.step import step
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month, to_months
from mortgagelab.processes import together
from mortgagelab.severity.defaults import DEFAULT_COLUMNS, default_rows
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.seasoning import judge_defaults
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_by_column
from mortgagelab.validation.backtest import IN_SAMPLE, OUT_OF_SAMPLE, OUT_OF_TIME
from mortgagelab.validation.checks.outcomes import check_outcomes
from mortgagelab.validation.checks.signs import check_models
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.outcomes import compare_exits, compare_severity
from mortgagelab.validation.segments import segment_loans

with step(snakemake) as config:
    last = parse_month(TapeSummary.load(snakemake.input.tape).last_month)

    def describe() -> tuple[pd.DataFrame, pd.DataFrame, Economy]:
        loans = read_by_column(snakemake.input.loans)
        history = MacroHistory.load(snakemake.input.history)
        economy = history_for(loans, history, last + JUDICIAL_LIQUIDATION_MONTHS)
        return loans, segment_loans(loans, config.backtest.segments), economy

    read_defaults = partial(default_rows, snakemake.input.panel, DEFAULT_COLUMNS)
    (loans, segments, economy), rows = together(describe, read_defaults, snakemake.threads)
    models = LoanModels.load("models")
    exits = compare_exits(
        pd.read_csv(snakemake.input.summary),
        pd.read_csv(
            snakemake.input.segments, dtype={"group": str}, keep_default_na=False, na_values=""
        ),
    )

    loans = loans[loans.loan_id.isin(rows.loan_id)]
    defaults = judge_defaults(rows, loans, economy, models, last)
    seen = last if config.fit.until == "latest" else parse_month(config.fit.until)
    later = to_months(loans.set_index("loan_id").resolved[defaults.loan_id]) > seen
    samples = np.where(later, OUT_OF_TIME, IN_SAMPLE) if snakemake.params.fitting else OUT_OF_SAMPLE
    severity = compare_severity(defaults.assign(sample=samples), segments, last)

    outcomes = pd.concat([exits, severity] if len(severity) else [exits], ignore_index=True)
    findings = [*check_outcomes(outcomes), *check_models(models, config.hazards.signs.model_dump())]
    stage = Stage.of(findings, snakemake.input, snakemake.params.settings, outcomes=outcomes)
    stage.save(snakemake.output.stage)
