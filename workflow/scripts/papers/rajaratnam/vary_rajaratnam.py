"""Price Rajaratnam's CMO under other values of what the paper leaves out."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.rajaratnam.experiments import vary_assumptions

with step(snakemake) as config:
    write_csv(vary_assumptions(config.rajaratnam), snakemake.output.sensitivity)
