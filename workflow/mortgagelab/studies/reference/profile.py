"""The profile of the loans behind the prime reference model of default."""

import numpy as np
import pandas as pd

from mortgagelab.config.reference import ReferencePrimeSettings
from mortgagelab.factors.definitions import compute_factor
from mortgagelab.factors.loans import history_for
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.seeds import stream
from mortgagelab.simulation.expectation import expected_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.studies.reference.estimation import vintage_of
from mortgagelab.validation.development import DevelopmentProfile, profiled_factors

_LOANS, _CHUNK, _EVERY_MONTHS = 20_000, 4000, 6


def profile_originations(
    originations: pd.DataFrame,
    history: MacroHistory,
    models: LoanModels,
    settings: ReferencePrimeSettings,
) -> DevelopmentProfile:
    """The tape has no payment records. So a random sample follows its schedule in the observed
    economy, and each loan counts by the models' chance that it is still outstanding."""
    known = originations[originations.worst_delinquency.notna()]
    drawn = known.sample(min(_LOANS, len(known)), random_state=stream(settings.seed, "profile"))
    pool, last = origination_pool(drawn), parse_month(settings.observed_until)
    economy = history_for(pool, history, last)
    names, rows = profiled_factors([*models.default.inputs, "relative_size"]), []
    for start in range(0, len(pool), _CHUNK):
        part = pool[start : start + _CHUNK]
        months = expected_months(part, economy, models, last - part.month.to_numpy())
        for elapsed, month in enumerate(months):
            if elapsed % _EVERY_MONTHS == 0:
                values = {name: compute_factor(name, month.step.situation) for name in names}
                rows.append(pd.DataFrame(values).assign(weight=month.paying)[month.paying > 0])
    table, vintages = pd.concat(rows), np.unique(vintage_of(known))
    sample = (
        f"the default model's {len(known):,} originations, of {len(vintages)} vintages from "
        f"{vintages[0]} to {vintages[-1]}. A random {len(pool):,} were followed on schedule to "
        f"{settings.observed_until}, weighted by their modelled chance of being outstanding"
    )
    return DevelopmentProfile.of(table[names], known.state, sample, table.weight.to_numpy())
