"""Select the loans that are outstanding at the simulation's start, with their multipliers."""

import pandas as pd

from mortgagelab.factors.loans import history_for
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.factors.regions import notice_levels
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.overrides import apply_multipliers
from mortgagelab.simulation.pool import outstanding_pool, reports_of, scheduled_pool
from mortgagelab.simulation.review import notice_hindsight, review_pool
from mortgagelab.simulation.seasoning import report_scales, with_status_scales
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    tape, loans = TapeSummary.load(snakemake.input.tape), read_table(snakemake.input.loans)
    month = tape.as_of_month(config.as_of)
    if tape.kind == "originations":
        pool = scheduled_pool(loans, month)
    else:
        rows = reports_of([snakemake.input.panel, snakemake.input.after_default], month)
        pool = outstanding_pool(rows, loans, month)
    if config.model == "fit":
        notice_hindsight(month, config.fit.until, tape)
    models, history = LoanModels.load("models"), MacroHistory.load(snakemake.input.history)
    pool = ChangingColumns.load(snakemake.input.own, snakemake.input.basis).added_to(pool)
    pool = pool.assign(
        by_status=config.seasoning.by_status,
        rolls=config.seasoning.late_loans == "roll",
        payment_state=models.arrears.state_names(pool),
    )
    notice_levels(pool)
    review_pool(pool, history_for(pool, history, month, month), models)

    scales = {}
    if snakemake.input.scales and config.seasoning.mid_course:
        record = pd.read_csv(snakemake.input.scales)
        report_scales(record)
        scales = dict(zip(record.quantity, record.scale, strict=True))
        pool = with_status_scales(pool, pd.read_csv(snakemake.input.by_status))
    pool, overrides = apply_multipliers(pool, config.multipliers, scales)
    pool.to_parquet(snakemake.output.pool)
    write_csv(overrides, snakemake.output.overrides)
