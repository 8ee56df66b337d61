"""Compare what the tape's loans did up to the simulation's start with what the models expect."""

import pandas as pd

from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import defaulted_but_held, reports_of
from mortgagelab.simulation.seasoning import (
    judge_defaults,
    mid_course_scales,
    record_to_date,
    scales_by_status,
)
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import Panel, read_batches, read_table

with step(snakemake) as config:
    month = TapeSummary.load(snakemake.input.tape).as_of_month(config.as_of)
    loans, models = read_table(snakemake.input.loans), LoanModels.load("models")
    history = MacroHistory.load(snakemake.input.history).until(month)
    economy = history_for(loans, history, month + JUDICIAL_LIQUIDATION_MONTHS)
    rows = pd.concat(batch[batch.defaulted == 1] for batch in read_batches(snakemake.input.panel))
    defaults = judge_defaults(rows, loans, economy, models, month)
    reports = reports_of([snakemake.input.panel, snakemake.input.after_default], month)
    defaults["held"] = defaults.loan_id.isin(defaulted_but_held(reports, loans, month))
    write_csv(record_to_date(loans, defaults, models, month), snakemake.output.to_date)
    first = month - config.seasoning.window_months + 1
    scales = mid_course_scales(
        read_batches(snakemake.input.factors),
        defaults.dropna(subset="severity"),
        models,
        first,
        month,
    )
    write_csv(scales, snakemake.output.scales)
    by_status = pd.DataFrame(columns=["payments_behind", "default", "prepay"])
    if config.seasoning.mid_course == "by_status":
        by_status = scales_by_status(Panel(snakemake.input.factors), models, scales, first, month)
    write_csv(by_status, snakemake.output.by_status)
