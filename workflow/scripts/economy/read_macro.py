"""Read the publishers' files into one table of observations."""

from mortgagelab.files.finding import matching_files
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.reuse import reuse_or_make
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.readers import read_observations

with step(snakemake) as config:

    def make() -> None:
        files = matching_files(config.macro.dir or snakemake.input.files, "macro.dir")
        history = MacroHistory(read_observations(files, config.macro), config.macro.fed_prices)
        history.report_gaps()
        history.save(snakemake.output.history)
        write_csv(history.coverage(), snakemake.output.coverage)

    reuse_or_make(snakemake, make)
