"""The loss of a pool on each path (Donchev 2009, section 5.4).

It is the sum of balance x probability of default x a drawn loss given default. Which loans default
is not drawn.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import optimize, sparse

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError
from mortgagelab.seeds import stream
from mortgagelab.severity.beta import Beta
from mortgagelab.studies.donchev.intensity import Intensity, Timing, require_numbers
from mortgagelab.studies.donchev.scenarios import Scenario

# A recovery is one of this many equally likely quantiles. Looking it up is far quicker than a Beta
# draw, and lets all recovery distributions share their random numbers.
_QUANTILES = 2**14
_DRAWS_AT_ONCE = 2**20
_WIDEST = 100.0  # log of the largest multiple that calibration tries


@dataclass(frozen=True)
class Case:
    model: Intensity
    scenario: Scenario
    recovery: Beta
    timing: Timing = "end"


def after_decline(recovery: Beta, decline: float) -> Beta:
    """Recoveries after a market value decline: a lower mean, and the same standard deviation."""
    size = recovery.alpha + recovery.beta
    sd = np.sqrt(recovery.mean * (recovery.upper - recovery.mean) / (size + 1))
    return Beta.from_moments(recovery.mean * (1 - decline), sd, recovery.upper)


def pool_losses(loans: pd.DataFrame, cases: Sequence[Case], seed: int) -> FloatArray:
    """[case, path], as shares of the balance. `loans` has balance, age and the models' factors.

    Every loan has its own recovery on every path, at the same quantile in all cases.
    """
    counts = {case.scenario.paths for case in cases}
    if len(counts) != 1:
        raise InputError("pool_losses needs one or more cases, all with the same number of paths.")
    (paths,) = counts
    cohorts, weights = _cohorts(loans, [case.model for case in cases])
    middles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    quantiles = {r: 1 - r.quantile(middles) for r in {case.recovery for case in cases}}
    random = stream(seed, "donchev", "recovery")
    losses = np.empty((len(cases), paths))
    # Few cohorts allow many paths at once, which spares the cases' overhead.
    for block in _blocks(paths, len(cohorts) * len(quantiles)):
        size = block.stop - block.start
        exposed = {recovery: np.empty((size, len(cohorts))) for recovery in quantiles}
        for part in _blocks(size, len(loans)):
            drawn = random.integers(_QUANTILES, size=(part.stop - part.start, len(loans))).T.copy()
            for recovery, severities in quantiles.items():
                exposed[recovery][part] = (weights @ severities.take(drawn)).T
        for row, case in zip(losses, cases, strict=True):
            chance = case.model.default_probability(cohorts, case.scenario.take(block), case.timing)
            row[block] = np.sum(chance * exposed[case.recovery], axis=1)
    return losses


def calibrate(loans: pd.DataFrame, case: Case, mean_loss: float) -> Intensity:
    """The case's model, with its baseline scaled to give the pool this mean loss."""
    cohorts, weights = _cohorts(loans, [case.model])
    exposed = weights.sum(axis=1) * (1 - case.recovery.mean)

    def excess(log_multiple: float) -> float:
        """In logs, which makes it nearly a straight line."""
        model = case.model.scaled(np.exp(log_multiple))
        total = sum(
            np.sum(model.default_probability(cohorts, case.scenario.take(b), case.timing) @ exposed)
            for b in _blocks(case.scenario.paths, len(cohorts))
        )
        return float(np.log(total / case.scenario.paths / mean_loss))

    if not (mean_loss > 0 and (lowest := excess(-_WIDEST)) < 0 < excess(_WIDEST)):
        raise InputError(
            f"No baseline gives a mean loss of {mean_loss:g}. It should lie between 0 and the mean "
            f"loss given default, {1 - case.recovery.mean:.4g}, and factors should be fractions."
        )
    # The loss grows less than in proportion to the baseline, which bounds the root from below.
    return case.model.scaled(np.exp(optimize.brentq(excess, -_WIDEST - lowest - 0.1, _WIDEST)))


def _cohorts(
    loans: pd.DataFrame, models: Sequence[Intensity]
) -> tuple[pd.DataFrame, sparse.csr_array]:
    """Groups of loans that share a probability of default, and [cohort, loan] balance shares."""
    keys = sorted({"age", *(name for model in models for name in model.loan_factors)})
    require_numbers(loans, ["balance", *keys])
    if not loans.balance.sum() > 0:
        raise InputError("The pool has no balance.")
    values, cohort = np.unique(loans[keys].to_numpy(float), axis=0, return_inverse=True)
    shares = loans.balance.to_numpy(float) / loans.balance.sum()
    weights = sparse.csr_array((shares, (cohort.ravel(), np.arange(len(loans)))))
    return pd.DataFrame(values, columns=keys), weights


def _blocks(paths: int, values_per_path: int) -> list[slice]:
    size = max(_DRAWS_AT_ONCE // values_per_path, 1)
    return [slice(first, min(first + size, paths)) for first in range(0, paths, size)]
