"""Put the run's loan models, fitted here or elsewhere, into models/, with any expert terms."""

from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.simulation.expert import add_expert_terms
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import Panel, read_table
from mortgagelab.validation.development import DevelopmentProfile, profile_panel

with step(snakemake) as config:
    folder = Path(snakemake.input.models[0]).parent
    models = LoanModels.load(folder)
    for name, model in add_expert_terms(models, config.expert_terms).named().items():
        model.save(snakemake.output[name])
    models.arrears.save(snakemake.output.arrears)
    tables = [pd.read_csv(path, dtype=str) for path in snakemake.input.coefficients]
    write_csv(pd.concat(tables), snakemake.output.coefficients)
    if snakemake.input.factors:
        states = read_table(snakemake.input.loans, ["state"]).state
        profile = profile_panel(Panel(snakemake.input.factors, config.fit.until), states, models)
    else:
        profile = DevelopmentProfile.in_folder(folder)
    profile.save(snakemake.output.profile)
