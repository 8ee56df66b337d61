"""The engine's months one by one, for those who want to look inside a loan's life."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.factors.definitions import Situation
from mortgagelab.factors.loans import Loans
from mortgagelab.hazards.model import STATUS_MONTHS, HazardModel
from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.engine import expect
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.starting import log_status_scales, start_loans
from mortgagelab.simulation.starting import months_to_maturity as months_to_maturity
from mortgagelab.simulation.starting import rate_ceiling as rate_ceiling
from mortgagelab.simulation.weighing import TRACED


@dataclass(frozen=True)
class ProjectedMonth:
    """One month for loans that are still running at its start."""

    situation: Situation
    before_maturity: BoolArray
    default: FloatArray  # box 1's d
    prepay: FloatArray  # box 1's p
    principal: FloatArray  # scheduled


def project(
    pool: Loans, economy: Economy, models: LoanModels, months: int, path: IntArray | int = 0
) -> Iterator[ProjectedMonth]:
    """Each loan starts from its own month, and follows its own path if `path` is an array."""
    return (step for step, _ in traced_months(pool, economy, models, months, path))


def traced_months(
    pool: Loans,
    economy: Economy,
    models: LoanModels,
    months: int,
    path: IntArray | int,
    insurance: PrimaryInsurance | None = None,
) -> Iterator[tuple[ProjectedMonth, FloatArray]]:
    """Each month, and what a default in it would cost."""
    pool = start_loans(pool, models.severity, models.arrears)
    months = min(months, int(pool["remaining"].max(initial=0)))
    trace = {name: np.zeros((months, len(pool))) for name in TRACED}
    for number in np.unique(path):
        rows = np.flatnonzero(np.broadcast_to(path, len(pool)) == number)
        own = expect(pool.take(rows), economy, models, months, insurance, path=number, trace=True)
        for name, values in own.trace.items():
            trace[name][: own.months, rows] = values
    rate = pool["rate"]
    for elapsed in range(months):
        balance, reset, default, prepay, principal, loss = (v[elapsed] for v in trace.values())
        running = elapsed < pool["remaining"]
        rate = np.where(running, reset, rate)
        month, age = pool["month"] + elapsed, pool["age"] + elapsed
        now = Situation(pool, economy, month, age, balance, rate, path)
        yield ProjectedMonth(now, running, default, prepay, principal), loss


def log_adjustment(pool: Loans, model: HazardModel, name: str, elapsed: int) -> FloatArray:
    """The logs of a hazard's multiplier and of its scale by status, some months after the start."""
    with np.errstate(divide="ignore"):
        scale = np.log(pool[f"{name}_multiplier"])
    return scale + log_status_scales(pool, model, name) * (elapsed < STATUS_MONTHS)
