"""Tabulate the pool's results, one row for each scenario."""

from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.simulation.quarters import nine_quarter_loss_rate
from mortgagelab.simulation.scenarios import summarise_scenario

with step(snakemake) as config:
    rows = [
        {"scenario": Path(path).parent.name}
        | summarise_scenario(pd.read_csv(path), config.insurance.pool)
        | {"nine_quarter_loss_rate": nine_quarter_loss_rate(pd.read_csv(quarters))}
        for path, quarters in zip(snakemake.input.loans, snakemake.input.quarters, strict=True)
    ]
    write_csv(pd.DataFrame(rows), snakemake.output.summary)
