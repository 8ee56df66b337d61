"""Estimate how the tape's late loans roll on, cure or prepay."""

from mortgagelab.factors.loans import history_for
from mortgagelab.hazards.roll_rates import fit_tape_arrears, monthly_reports
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import Panel, read_by_column

with step(snakemake) as config:
    loans = read_by_column(snakemake.input.loans)
    last = TapeSummary.load(snakemake.input.tape).last_month
    economy = history_for(loans, MacroHistory.load(snakemake.input.history), parse_month(last))
    panels = (Panel(snakemake.input[name], config.fit.until) for name in ("panel", "after_default"))
    reports = monthly_reports(*panels, loans, economy)
    fit_tape_arrears(reports, snakemake.params.definition).save(snakemake.output.model)
