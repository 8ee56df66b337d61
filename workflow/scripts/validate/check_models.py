"""Check the signs of the run's loan models."""

from mortgagelab.launcher.step import step
from mortgagelab.simulation.models import LoanModels
from mortgagelab.validation.checks.signs import check_models
from mortgagelab.validation.checks.stages import Stage

with step(snakemake) as config:
    findings = check_models(LoanModels.load("models"), config.hazards.signs.model_dump())
    Stage.of(findings, snakemake.input, snakemake.params.settings).save(snakemake.output.stage)
