"""Estimate a default hazard when it is known whether each loan defaulted, but not when.

Each loan is run along the observed economy in quarterly steps, with the prepayment hazard
competing. That gives its probability of ever defaulting, and so a binary likelihood.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray
from mortgagelab.config.reference import ReferencePrimeSettings
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.errors import InputError
from mortgagelab.factors.definitions import Situation, compute_factor, parts_of, require_factors
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.hazards.signs import nearest_allowed
from mortgagelab.macro.economy import Economy
from mortgagelab.months import parse_month
from mortgagelab.seeds import stream

_STEP = 3
_MAX_ITERATIONS = 100


@dataclass(frozen=True)
class Histories:
    """Arrays by loan and quarter."""

    terms: list[Term]
    x: FloatArray  # [loan, quarter, 1 + term], centred, with the constant first
    exposure: FloatArray  # months at risk, times the baseline's shape
    prepay: FloatArray  # hazard over the quarter
    defaulted: BoolArray
    weight: FloatArray

    def of(self, rows: BoolArray) -> "Histories":
        arrays = (self.x, self.exposure, self.prepay, self.defaulted, self.weight)
        return Histories(self.terms, *(array[rows] for array in arrays))


def sample_by_outcome(pool: pd.DataFrame, settings: ReferencePrimeSettings) -> pd.DataFrame:
    """Up to a number of loans for each vintage and outcome, weighted back to all of them."""
    if "worst_delinquency" not in pool or pool.worst_delinquency.isna().all():
        raise InputError("reference-prime needs a tape that gives each loan's worst delinquency.")
    known = pool[pool.worst_delinquency.notna()]
    loans = known.assign(
        defaulted=known.worst_delinquency >= settings.payments_behind, vintage=vintage_of(known)
    )
    loans = loans.iloc[stream(settings.seed, "reference").permutation(len(loans))]
    groups = loans.groupby(["vintage", "defaulted"])
    size = groups.loan_id.transform("size")
    loans["weight"] = size / size.clip(upper=settings.loans_per_outcome)
    return loans[groups.cumcount() < settings.loans_per_outcome].sort_index()


def vintage_of(loans: pd.DataFrame) -> pd.Series:
    """The year in a Freddie Mac loan id, which is the one that its samples go by."""
    year = pd.to_numeric(loans.loan_id.str.extract(r"^[FA](\d\d)Q\d", expand=False))
    return (year + np.where(year >= 90, 1900, 2000)).fillna(loans.origination.dt.year).astype(int)


def baseline_shape(age: FloatArray, settings: ReferencePrimeSettings) -> FloatArray:
    """Assumed, since undated outcomes say little of timing: next to nothing until a loan can be
    that late, then a straight rise to a constant."""
    return np.clip((age - settings.payments_behind + 1) / settings.ramp_months, 1e-3, 1)


def segments(factors: Sequence[str], knots: Mapping[str, Sequence[float]]) -> list[Term]:
    """A straight term for each factor, or for each stretch between its knots."""
    require_factors((part for name in factors for part in parts_of(name)), "reference_prime")
    return [
        Term(factor=name, knots=list(ends), values=list(ends))
        for name in factors
        for ends in pairwise(knots.get(name) or Term.linear(name).knots)
    ]


def trace(
    sample: pd.DataFrame,
    economy: Economy,
    prepay: HazardModel,
    settings: ReferencePrimeSettings,
    centred: Sequence[Term] = (),
) -> Histories:
    """`centred` are the terms of other histories, to be kept as they are."""
    terms = list(centred) or segments(settings.factors, settings.knots)
    loans = Loans.locate(sample, economy)
    months = np.minimum(parse_month(settings.observed_until) - loans["month"], loans["term_months"])
    shape = (len(sample), -(-int(months.max()) // _STEP))
    x = np.ones((*shape, 1 + len(terms)), np.float32)
    exposure, prepaying = np.empty(shape), np.empty(shape)
    strata = prepay.strata(loans["fixed_months"])
    for quarter in range(shape[1]):
        age = np.full(len(sample), _STEP * quarter + _STEP // 2)
        balance = scheduled_balance(loans["balance"], loans["rate"], loans["term_months"], age)
        now = Situation(loans, economy, loans["month"] + age, age, balance, loans["rate"])
        factor = cache(partial(compute_factor, now=now))
        at_risk = np.clip(months - _STEP * quarter, 0, _STEP)
        exposure[:, quarter] = at_risk * baseline_shape(age + 1, settings)
        prepaying[:, quarter] = at_risk * np.exp(prepay.log_hazard(factor, strata, age + 1))
        for column, term in enumerate(terms, 1):
            x[:, quarter, column] = term.transform(factor(term.factor))
    # Centre on the loans as they were when new. An unknown value counts as that mean.
    weight = sample.weight.to_numpy()
    new = x[:, 0, 1:]
    centres = weight @ np.nan_to_num(new) / np.maximum(weight @ ~np.isnan(new), 1)
    centres = np.array([term.centre for term in centred]) if centred else centres
    x[..., 1:] -= centres.astype(np.float32)
    return Histories(
        [term.model_copy(update={"centre": c}) for term, c in zip(terms, centres, strict=True)],
        np.nan_to_num(x, copy=False),
        exposure,
        prepaying,
        sample.defaulted.to_numpy(),
        weight,
    )


def ever_defaults(histories: Histories, beta: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Each loan's probability of default, and its derivatives by the coefficients."""
    default = histories.exposure * np.exp(np.minimum(histories.x @ beta.astype(np.float32), 2))
    # A default comes after half of its quarter's prepayments.
    before = np.cumsum(default + histories.prepay, axis=1) - default - histories.prepay / 2
    survival = np.exp(-before)
    defaults = survival * -np.expm1(-default)
    probability = defaults.sum(axis=1)
    later = probability[:, None] - np.cumsum(defaults, axis=1)
    slope = (default * (survival - defaults - later)).astype(np.float32)
    return probability.clip(1e-12, 1 - 1e-12), (slope[:, None] @ histories.x)[:, 0].astype(float)


def estimate(
    histories: Histories, start: FloatArray | None = None
) -> tuple[FloatArray, FloatArray]:
    """Coefficients and their errors."""
    beta, covariance = fit(histories, start)
    return beta, np.sqrt(np.diag(covariance))


def fit(
    histories: Histories,
    start: FloatArray | None = None,
    signs: Mapping[str, int] | None = None,
    held: Sequence[str] = (),
) -> tuple[FloatArray, FloatArray]:
    """Coefficients and their sandwich covariance, by Fisher scoring. The log baseline comes first.
    The factors `held` keep their coefficients of `start`."""
    y, weight = histories.defaulted, histories.weight
    beta = np.zeros(histories.x.shape[2]) if start is None else start
    if start is None:
        beta[0] = np.log(np.average(y, weights=weight) / 60)
    stiffness = np.full(len(beta), 1e-9)
    stiffness[[place for place, t in enumerate(histories.terms, 1) if t.factor in held]] = 1e15
    spread = np.sqrt(np.square(histories.x[::20]).mean(axis=(0, 1)))
    for _ in range(_MAX_ITERATIONS):
        p, slopes = ever_defaults(histories, beta)
        scaled = slopes * (weight / (p * (1 - p)))[:, None]
        scores = scaled * (y - p)[:, None]
        information = scaled.T @ slopes + np.diag(stiffness)
        inverse = np.linalg.inv(information)
        step = inverse @ scores.sum(axis=0)
        if signs:
            wanted = np.array([0, *(signs.get(term.factor, 0) for term in histories.terms)])
            step = nearest_allowed(beta + step, information, wanted) - beta
        size = np.abs(step * spread).max()
        beta = beta + step / max(1, 2 * size)
        if step @ information @ step < 0.01:
            return beta, inverse @ scores.T @ scores @ inverse
    raise InputError("reference_prime.factors: the estimate does not settle. Use fewer factors.")


def as_model(
    histories: Histories,
    beta: FloatArray,
    settings: ReferencePrimeSettings,
    covariance: FloatArray | None = None,
) -> HazardModel:
    ages = np.arange(1, settings.payments_behind + settings.ramp_months)
    return HazardModel(
        terms=[
            t.model_copy(update={"coefficient": b})
            for t, b in zip(histories.terms, beta[1:], strict=True)
        ],
        baselines={"fixed": list(np.exp(beta[0]) * baseline_shape(ages, settings))},
        covariance=[] if covariance is None else covariance[1:, 1:].tolist(),
        level_std_error=0 if covariance is None else covariance[0, 0] ** 0.5,
    )


def coefficient_table(
    settings: ReferencePrimeSettings, beta: FloatArray, errors: FloatArray
) -> pd.DataFrame:
    factors = [term.factor for term in segments(settings.factors, settings.knots)]
    columns = {"factor": factors, "coefficient": beta[1:], "std_error": errors[1:]}
    return pd.DataFrame({"model": "default", **columns, "transform": "linear"})
