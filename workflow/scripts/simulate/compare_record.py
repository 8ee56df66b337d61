"""Compare what the tape's loans did up to the simulation's start with what the models expect."""

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.selection import Book, compare_record

with step(snakemake) as config:
    book = Book.load(snakemake.input, LoanModels.load("models"))
    for name, table in compare_record(book, snakemake.input.factors, config)._asdict().items():
        write_csv(table, snakemake.output[name])
