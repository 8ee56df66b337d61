"""Follow single loans, for figures 7 and 12 of Stein et al."""

from mortgagelab.factors.loans import history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import simulate_economy
from mortgagelab.months import parse_month
from mortgagelab.simulation.models import LoanModels
from mortgagelab.studies.stein import examples
from mortgagelab.studies.tables import read_rows
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    models, seed = LoanModels.load("models"), snakemake.params.seed
    chosen = examples.example_loan(read_table(snakemake.input.pool, examples.CHOICE_COLUMNS))
    loan = read_rows(snakemake.input.pool, chosen.index)
    model = EconomyModel.load(snakemake.input.economy)
    as_of = parse_month(model.as_of)
    past = history_for(loan, MacroHistory.load(snakemake.input.history).until(as_of), as_of, as_of)
    economy = simulate_economy(model, past, examples.MONTHS, seed, block=0)
    write_csv(examples.prepayment_paths(loan, economy, models), snakemake.output.prepayment)
    losses = examples.insured_losses(models.severity, config.insurance.primary, seed)
    write_csv(examples.loss_histograms(losses), snakemake.output.insured)
