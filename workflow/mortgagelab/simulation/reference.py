"""Box 1 of Stein et al. (2011) as it is written, in plain NumPy: the yardstick for the kernel."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mortgagelab.config.insurance import InsuranceSettings
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.losses import draw_losses
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import project


def simulate_reference(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int,
    insurance: InsuranceSettings,
    random: np.random.Generator,
) -> pd.DataFrame:
    """Defaults, prepayments and loss on each of the economy's paths. No frailty, no pool policy."""
    if insurance.pool.limit:
        raise ValueError("The reference has no pool insurance.")
    loans = Loans.locate(pool, economy)
    totals = np.zeros((economy.paths, 3))
    for path in range(economy.paths):
        running = np.ones(len(pool), bool)
        for step in project(loans, economy, models, months, path):
            u = random.random(len(pool))
            defaults = np.flatnonzero(running & (u < step.default))
            exits = running & (u < step.default + step.prepay)
            now = step.situation
            state = {
                name: getattr(now, name)[defaults] for name in ("month", "age", "balance", "rate")
            }
            defaulted = replace(now, loans=loans.take(defaults), **state)
            losses = draw_losses(defaulted, models.severity, insurance, pool.balance.sum(), random)
            totals[path] += len(defaults), exits.sum() - len(defaults), losses.net.sum()
            running &= ~exits
    return pd.DataFrame(totals, columns=["defaults", "prepayments", "loss"])
