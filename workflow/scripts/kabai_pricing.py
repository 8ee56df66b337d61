"""Price the four products and their default options at each starting LTV."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.prices import PriceSample
from mortgagelab.studies.kabai.pricing import price_by_ltv
from mortgagelab.studies.kabai.results import load_tables, save_tables

with step(snakemake) as config:
    sample = PriceSample.gather(MacroHistory.load(snakemake.input.history), config.kabai.prices)
    behaviour = BandBehaviour.from_tables(load_tables([snakemake.input.behaviour]))
    tables = price_by_ltv(sample, behaviour, config.kabai.pricing, snakemake.params.seed)
    save_tables(tables, snakemake.output.tables)
