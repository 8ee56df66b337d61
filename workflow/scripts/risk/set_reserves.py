"""Weigh the scenarios into allowances, and add capital, by loan and by segment."""

from pathlib import Path

import pandas as pd

from mortgagelab.files.writing import write_csv
from mortgagelab.launcher.step import step
from mortgagelab.macro.history import MacroHistory
from mortgagelab.risk.capital import economic_capital, irb_capital
from mortgagelab.risk.reserves import (
    origination_pd,
    reserve_segments,
    scenario_totals,
    weigh_reserves,
)
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.segments import segment_loans

with step(snakemake) as config:
    settings, pool = config.reserves, read_table(snakemake.input.pool)
    outcomes = [pd.read_parquet(path) for path in snakemake.input.losses]
    weights = settings.weights
    history = MacroHistory.load(snakemake.input.history)
    at_origination = origination_pd(pool, history, LoanModels.load("models"))
    loans = weigh_reserves(pool, outcomes, weights, at_origination, settings.staging)
    loans = loans.join(irb_capital(loans, settings.capital))
    # The file is in the pool's order.
    loans["economic_capital"] = economic_capital(pd.read_csv(snakemake.input.contributions))
    write_csv(loans, snakemake.output.loans)

    groups = segment_loans(pool, settings.segments)
    write_csv(reserve_segments(loans, pool, groups), snakemake.output.segments)
    rows = [
        {"scenario": Path(path).stem, "weight": weight}
        | scenario_totals(pool, outcome, loans.stage, settings.staging)
        for path, weight, outcome in zip(snakemake.input.losses, weights, outcomes, strict=True)
    ]
    write_csv(pd.DataFrame(rows), snakemake.output.scenarios)
