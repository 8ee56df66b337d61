"""Factor panels whose events follow hazards that a test states."""

import numpy as np
import pandas as pd

from mortgagelab.config import load_config
from mortgagelab.factors.loans import NEVER
from mortgagelab.hazards.fitting import fit_hazards

CONFIG = load_config()


def make_panel(draw_loans, default, prepay, loans=6000, months=30, seed=0):
    """`draw_loans(random, count)` gives the factors. The hazards take the rows, and give logs."""
    random = np.random.default_rng(seed)
    table = pd.DataFrame({"fixed_months": NEVER, "penalty_months": 0} | draw_loans(random, loans))
    rows = table.loc[table.index.repeat(months)].reset_index(names="loan")
    rows["age"] = np.tile(np.arange(1, months + 1), loans)
    defaulted = random.exponential(size=len(rows)) < np.exp(default(rows))
    prepaid = ~defaulted & (random.exponential(size=len(rows)) < np.exp(prepay(rows)))
    rows = rows.assign(defaulted=defaulted * 1, prepaid=prepaid * 1, months=1, delinquency=np.nan)
    exits = (rows.defaulted + rows.prepaid).groupby(rows.loan)
    return rows[exits.cumsum() == rows.defaulted + rows.prepaid].reset_index(drop=True)


def fit(panel, specification="prime", **settings):
    return fit_hazards(
        panel, specification, CONFIG.hazards.model_copy(update=settings), CONFIG.binning
    )
