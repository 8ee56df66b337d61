"""Check that a large tape's files fit together, before jobs start to read them."""

from mortgagelab.launcher.step import step
from mortgagelab.tape.reading import recognise_tape

with step(snakemake) as config:
    recognise_tape(snakemake.input.files, config.tape)
