"""Check that the loan models have the right signs, and are fit for use on the pool."""

import pandas as pd

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.starting import months_to_maturity
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.checks.model_fit import check_pool, compare_with_sample
from mortgagelab.validation.checks.signs import check_models
from mortgagelab.validation.checks.stages import Stage
from mortgagelab.validation.development import DevelopmentProfile

with step(snakemake) as config:
    pool, models = read_table(snakemake.input.pool), LoanModels.load("models")
    profile = DevelopmentProfile.load(snakemake.input.profile)
    fitness = compare_with_sample(pool, MacroHistory.load(snakemake.input.history), models, profile)
    scheduled = TapeSummary.load(snakemake.input.tape).kind == "originations"
    quality = pd.read_csv(snakemake.input.quality)
    findings = check_pool(pool, models, profile, fitness, quality, scheduled)
    findings += check_models(models, config.hazards.signs.model_dump())
    size = {"balance": [pool.balance.sum()], "life_months": months_to_maturity(pool).max()}
    tables = {"fitness": fitness, "pool": pd.DataFrame(size)}
    stage = Stage.of(findings, snakemake.input, snakemake.params.settings, **tables)
    stage.save(snakemake.output.stage)
