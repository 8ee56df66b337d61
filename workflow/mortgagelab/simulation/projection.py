"""Run loans forward along given paths of the economy, month by month, in plain NumPy."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.contracts.adjustable import reset_rate, resets_after
from mortgagelab.contracts.amortisation import scheduled_principal
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.hazards.model import STATUS_MONTHS, HazardModel, exit_probabilities
from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.models import LoanModels


@dataclass(frozen=True)
class ProjectedMonth:
    """One month for loans that are still running at its start."""

    situation: Situation
    before_maturity: BoolArray
    default: FloatArray  # box 1's d
    prepay: FloatArray  # box 1's p
    principal: FloatArray  # scheduled


def months_to_maturity(pool: Loans) -> IntArray:
    """A loan that is past its term falls due in the first month."""
    return np.maximum(pool["term_months"] - pool["age"], 1)


def log_adjustment(pool: Loans, model: HazardModel, name: str, elapsed: int) -> FloatArray:
    """What is added to the log of the hazard "default" or "prepay", some months after the start."""
    scale = pool[f"{name}_multiplier"]
    if model.status_scales and elapsed < STATUS_MONTHS:
        status = (
            np.nan_to_num(pool["delinquency"]).clip(0, len(model.status_scales) - 1).astype(int)
        )
        applies = pool["by_status"] & ~np.isnan(pool["delinquency"])
        scale = scale * np.where(applies, np.take(model.status_scales, status), 1)
    with np.errstate(divide="ignore"):
        return np.log(scale)


def project(
    pool: Loans, economy: Economy, models: LoanModels, months: int, path: IntArray | int = 0
) -> Iterator[ProjectedMonth]:
    """Each loan starts from its own month, and follows its own path if `path` is an array."""
    balance, rate = pool["balance"], pool["rate"]
    remaining = months_to_maturity(pool)
    hazards = {"default": models.default, "prepay": models.prepay}
    strata = {name: model.strata(pool["fixed_months"]) for name, model in hazards.items()}
    for elapsed in range(min(months, int(remaining.max(initial=0)))):
        month, age = pool["month"] + elapsed, pool["age"] + elapsed
        resets = resets_after(age, pool["fixed_months"], pool["reset_months"])
        if resets.any():
            column = np.clip(month - economy.first_month, 0, economy.months - 1)
            cap = np.where(age == pool["fixed_months"], pool["initial_cap"], pool["periodic_cap"])
            reset = reset_rate(
                rate, economy.index_rate[column, path], pool["margin"], cap, rate_ceiling(pool)
            )
            rate = np.where(resets, reset, rate)
        now = Situation(pool, economy, month, age, balance, rate, path)
        factor = cache(partial(compute_factor, now=now))
        running = elapsed < remaining
        default, prepay = exit_probabilities(
            *(
                running
                * np.exp(
                    model.log_hazard(factor, strata[name], age + 1)
                    + log_adjustment(pool, model, name, elapsed)
                )
                for name, model in hazards.items()
            )
        )
        interest_only = age < pool["interest_only_months"]
        principal = scheduled_principal(balance, rate, remaining - elapsed, interest_only)
        yield ProjectedMonth(now, running, default, prepay, principal)
        balance = balance - principal


def rate_ceiling(pool: Loans) -> FloatArray:
    return np.nan_to_num(pool["original_rate"] + pool["lifetime_cap"], nan=1.0)
