"""Work out once, for the kernel, all that depends on the loan alone."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.contracts.amortisation import payment_per_unit
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.macro.economy import Economy
from mortgagelab.simulation.kernel import PATH_FACTORS
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import log_adjustment, months_to_maturity, rate_ceiling

_WHOLE = (
    "price_row",
    "labour_row",
    "age",
    "term_months",
    "fixed_months",
    "reset_months",
    "interest_only_months",
    "penalty_months",
)
_REAL = (
    "balance",
    "rate",
    "value_per_index_point",
    "origin_price",
    "origin_unemployment",
    "market_spread",
    "premium_at_origination",
    "margin",
    "initial_cap",
    "periodic_cap",
)
_SEGMENT = np.dtype(
    [("factor", "i4"), *((name, "f4") for name in ("low", "high", "default", "prepay"))]
)
# Factors outside PATH_FACTORS that change as time passes.
_AGE_FACTORS = ("in_penalty", "after_reset", "forbearance")
# All that those factors, the baselines and the scales by status need to know of a loan
_SCHEDULE_COLUMNS = (
    "month",
    "age",
    "fixed_months",
    "penalty_months",
    "penalty_known",
    "delinquency",
    "by_status",
)
_HAZARDS = ("default", "prepay")
_LOWEST_LOG_HAZARD = -1e4  # stands for the log of a multiplier of zero


@dataclass(frozen=True)
class KernelPool:
    """A log hazard is the loan's constant, plus its schedule, plus the segments of its factors.

    Loans share schedules, so memory does not grow with loans times months.
    """

    loans: np.ndarray  # records
    schedules: FloatArray  # [schedule, month, hazard]
    segments: np.ndarray  # records: factor, low, high, and each log hazard's slope between them
    spans: IntArray  # [set of moving factors, factor, (first, end)]: places among the segments

    @classmethod
    def build(cls, pool: Loans, past: Economy, models: LoanModels, months: int) -> Self:
        start = Situation(pool, past, pool["month"], pool["age"], pool["balance"], pool["rate"])
        moving = np.column_stack([~np.isnan(compute_factor(name, start)) for name in PATH_FACTORS])
        # Without a second lien the junior LTV stays at zero, and its terms join the constant.
        moving[:, PATH_FACTORS.index("junior_ltv")] &= pool["junior_balance"] != 0
        moving_factors, examples = _groups(pd.DataFrame(moving))
        segments = _segments(models)
        ends = np.searchsorted(segments["factor"], np.arange(len(PATH_FACTORS) + 1))
        spans = np.column_stack([ends[:-1], ends[1:]]) * moving[examples, :, None]

        schedule, examples = _groups(pd.DataFrame({n: pool[n] for n in _SCHEDULE_COLUMNS}))
        typical = Loans(
            {name: pool[name][examples] for name in _SCHEDULE_COLUMNS}
            | {f"{name}_multiplier": np.ones(len(examples)) for name in _HAZARDS}
        )
        schedules = np.empty((len(examples), months, len(_HAZARDS)), np.float32)
        constants = {}
        for column, name in enumerate(_HAZARDS):
            model = getattr(models, name)
            constants[f"{name}_constant"] = _constant(model, name, start, moving)
            for elapsed in range(months):
                schedules[:, elapsed, column] = _scheduled(model, name, typical, past, elapsed)
        places = {"schedule": schedule, "moving_factors": moving_factors}
        records = _records(pool, places, constants)
        return cls(records, schedules, segments, np.ascontiguousarray(spans, np.uint32))


def _groups(table: pd.DataFrame) -> tuple[IntArray, IntArray]:
    """Each row's number among the distinct rows, and the place of one row of each."""
    numbers = table.groupby(list(table), dropna=False).ngroup().to_numpy()
    return numbers, np.unique(numbers, return_index=True)[1]


def _records(
    pool: Loans, places: dict[str, IntArray], constants: dict[str, FloatArray]
) -> np.ndarray:
    interest_only = pool["interest_only_months"]
    amortising = np.maximum(pool["term_months"] - interest_only, 1)
    whole = {name: pool[name] for name in _WHOLE} | places | {"remaining": months_to_maturity(pool)}
    real = {name: pool[name] for name in _REAL} | {
        **constants,
        "junior_balance": np.nan_to_num(pool["junior_balance"]),
        "ceiling": rate_ceiling(pool),
        "first_payment_per_unit": payment_per_unit(
            pool["original_rate"], amortising, interest_only > 0
        ),
    }
    records = np.empty(
        len(pool), [(name, "i4") for name in whole] + [(name, "f4") for name in real]
    )
    for name, values in (whole | real).items():
        # The kernel skips the factors of an unknown value, but must still get a finite number.
        records[name] = np.nan_to_num(values, nan=1)
    return records


def _pieces(term: Term) -> list[tuple[float, float, float]]:
    """(low, high, slope), such that the term is a constant plus the sum of slope * clip(x)."""
    slopes = term.coefficient * np.diff(term.values) / np.diff(term.knots)
    return [(*ends, slope) for ends, slope in zip(pairwise(term.knots), slopes, strict=True)]


def _segments(models: LoanModels) -> np.ndarray:
    slopes: dict[tuple[int, float, float], list[float]] = defaultdict(lambda: [0.0, 0.0])
    for column, model in enumerate((models.default, models.prepay)):
        for term in model.all_terms:
            if term.factor in PATH_FACTORS:
                for low, high, slope in _pieces(term):
                    slopes[PATH_FACTORS.index(term.factor), low, high][column] += slope
    return np.array([(*key, *pair) for key, pair in sorted(slopes.items())], _SEGMENT)


def _constant(model: HazardModel, name: str, start: Situation, moving: BoolArray) -> FloatArray:
    with np.errstate(divide="ignore"):
        constant = np.log(start.loans[f"{name}_multiplier"].astype(float))
    for term in model.all_terms:
        if term.factor in PATH_FACTORS:
            at_lowest = term.contribution(term.knots[0]) - sum(
                low * s for low, _, s in _pieces(term)
            )
            at_start = term.contribution(compute_factor(term.factor, start))
            constant += np.where(moving[:, PATH_FACTORS.index(term.factor)], at_lowest, at_start)
        elif term.factor not in _AGE_FACTORS:
            constant += term.contribution(compute_factor(term.factor, start))
    return np.maximum(constant, _LOWEST_LOG_HAZARD)


def _scheduled(
    model: HazardModel, name: str, loans: Loans, past: Economy, elapsed: int
) -> FloatArray:
    """The part of a log hazard that changes with time alone."""
    unused = np.empty(0)
    now = Situation(loans, past, loans["month"] + elapsed, loans["age"] + elapsed, unused, unused)
    ageing = [term for term in model.all_terms if term.factor in _AGE_FACTORS]
    return (
        model.log_baseline(model.strata(loans["fixed_months"]), now.age + 1)
        + log_adjustment(loans, model, name, elapsed)
        + sum(term.contribution(compute_factor(term.factor, now)) for term in ageing)
    )
