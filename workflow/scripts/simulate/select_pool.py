"""Select the loans that are outstanding at the simulation's start, with their multipliers."""

from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.files.writing import read_csv, write_csv
from mortgagelab.launcher.step import step
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.selection import Book, Record, select_pool

with step(snakemake) as config:
    book = Book.load(snakemake.input, LoanModels.load("models"))
    changing = ChangingColumns.load(snakemake.input.own, snakemake.input.basis)
    tables = [read_csv(path) for path in snakemake.input.record]
    pool, overrides = select_pool(book, changing, Record(*tables) if tables else None, config)
    pool.to_parquet(snakemake.output.pool)
    write_csv(overrides, snakemake.output.overrides)
