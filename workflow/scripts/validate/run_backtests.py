"""Compare predicted with realised default, in sample and out of time."""

from functools import partial

from mortgagelab.factors.loans import FactorBasis, history_for
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.fitting import fit_hazards
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import Panel, read_by_column
from mortgagelab.validation.backtest import run_backtests

with step(snakemake) as config:
    scratch, threads = snakemake.output.predictions.parent, snakemake.threads
    factors = Panel(snakemake.input.factors, scratch=scratch, threads=threads)
    panel = Panel(snakemake.input.panel, threads=threads)
    loans = read_by_column(snakemake.input.loans)
    last = parse_month(TapeSummary.load(snakemake.input.tape).last_month)
    economy = history_for(loans, MacroHistory.load(snakemake.input.history), last)
    specification = FactorBasis.load(snakemake.input.basis).specification
    refit = partial(
        fit_hazards,
        specification=specification,
        settings=config.hazards,
        binning=config.binning,
        for_forecasts=False,
    )
    tables = run_backtests(
        factors,
        panel,
        loans,
        economy,
        LoanModels.load("models"),
        refit if snakemake.params.fitting else None,
        config.backtest,
        config.fit.until,
        snakemake.output.predictions,
        ChangingColumns.load(snakemake.input.own, snakemake.input.basis),
    )
    for name, table in tables.items():
        write_csv(table, snakemake.output[name])
