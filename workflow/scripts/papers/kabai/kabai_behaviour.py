"""Estimate Kabai's default behaviour, and backtest it against its rivals."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.estimation import Tape, estimate_behaviour
from mortgagelab.studies.kabai.population import LOAN_COLUMNS
from mortgagelab.studies.kabai.results import save_tables
from mortgagelab.tape.tables import Panel, read_table

with step(snakemake) as config:
    tape = None
    if snakemake.input.factors:
        loans = read_table(snakemake.input.loans, LOAN_COLUMNS)
        tape = Tape(loans, Panel(snakemake.input.factors))
    history = MacroHistory.load(snakemake.input.history)
    tables = estimate_behaviour(tape, history, config.kabai, config.bands, snakemake.params.seed)
    save_tables(tables, snakemake.output.tables)
