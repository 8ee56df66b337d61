"""Work the examples of Stein et al., and test their signs and claims on this run."""

import pandas as pd

from mortgagelab.factors.loans import FactorBasis
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.scorecard import measured_table
from mortgagelab.studies.stein.measuring import measure_claims, measure_examples, measure_signs
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    files, data = snakemake.input, snakemake.params.data
    rows = measure_examples(config.risk.ratings)
    removals, sensitivity = pd.read_csv(files.removals), pd.read_csv(files.sensitivity)
    rows += measure_claims(removals, sensitivity, data, snakemake.params.economy)
    if files.get("signs"):
        specification = FactorBasis.load(files.basis).specification
        fixed_months = read_table(files.loans, ["fixed_months"]).fixed_months
        rows += measure_signs(pd.read_csv(files.signs), specification, fixed_months, data)
    write_csv(measured_table(rows), snakemake.output.measured)
