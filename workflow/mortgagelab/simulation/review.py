"""What a user should be told about a pool before it is run."""

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import NEVER, Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.months import format_month, parse_month
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.schema import TapeSummary


def notice_hindsight(month: int, fit_until: str, tape: TapeSummary) -> None:
    fitted_to = tape.last_month if fit_until == "latest" else fit_until
    if parse_month(fitted_to) > month:
        notice(
            f"The simulation starts at {format_month(month)}, but the loan models were fitted to "
            f"{fitted_to}. For a forecast without hindsight, set fit.until too."
        )


def review_pool(pool: pd.DataFrame, past: Economy, models: LoanModels) -> None:
    """Report where the models cannot tell these loans from others."""
    loans = Loans.locate(pool, past)
    now = Situation(loans, past, loans["month"], loans["age"], loans["balance"], loans["rate"])
    factors = dict.fromkeys(t.factor for model in models.named().values() for t in model.all_terms)
    unknown = {name: int(np.isnan(compute_factor(name, now)).sum()) for name in factors}
    if listed := ", ".join(f"{name} ({count:,})" for name, count in unknown.items() if count):
        notice(f"Loans that lack a factor are scored as average in it: {listed}.")
    late = int((pool.delinquency > 0).sum())
    if late and not (models.default.status_scales and pool.by_status.all()):
        notice(
            f"Delinquent loans are scored like the others, which understates their risk: {late:,}. "
            "A multiplier on `delinquency` can raise it."
        )
    arms = int((pool.fixed_months < NEVER).sum())
    if arms and list(models.default.baselines) == ["fixed"]:
        notice(f"Adjustable-rate loans reset, but have no baseline of their own: {arms:,}.")
