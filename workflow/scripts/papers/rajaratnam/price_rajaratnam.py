"""Price Rajaratnam's CMO under both models of default."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.studies.rajaratnam.experiments import (
    compare_means,
    run_experiments,
    summarise_prices,
)
from mortgagelab.studies.rajaratnam.measuring import measure
from mortgagelab.studies.scorecard import measured_table

with step(snakemake) as config:
    study = config.rajaratnam
    prices = run_experiments(study)
    summary, tests = summarise_prices(prices), compare_means(prices, study.confidence)
    prices.to_parquet(snakemake.output.prices)
    write_csv(summary, snakemake.output.summary)
    write_csv(tests, snakemake.output.tests)
    write_csv(measured_table(measure(study, summary, tests)), snakemake.output.measured)
