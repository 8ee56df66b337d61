"""Cox proportional hazards regression on start-stop rows."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np
import pandas as pd
from scipy import linalg, special

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError
from mortgagelab.hazards.newton import UnidentifiedError, maximise
from mortgagelab.hazards.partial_likelihood import Evaluation, PartialLikelihood
from mortgagelab.hazards.risk_sets import Design, Rows

__all__ = [
    "CoxFit",
    "Regression",
    "UnidentifiedError",
    "fit_batches",
    "fit_cox",
    "fit_identified",
    "require_enough_events",
]

Fit = TypeVar("Fit")

_TOLERANCE, _SAMPLE_TOLERANCE = 1e-7, 1e-3  # in standard deviations of a covariate
_FEWEST_ROWS_TO_SAMPLE = 30_000


@dataclass(frozen=True)
class CoxFit:
    """A fitted Cox model. `fit_cox` makes one.

    Attributes:
        coefficients: The change in the log hazard for one unit of each covariate.
        covariance: The inverse of the information, by covariate.
        clustered_covariance: The robust covariance, if the fit was given a `cluster`.
        log_likelihood: The log partial likelihood at the estimates.
        null_log_likelihood: The same at coefficients of zero.
        baseline: `stratum`, `time`, `hazard` and `cumulative_hazard` at each event time, for
            covariates that are all zero. Time is in the unit of `stop`.
        schoenfeld_residuals: A row for each event, indexed by its time.
        rows: How many rows were fitted.
        events: How many of them end in the event.
        means: Each covariate's mean over the rows.
    """

    coefficients: pd.Series
    covariance: pd.DataFrame
    clustered_covariance: pd.DataFrame | None
    log_likelihood: float
    null_log_likelihood: float
    baseline: pd.DataFrame
    schoenfeld_residuals: pd.DataFrame
    rows: int
    events: int
    means: pd.Series

    @property
    def std_errors(self) -> pd.Series:
        """The coefficients' standard errors, with rows taken as independent."""
        return _std_errors(self.covariance)

    @property
    def clustered_std_errors(self) -> pd.Series:
        """The standard errors that allow the rows of one `cluster` to be dependent."""
        if self.clustered_covariance is None:
            raise InputError("Clustered errors need the `cluster` argument of fit_cox.")
        return _std_errors(self.clustered_covariance)

    def summary(self) -> pd.DataFrame:
        """Each covariate's `coefficient`, `std_error`, any `clustered_std_error`, and `p_value`.
        The p-value is two-sided, and rests on `std_error`."""
        table = pd.DataFrame({"coefficient": self.coefficients, "std_error": self.std_errors})
        if self.clustered_covariance is not None:
            table["clustered_std_error"] = self.clustered_std_errors
        table["p_value"] = 2 * special.ndtr(-abs(self.coefficients / self.std_errors))
        return table.rename_axis("factor")


def fit_cox(
    frame: pd.DataFrame,
    start: str | None = "start",
    stop: str = "stop",
    event: str = "defaulted",
    covariates: Sequence[str] = (),
    strata: str | Sequence[str] | None = None,
    weights: str | None = None,
    ties: Literal["efron", "breslow"] = "efron",
    cluster: str | None = None,
    threads: int = 1,
) -> CoxFit:
    """Fit a Cox model, by Newton's method, to rows that are at risk on (start, stop].

    Args:
        frame: A row for each loan and period. The arguments below name its columns.
        start: When the row comes at risk, in any unit of time. None means from the beginning.
        stop: When the row ends, in the same unit.
        event: 1 if the row ends in the event, and otherwise 0.
        covariates: Columns of numbers, with no missing values.
        strata: Each group has its own Breslow baseline, with Efron's correction under his ties.
        weights: Each row's weight, zero or more.
        ties: How events at the same time are handled.
        cluster: Rows with the same value, such as a loan's id, are treated as dependent.
        threads: For the passes over the rows. Their number does not change the result.

    Examples:
        >>> import pandas as pd
        >>> import mortgagelab as ml
        >>> rows = pd.DataFrame({"age": [1, 1, 6, 6, 8, 9], "defaulted": [1, 0, 1, 1, 0, 1]})
        >>> rows["investor"] = [1, 1, 1, 0, 0, 0]
        >>> fit = ml.fit_cox(rows, start=None, stop="age", covariates=["investor"])
        >>> print(round(fit.coefficients["investor"], 4))  # Therneau's first validation case
        1.6769
    """
    names = [covariates] if isinstance(covariates, str) else list(covariates)
    keys = [strata] if isinstance(strata, str) else list(strata or [])
    if ties not in ("efron", "breslow"):
        raise InputError(f"ties is {ties!r}, but should be 'efron' or 'breslow'.")
    if not names:
        raise InputError("fit_cox needs at least one covariate.")
    for name in filter(None, [start, stop, event, weights, cluster, *keys, *names]):
        if name not in frame:
            raise InputError(f"The frame has no column {name!r}.")
    for name in filter(None, [cluster, *keys]):
        _require_known(frame, name)
    begins, ends, happened, weight = _outcome_columns(frame, start, stop, event, weights)
    columns = [_numbers(frame, name) for name in names]
    require_enough_events(int(happened.sum()), event, names)
    stratum, labels = None, ["all"]
    if keys:
        groups = frame.groupby(keys, observed=True)
        stratum, labels = groups.ngroup().to_numpy(), list(groups.size().index)
    clusters = pd.factorize(frame[cluster])[0] if cluster else None
    rows = Rows(begins, ends, happened, columns, stratum, weight, clusters)
    # Any typical value will do, to keep the sums of squares accurate.
    origin = np.array([np.median(c[:: len(c) // 256 + 1]) for c in columns], float)
    events = rows.take(np.flatnonzero(happened))
    return fit_batches(events, [rows], names, labels, ties, origin, threads=threads)


def fit_batches(
    events: Rows,
    batches: Iterable[Rows],
    names: list[str],
    labels: Sequence[object],
    ties: str,
    origin: np.ndarray,
    scratch: Path | None = None,
    threads: int = 1,
) -> CoxFit:
    """Fit to checked rows that are read once, given those of them that have an event.

    `labels` name the strata. The covariates are kept less `origin` and in its precision, in a
    file in `scratch` if they are many.
    """
    with closing(Design(events, origin, scratch, threads)) as design:
        design.extend(batches)
        return Regression(design, events.stop, names, labels, ties).fit(names)


class Regression:
    """Fits to some of a design's covariates. A sample gives the start, and every row the result."""

    def __init__(
        self,
        design: Design,
        event_times: np.ndarray,
        names: list[str],
        labels: Sequence[object],
        ties: str,
    ) -> None:
        self._design, self._times, self._labels = design, event_times.astype(float), labels
        self.names, self._efron = names, ties == "efron"
        # What the sample lacked of the score and of the information, in the last fit
        self._score_gap, self._information_gap = np.zeros(len(names)), np.zeros((len(names),) * 2)
        self._corrected: set[str] = set()

    def fit(self, names: list[str]) -> CoxFit:
        design, columns = self._design, [self.names.index(name) for name in names]
        origin, mean, scale = (a[columns] for a in (design.origin, *design.mean_and_spread()))
        fixed = scale <= np.maximum(1e-6 * abs(mean), 1e-12 * abs(origin))
        if constant := [name for name, flag in zip(names, fixed, strict=True) if flag]:
            message = f"Constant covariates: {', '.join(constant)}. Drop them."
            raise UnidentifiedError(message, constant)
        sampled = None
        if design.rows >= _FEWEST_ROWS_TO_SAMPLE:
            likelihood = PartialLikelihood(design, design.sample, self._efron, columns)
            with suppress(UnidentifiedError):  # only all the rows can tell
                sampled = maximise(likelihood, names, scale, _SAMPLE_TOLERANCE)
        likelihood = PartialLikelihood(design, design.blocks, self._efron, columns)
        start = sampled and self._start(*sampled, names, columns)
        final, information = maximise(likelihood, names, scale, _TOLERANCE, start)
        if sampled:
            self._score_gap[columns] = sampled[1] @ (final.beta - sampled[0].beta)
            self._information_gap[np.ix_(columns, columns)] = information - sampled[1]
            self._corrected = set(names)
        units = np.outer(scale, scale)
        inverse, clustered = np.linalg.inv(information / units) / units, None
        if design.clusters:
            scores = likelihood.cluster_scores(final)
            clustered = pd.DataFrame(inverse @ (scores.T @ scores) @ inverse, names, names)
            del scores

        sets = design.sets
        with np.errstate(over="ignore"):
            hazard = final.hazard * np.exp(-(origin + mean) @ final.beta)
        return CoxFit(
            coefficients=pd.Series(final.beta, names),
            covariance=pd.DataFrame(inverse, names, names),
            clustered_covariance=clustered,
            log_likelihood=final.log_likelihood,
            null_log_likelihood=likelihood.at_zero(),
            baseline=pd.DataFrame(
                {
                    "stratum": [self._labels[number] for number in sets.stratum],
                    "time": sets.time.astype(float),
                    "hazard": hazard,
                    "cumulative_hazard": sets.cumulative(hazard),
                }
            ),
            schoenfeld_residuals=pd.DataFrame(
                likelihood.schoenfeld_residuals(final), self._times, names
            ),
            rows=design.rows,
            events=len(self._times),
            means=pd.Series(origin + mean, names),
        )

    def _start(
        self, sampled: Evaluation, information: FloatArray, names: list[str], columns: list[int]
    ) -> tuple[Evaluation, FloatArray]:
        """The sample errs much as it did in a fit to more covariates, which saves a pass or two."""
        corrected = information + self._information_gap[np.ix_(columns, columns)]
        if not self._corrected >= set(names) or linalg.eigvalsh(corrected, information)[0] < 0.5:
            return sampled, information
        step = np.linalg.solve(information, self._score_gap[columns])
        return replace(sampled, beta=sampled.beta + step), corrected


def fit_identified(fit: Callable[[list[str]], Fit], covariates: Sequence[str]) -> Fit:
    """Fit without the covariates that the rows cannot identify. They are listed from the most
    important down, so the last of a collinear set goes. If none is left, the error stands."""
    kept = list(covariates)
    while True:
        try:
            return fit(kept)
        except UnidentifiedError as error:
            if len(kept) == 1:
                raise
            kept = [name for name in kept if name != error.covariates[-1]]


def require_enough_events(events: int, event: str, names: Sequence[str]) -> None:
    if events <= len(names):
        raise InputError(
            f"Too few events: {event} has {events}, for the covariates {', '.join(names)}. "
            "Use more rows or fewer covariates."
        )


def _std_errors(covariance: pd.DataFrame) -> pd.Series:
    return pd.Series(np.sqrt(np.diag(covariance)), covariance.index)


def _require_known(frame: pd.DataFrame, name: str) -> None:
    if missing := int(frame[name].isna().sum()):
        raise InputError(f"{name} is missing in {missing:,} rows. Drop or fill them first.")


def _numbers(frame: pd.DataFrame, name: str) -> np.ndarray:
    """A column's own array, if it is one of numbers."""
    values = frame[name].to_numpy()
    if values.dtype.kind not in "iuf":
        _require_known(frame, name)
        try:
            values = frame[name].to_numpy(np.float64)
        except (TypeError, ValueError):
            raise InputError(f"{name} is not numeric. Code a category as 0/1 columns.") from None
    if values.dtype.kind == "f" and not np.isfinite(values).all():
        _require_known(frame, name)
        raise InputError(f"{name} has infinite values.")
    return values


def _outcome_columns(
    frame: pd.DataFrame, start: str | None, stop: str, event: str, weights: str | None
) -> tuple[np.ndarray, np.ndarray, np.ndarray, FloatArray | None]:
    ends = _numbers(frame, stop)
    begins = _numbers(frame, start) if start else np.full(len(frame), -np.inf)
    flags = _numbers(frame, event)
    weight = _numbers(frame, weights).astype(float) if weights else None
    happened = flags == 1
    problems = {
        f"{stop} is not after {start}": ends <= begins,
        f"{event} is neither 0 nor 1": (flags != 0) & ~happened,
    }
    if weight is not None:
        problems[f"{weights} is negative"] = weight < 0
        happened &= weight > 0
    for problem, wrong in problems.items():
        if wrong.any():
            first = frame.index[wrong.argmax()]
            raise InputError(f"{problem} in {wrong.sum():,} rows, first at index {first}.")
    return begins, ends, happened, weight
