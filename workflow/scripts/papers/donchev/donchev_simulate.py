"""Simulate the Storm 2007-I pool and notes under Donchev's model."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.donchev.claims import measure_paper
from mortgagelab.studies.donchev.storm import simulate_storm
from mortgagelab.studies.scorecard import measured_table

with step(snakemake) as config:
    results = simulate_storm(config.donchev)
    results.losses.to_parquet(snakemake.output.losses, index=False)
    write_csv(results.baselines, snakemake.output.calibration)
    write_csv(results.summary, snakemake.output.summary)
    write_csv(results.notes, snakemake.output.notes)
    write_csv(measured_table(measure_paper(results, config.donchev)), snakemake.output.measured)
