"""Cox proportional hazards regression on start-stop rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import InputError
from mortgagelab.hazards.partial_likelihood import Evaluation, Stratum

_MAX_ITERATIONS = 60
_MAX_HALVINGS = 30
_STEP_TOLERANCE = 1e-9  # in standard deviations of a covariate
_FLAT = 1e-9  # information per event, at or below which a direction counts as undetermined


class UnidentifiedError(InputError):
    """The data cannot determine the coefficients of the named covariates."""

    def __init__(self, message: str, covariates: Sequence[str]) -> None:
        super().__init__(message)
        self.covariates = list(covariates)


@dataclass(frozen=True)
class CoxFit:
    coefficients: pd.Series
    covariance: pd.DataFrame  # the inverse of the information
    clustered_covariance: pd.DataFrame | None
    log_likelihood: float
    null_log_likelihood: float
    # stratum, time, hazard and cumulative_hazard, for covariates that are all zero
    baseline: pd.DataFrame
    # One row per event, indexed by its time.
    schoenfeld_residuals: pd.DataFrame
    rows: int
    events: int

    @property
    def std_errors(self) -> pd.Series:
        return _std_errors(self.covariance)

    @property
    def clustered_std_errors(self) -> pd.Series:
        if self.clustered_covariance is None:
            raise InputError("Clustered errors need the `cluster` argument of fit_cox.")
        return _std_errors(self.clustered_covariance)

    def summary(self) -> pd.DataFrame:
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
) -> CoxFit:
    """Fit by Newton's method. Rows are at risk on (start, stop], or up to stop if start is None.

    Each stratum has its own Breslow baseline, which under Efron ties takes Efron's correction.
    `cluster` names the column, such as the loan's id, whose rows are treated as dependent.
    """
    names = [covariates] if isinstance(covariates, str) else list(covariates)
    keys = [strata] if isinstance(strata, str) else list(strata or [])
    if ties not in ("efron", "breslow"):
        raise InputError(f"ties is {ties!r}, but should be 'efron' or 'breslow'.")
    if not names:
        raise InputError("fit_cox needs at least one covariate.")
    _require_columns(frame, [start, stop, event, weights, cluster, *keys, *names])
    begins, ends, happened, weight = _outcome_columns(frame, start, stop, event, weights)
    events = int(happened.sum())
    if events <= len(names):
        raise InputError(
            f"Too few events: {event} has {events}, for the covariates {', '.join(names)}. "
            "Use more rows or fewer covariates."
        )
    x, centre, scale = _standardised(frame, names)
    groups = frame.groupby(keys, observed=True).indices if keys else {"all": slice(None)}
    groups = {label: rows for label, rows in groups.items() if happened[rows].any()}
    parts = [
        Stratum(begins[rows], ends[rows], happened[rows], weight[rows], x[rows], ties == "efron")
        for rows in groups.values()
    ]
    beta, final, null = _maximise(parts, names, weight @ happened)

    inverse = np.linalg.inv(final.information)
    coefficients = beta / scale

    def in_own_units(matrix: FloatArray) -> pd.DataFrame:
        return pd.DataFrame(matrix / np.outer(scale, scale), names, names)

    clustered = None
    if cluster:
        codes, labels = pd.factorize(frame[cluster])
        scores = np.zeros((len(labels), len(names)))
        for rows, part in zip(groups.values(), parts, strict=True):
            for column, residuals in enumerate(part.score_residuals(beta).T):
                scores[:, column] += np.bincount(codes[rows], residuals, len(labels))
        clustered = in_own_units(inverse @ scores.T @ scores @ inverse)
    with np.errstate(over="ignore"):
        at_zero = float(np.exp(-centre @ coefficients))
    return CoxFit(
        coefficients=pd.Series(coefficients, names),
        covariance=in_own_units(inverse),
        clustered_covariance=clustered,
        log_likelihood=float(final.log_likelihood),
        null_log_likelihood=float(null.log_likelihood),
        baseline=pd.concat(
            [_baseline(label, p, beta, at_zero) for label, p in zip(groups, parts, strict=True)],
            ignore_index=True,
        ),
        schoenfeld_residuals=pd.DataFrame(
            np.vstack([part.schoenfeld_residuals(beta) for part in parts]) * scale,
            np.concatenate([part.times[part.event_time] for part in parts]),
            names,
        ),
        rows=len(frame),
        events=events,
    )


def _std_errors(covariance: pd.DataFrame) -> pd.Series:
    return pd.Series(np.sqrt(np.diag(covariance)), covariance.index)


def _baseline(label: object, part: Stratum, beta: FloatArray, at_zero: float) -> pd.DataFrame:
    hazard = part.hazard_increments(beta) * at_zero
    columns = {"time": part.times, "hazard": hazard, "cumulative_hazard": np.cumsum(hazard)}
    return pd.DataFrame({"stratum": [label] * len(hazard), **columns})


def _require_columns(frame: pd.DataFrame, columns: Sequence[str | None]) -> None:
    for name in filter(None, columns):
        if name not in frame:
            raise InputError(f"The frame has no column {name!r}.")
        if missing := int(frame[name].isna().sum()):
            raise InputError(f"{name} is missing in {missing:,} rows. Drop or fill them first.")


def _numbers(frame: pd.DataFrame, name: str) -> FloatArray:
    try:
        values = frame[name].to_numpy(np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not numeric. Code a category as 0/1 columns.") from None
    if not np.isfinite(values).all():
        raise InputError(f"{name} has infinite values.")
    return values


def _outcome_columns(
    frame: pd.DataFrame, start: str | None, stop: str, event: str, weights: str | None
) -> tuple[np.ndarray, ...]:
    ends = _numbers(frame, stop)
    begins = _numbers(frame, start) if start else np.full(len(frame), -np.inf)
    flags = _numbers(frame, event)
    weight = _numbers(frame, weights) if weights else np.ones(len(frame))
    for wrong, problem in (
        (ends <= begins, f"{stop} is not after {start}"),
        ((flags != 0) & (flags != 1), f"{event} is neither 0 nor 1"),
        (weight < 0, f"{weights} is negative"),
    ):
        if wrong.any():
            first = frame.index[wrong.argmax()]
            raise InputError(f"{problem} in {wrong.sum():,} rows, first at index {first}.")
    return begins, ends, (flags == 1) & (weight > 0), weight


def _standardised(frame: pd.DataFrame, names: list[str]) -> tuple[FloatArray, ...]:
    columns = np.empty((len(names), len(frame)))
    centre, scale = np.empty(len(names)), np.empty(len(names))
    for number, (name, column) in enumerate(zip(names, columns, strict=True)):
        values = _numbers(frame, name)
        centre[number] = values.mean()
        np.subtract(values, centre[number], out=column)
        scale[number] = np.sqrt(column @ column / len(column))
    if constant := [n for n, s, c in zip(names, scale, centre, strict=True) if s <= 1e-12 * abs(c)]:
        raise UnidentifiedError(f"Constant covariates: {', '.join(constant)}. Drop them.", constant)
    return np.divide(columns.T, scale, order="C"), centre, scale


def _maximise(
    parts: Sequence[Stratum], names: list[str], events: float
) -> tuple[FloatArray, Evaluation, Evaluation]:
    def evaluate(beta: FloatArray) -> Evaluation:
        with np.errstate(all="ignore"):
            results = [part.evaluate(beta) for part in parts]
        return Evaluation(
            sum(result.log_likelihood for result in results),
            np.sum([result.score for result in results], axis=0),
            np.sum([result.information for result in results], axis=0),
        )

    beta = np.zeros(len(names))
    current = null = evaluate(beta)
    if flat := _flat_directions(null.information / events, names):
        cause = "collinear" if len(flat) > 1 else "constant within every risk set"
        raise UnidentifiedError(f"Covariates are {cause}: {', '.join(flat)}. Drop one.", flat)
    for _ in range(_MAX_ITERATIONS):
        step = np.linalg.solve(current.information, current.score)
        if np.abs(step).max() < _STEP_TOLERANCE:
            return beta, current, null
        for _ in range(_MAX_HALVINGS):
            trial = evaluate(beta + step)
            gain = trial.log_likelihood - current.log_likelihood
            if np.isfinite(trial.information).all() and gain > -1e-11 * abs(null.log_likelihood):
                break
            step /= 2
        else:
            break
        beta, current = beta + step, trial
        if flat := _flat_directions(current.information / events, names):
            break
    # The likelihood keeps rising as some coefficients run off to infinity.
    running = flat or [n for n, b in zip(names, beta, strict=True) if abs(b) > abs(beta).max() / 4]
    raise UnidentifiedError(
        f"Covariates separate events from non-events, so no finite coefficient fits: "
        f"{', '.join(running)}. Drop them, or merge a rare category with another.",
        running,
    )


def _flat_directions(information: FloatArray, names: list[str]) -> list[str]:
    values, vectors = np.linalg.eigh(information)
    involved = (np.abs(vectors[:, values <= _FLAT]) > 1e-3).any(axis=1)
    return [name for name, flat in zip(names, involved, strict=True) if flat]
