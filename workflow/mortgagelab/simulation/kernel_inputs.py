"""Work out once, for the kernel, all that depends on the loan alone."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray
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
_LOWEST_LOG_HAZARD = -1e4  # stands for the log of a multiplier of zero


@dataclass(frozen=True)
class KernelPool:
    loans: np.ndarray
    offsets: FloatArray
    known: BoolArray
    segments: np.ndarray

    @classmethod
    def build(cls, pool: Loans, past: Economy, models: LoanModels, months: int) -> Self:
        start = Situation(pool, past, pool["month"], pool["age"], pool["balance"], pool["rate"])
        known = np.column_stack([~np.isnan(compute_factor(name, start)) for name in PATH_FACTORS])
        offsets = np.empty((len(pool), months, 2), np.float32)
        for column, name in enumerate(("default", "prepay")):
            _fill_offsets(offsets[..., column], getattr(models, name), name, start, known)
        return cls(_records(pool), offsets, known, _segments(models))


def _records(pool: Loans) -> np.ndarray:
    interest_only = pool["interest_only_months"]
    amortising = np.maximum(pool["term_months"] - interest_only, 1)
    whole = {name: pool[name] for name in _WHOLE} | {"remaining": months_to_maturity(pool)}
    real = {name: pool[name] for name in _REAL} | {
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


def _fill_offsets(
    offsets: FloatArray, model: HazardModel, name: str, start: Situation, known: BoolArray
) -> None:
    pool = start.loans
    constant = np.zeros(len(pool))
    for term in model.all_terms:
        if term.factor in PATH_FACTORS:
            at_lowest = term.contribution(term.knots[0]) - sum(
                low * s for low, _, s in _pieces(term)
            )
            constant += at_lowest * known[:, PATH_FACTORS.index(term.factor)]
        elif term.factor not in _AGE_FACTORS:
            constant += term.contribution(compute_factor(term.factor, start))
    ageing = [term for term in model.all_terms if term.factor in _AGE_FACTORS]
    strata = model.strata(pool["fixed_months"])
    for elapsed in range(offsets.shape[1]):
        now = Situation(
            pool,
            start.economy,
            start.month + elapsed,
            start.age + elapsed,
            start.balance,
            start.rate,
        )
        offset = (
            constant
            + model.log_baseline(strata, now.age + 1)
            + log_adjustment(pool, model, name, elapsed)
        )
        offset += sum(term.contribution(compute_factor(term.factor, now)) for term in ageing)
        offsets[:, elapsed] = np.maximum(offset, _LOWEST_LOG_HAZARD)
