"""Measure the bias of zero-filled covariates on tapes whose coefficients are known."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.donchev.bias import estimate_on_synthetic_tapes, summarise_bias
from mortgagelab.studies.donchev.claims import measure_bias
from mortgagelab.studies.scorecard import measured_table

with step(snakemake) as config:
    estimates = estimate_on_synthetic_tapes(config.donchev)
    summary = summarise_bias(estimates)
    write_csv(estimates, snakemake.output.estimates)
    write_csv(summary, snakemake.output.bias)
    write_csv(measured_table(measure_bias(summary)), snakemake.output.measured)
