"""Refit both hazards with lifelines, and report the gap."""

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.cross_check import compare_with_lifelines
from mortgagelab.hazards.model import HazardModel
from mortgagelab.launcher.step import step
from mortgagelab.tape.tables import Panel

with step(snakemake) as config:
    panel = Panel(snakemake.input.factors, config.fit.until)
    tables = [
        compare_with_lifelines(
            panel, name, HazardModel.load(snakemake.input[name]), config.cross_check.max_rows
        )
        for name in ("default", "prepay")
    ]
    write_csv(pd.concat(tables), snakemake.output.table)
