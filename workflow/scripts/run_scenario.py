"""Run the pool along one path of the economy."""

from mortgagelab.factors.loans import history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import last_month_needed
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool, months = read_table(snakemake.input.pool), snakemake.params.months
    history = MacroHistory.load(snakemake.input.history)
    economy = history_for(pool, history, last_month_needed(pool, months), int(pool.month.min()))
    result = expect_along(
        pool, economy, LoanModels.load("models"), months, config.insurance.primary
    )
    write_csv(result.loans, snakemake.output.loans)
    write_csv(result.months, snakemake.output.cash_flows)
