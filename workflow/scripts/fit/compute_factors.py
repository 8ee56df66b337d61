"""Compute every factor for every loan-period."""

from mortgagelab.factors.loans import history_for
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.factors.panel import COLUMNS_READ, write_factor_panel
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_batches, read_by_column

with step(snakemake):
    loans = read_by_column(snakemake.input.loans)
    last = parse_month(TapeSummary.load(snakemake.input.tape).last_month)
    economy = history_for(loans, MacroHistory.load(snakemake.input.history), last)
    changing = ChangingColumns.load(snakemake.input.own, snakemake.input.basis)
    batches, factors = (
        read_batches(snakemake.input.panel, COLUMNS_READ, copy=False, coded=True),
        [*snakemake.params.factors, *changing.factors()],
    )
    write_factor_panel(batches, loans, economy, snakemake.output.factors, factors, changing)
