"""Find each loan's discounted expected losses along one of the reserves' scenarios."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import read_scenario
from mortgagelab.risk.reserves import credit_losses, lifetime_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import scenario_economy
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    pool = read_table(snakemake.input.pool)
    economy = scenario_economy(
        read_scenario(snakemake.params.entry, config.stresses),
        pool,
        MacroHistory.load(snakemake.input.history),
        EconomyModel.load(snakemake.input.economy),
        lifetime_months(pool),
    )
    models, rate = LoanModels.load("models"), snakemake.params.discount_rate
    losses = credit_losses(pool, economy, models, config.insurance.primary, rate)
    losses.to_parquet(snakemake.output.losses)
