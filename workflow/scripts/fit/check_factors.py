"""Check the fitted factors: signs, collinearity, and stability over time and over loan age."""

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.selection import check_signs, diagnose_hazards, sample_for_diagnosis
from mortgagelab.launcher.step import step
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    models = LoanModels.load("models").named()
    write_csv(
        check_signs(pd.read_csv(snakemake.input.coefficients), models), snakemake.output.signs
    )
    panel = sample_for_diagnosis(Panel(snakemake.input.factors, config.fit.until), models)
    diagnostics, sub_periods = diagnose_hazards(
        panel, models, snakemake.params.sub_periods, config.hazards.ties
    )
    write_csv(diagnostics, snakemake.output.diagnostics)
    write_csv(sub_periods, snakemake.output.sub_periods)
