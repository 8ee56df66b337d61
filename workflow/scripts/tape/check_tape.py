"""Check that a large tape's files fit together, before jobs start to read them."""

from mortgagelab.files.finding import matching_files
from mortgagelab.launcher.step import step
from mortgagelab.tape.reading import recognise_tape
from mortgagelab.tape.recognition import data_files

with step(snakemake) as config:
    recognise_tape(data_files(matching_files(config.tape.files, "tape.files")), config.tape)
