"""Clean the raw loan files into one loan table and one panel."""

from mortgagelab.files.finding import matching_files
from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.tape.cleaning import clean_tape

with step(snakemake) as config:
    files = matching_files(snakemake.input.files, "tape.files")
    summary, quality = clean_tape(
        files, config.tape, snakemake.output.loans, snakemake.output.panel, snakemake.threads
    )
    summary.save(snakemake.output.summary)
    write_csv(quality, snakemake.output.quality)
