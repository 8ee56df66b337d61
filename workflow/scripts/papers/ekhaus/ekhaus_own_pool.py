"""Run the assistance policies on the pool, along the median path of the simulated economy."""

from mortgagelab.factors.loans import history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import simulate_economy
from mortgagelab.months import parse_month
from mortgagelab.simulation.models import LoanModels
from mortgagelab.studies.ekhaus.own_pool import (
    MonthlyHazards,
    compare_policies,
    median_path,
    sample_loans,
)
from mortgagelab.studies.tables import read_rows
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    settings, months = config.ekhaus, config.ekhaus.horizon_months
    chosen = sample_loans(read_table(snakemake.input.pool, ["balance"]), settings)
    pool = read_rows(snakemake.input.pool, chosen.index)
    model = EconomyModel.load(snakemake.input.economy)
    as_of = parse_month(model.as_of)
    past = history_for(pool, MacroHistory.load(snakemake.input.history).until(as_of), as_of, as_of)
    hazards = MonthlyHazards.from_models(
        pool,
        median_path(simulate_economy(model, past, months, settings.seed, block=0)),
        LoanModels.load("models"),
        settings.assistance,
        months,
        settings.own_pool.redefault_multiplier,
    )
    write_csv(compare_policies(hazards, settings), snakemake.output.policies)
