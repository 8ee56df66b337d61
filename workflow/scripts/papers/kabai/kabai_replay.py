"""Replay Kabai's four products on the observed house prices."""

from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.population import LOAN_COLUMNS
from mortgagelab.studies.kabai.replay import read_originations, replay_vintages
from mortgagelab.studies.kabai.results import load_tables, save_tables, under_both_readings
from mortgagelab.tape.tables import read_table

with step(snakemake) as config:
    tables = {}
    if behaviour := BandBehaviour.from_tables(load_tables([snakemake.input.behaviour])):
        files = list(snakemake.input.files)
        loans = (
            read_originations(files) if files else read_table(snakemake.input.loans, LOAN_COLUMNS)
        )
        history, seed = MacroHistory.load(snakemake.input.history), snakemake.params.seed
        tables = under_both_readings(
            lambda study: replay_vintages(loans, history, behaviour, study, seed), config.kabai
        )
    save_tables(tables, snakemake.output.tables)
