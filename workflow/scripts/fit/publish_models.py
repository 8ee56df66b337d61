"""Put the run's loan models, fitted here or elsewhere, into models/, with any expert terms."""

from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.simulation.expert import add_expert_terms
from mortgagelab.simulation.models import LoanModels

with step(snakemake) as config:
    models = LoanModels.load(Path(snakemake.input.models[0]).parent)
    for name, model in add_expert_terms(models, config.expert_terms).named().items():
        model.save(snakemake.output[name])
    models.arrears.save(snakemake.output.arrears)
    tables = [pd.read_csv(path, dtype=str) for path in snakemake.input.coefficients]
    write_csv(pd.concat(tables), snakemake.output.coefficients)
