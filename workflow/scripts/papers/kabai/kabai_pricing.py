"""Price the four products and their default options at each starting LTV."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.prices import PriceSample
from mortgagelab.studies.kabai.pricing import price_by_ltv
from mortgagelab.studies.kabai.results import load_tables, save_tables, under_both_readings

with step(snakemake) as config:
    history, seed = MacroHistory.load(snakemake.input.history), snakemake.params.seed
    behaviour = BandBehaviour.from_tables(load_tables([snakemake.input.behaviour]))
    tables = under_both_readings(
        lambda study: price_by_ltv(
            PriceSample.gather(history, study.prices), behaviour, study.pricing, seed
        ),
        config.kabai,
    )
    save_tables(tables, snakemake.output.tables)
