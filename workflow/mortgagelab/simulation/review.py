"""What a user should be told about a pool before it is run."""

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.factors.definitions import Situation, compute_factor, parts_of
from mortgagelab.factors.loans import NEVER, Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.months import format_month, parse_month
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.starting import ASSUMED_LTV, start_loans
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
    loans = start_loans(Loans.locate(pool, past), models.severity, models.arrears)
    now = Situation.at_start(loans, past)
    terms = [*models.default.all_terms, *models.prepay.all_terms, *models.severity.score_terms]
    factors = dict.fromkeys(name for term in terms for name in parts_of(term.factor))
    unknown = {name: int(np.isnan(compute_factor(name, now)).sum()) for name in factors}
    if listed := ", ".join(f"{name} ({count:,})" for name, count in unknown.items() if count):
        notice(f"Loans that lack a factor are scored as average in it: {listed}.")
    if unvalued := int(pool.value_per_index_point.isna().sum()):
        notice(
            f"Loans with no LTV or value are given an LTV of {ASSUMED_LTV:.0%} at origination, "
            f"which then moves with prices: {unvalued:,}. tape.assume sets another."
        )
    if not models.default.status_scales and not loans.get("rolls", True).all():
        notice(
            "seasoning.late_loans is `scale`, but the models have no scales by status, so late "
            "loans are scored like the others."
        )
    for product, own in pool.groupby(loans.get("unsupported_product", None)):
        notice(
            f"The models do not cover a {product}. Such loans are run as ordinary ones at today's "
            f"balance, which may understate their loss: {len(own):,}, with a balance of "
            f"{own.balance.sum():,.0f} ({own.balance.sum() / pool.balance.sum():.1%} of the pool)."
        )
    arms = int((pool.fixed_months < NEVER).sum())
    if arms and list(models.default.baselines) == ["fixed"]:
        notice(f"Adjustable-rate loans reset, but have no baseline of their own: {arms:,}.")
