"""Each loan's terms and state at the start of a forecast, as the engine takes them."""

from typing import Any

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.situation import liquidation_months
from mortgagelab.hazards.arrears import IN_DEFAULT, REO, ArrearsModel
from mortgagelab.hazards.model import HazardModel
from mortgagelab.severity.model import SeverityModel
from mortgagelab.severity.sale import REO_SALE_MONTHS

# The combined LTV at origination of a loan whose house has no known value: the most common one
ASSUMED_LTV = 0.8


def amortising_months(pool: Any) -> IntArray:
    """What is left of the term, or of the one that a modification set. `pool` is a DataFrame or
    Loans. A loan that is past its term falls due in the first month."""
    modified = np.asarray(pool.get("remaining_months", np.nan), float)
    left = np.where(np.isnan(modified), pool["term_months"] - pool["age"], modified)
    return np.maximum(left, 1).astype(np.int64)


def months_to_maturity(pool: Any) -> IntArray:
    """Until the last payment, which may be a balloon."""
    to_balloon = np.asarray(pool.get("balloon_months", np.nan), float) - np.asarray(pool["age"])
    modified = ~np.isnan(np.asarray(pool.get("remaining_months", np.nan), float))
    due = np.fmin(amortising_months(pool), np.where(modified, np.nan, to_balloon))
    return np.maximum(due, 1).astype(np.int64)


def rate_ceiling(pool: Loans) -> FloatArray:
    return np.nan_to_num(pool["original_rate"] + pool["lifetime_cap"], nan=1.0)


def original_values(pool: Any) -> FloatArray:
    """Of the houses. One that is unknown is set by ASSUMED_LTV, so that it moves with prices."""
    lent = np.where(np.isnan(pool["original_balance"]), pool["balance"], pool["original_balance"])
    assumed = (lent + pool.get("senior_balance", 0.0)) / ASSUMED_LTV
    return np.where(np.isnan(pool["original_value"]), assumed, pool["original_value"])


def start_loans(pool: Loans, severity: SeverityModel, arrears: ArrearsModel) -> Loans:
    """Add all that follows from the pool's columns, and fill those that an older pool lacks."""
    if "in_default" in pool:
        return pool
    states, behind = arrears.states(pool), arrears.payments_behind(pool)
    amortising, remaining = amortising_months(pool), months_to_maturity(pool)
    to_sale = severity.sale.months_to_sale(pool) if severity.sale else liquidation_months(pool)
    sale_months = np.where(states == REO, np.minimum(to_sale, REO_SALE_MONTHS), to_sale)
    value, known = original_values(pool), pool["value_per_index_point"]
    deferred = np.nan_to_num(pool.get("deferred_balance", 0.0).astype(float))
    pays_interest_only = pool["age"] + remaining <= pool["interest_only_months"]
    in_default = states >= IN_DEFAULT
    return pool.assign(
        original_value=value,
        value_per_index_point=np.where(np.isnan(known), value / pool["origin_price"], known),
        deferred_balance=deferred.clip(0, pool["balance"]),
        amortising=amortising,
        remaining=remaining,
        balloon=(remaining < amortising) | pays_interest_only,
        ceiling=rate_ceiling(pool),
        in_default=in_default,
        # Of a loan that rolls through the states of arrears
        behind=behind * (~in_default & pool.get("rolls", True)),
        # A house that the lender owns has been through its foreclosure.
        missed=np.where(
            states == REO,
            np.maximum(behind, arrears.default_payments + to_sale - sale_months),
            behind,
        ),
        missed_at_default=np.full(len(pool), arrears.default_payments - 1),
        default_by_past=np.log(arrears.default_multiples(pool)) * pool.get("rolls", True),
        sale_months=sale_months,
        # A junior lien in default is written off unless the sale covers it.
        curable=(states != REO) & (pool["senior_balance"] == 0),
    )


def log_status_scales(pool: Loans, model: HazardModel, name: str) -> FloatArray:
    """Stein's scaling by status (section 2.11), for loans that are not rolled through arrears."""
    behind, scales = pool["delinquency"].astype(float), model.status_scales or [1.0]
    status = np.nan_to_num(behind).clip(0, len(scales) - 1).astype(int)
    own = pool.get(f"{name}_status_scale", np.nan)
    clean = (behind == 0) & (pool.get("default_by_past", 0.0) == 0)
    applies = pool["by_status"] & ~np.isnan(behind) & (clean | ~pool.get("rolls", True))
    return np.log(np.where(applies, np.where(np.isnan(own), np.take(scales, status), own), 1))
