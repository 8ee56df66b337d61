"""Price the pool's own loans as each of Kabai's four products."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.pricing import POOL_COLUMNS, price_pool
from mortgagelab.studies.kabai.results import load_tables, save_tables
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    tables = {}
    if behaviour := BandBehaviour.from_tables(load_tables([snakemake.input.behaviour])):
        pool = read_table(snakemake.input.pool, POOL_COLUMNS)
        history = MacroHistory.load(snakemake.input.history)
        tables = price_pool(pool, history, behaviour, config.kabai, snakemake.params.seed)
    save_tables(tables, snakemake.output.tables)
