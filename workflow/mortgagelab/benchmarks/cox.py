"""Efron Cox regression on loan-months, beside lifelines, statsmodels and R's survival."""

import shutil
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from lifelines import CoxTimeVaryingFitter
from statsmodels.duration.hazard_regression import PHReg

from mortgagelab.arrays import FloatArray
from mortgagelab.benchmarks.harness import row
from mortgagelab.hazards import fit_cox
from mortgagelab.seeds import stream

_TARGET = 20
_AGREEMENT = 1e-3  # of a standard error
_LONGEST_MONTHS = 120
_R_SCRIPT = """
if (!requireNamespace("survival", quietly = TRUE)) quit()
rows <- read.csv(commandArgs(TRUE)[1])
model <- survival::Surv(start, stop, defaulted) ~ .
seconds <- system.time(fit <- survival::coxph(model, rows, ties = "efron"))[["elapsed"]]
cat(format(c(seconds, coef(fit)), digits = 15))
"""


def run(
    scratch: Path, rows: int = 1_000_000, covariates: int = 12, threads: int = 1
) -> list[dict[str, Any]]:
    """The target applies to the faster of the two in Python. It and ours then take turns, and each
    has the best of three fits."""
    frame = loan_months(rows, covariates)
    names = [name for name in frame if name.startswith("x")]
    fitters = {
        "lifelines": lambda: CoxTimeVaryingFitter().fit(frame, event_col="defaulted").params_,
        # statsmodels counts a row as at risk at its entry time.
        "statsmodels": lambda: (
            PHReg(frame.stop, frame[names], frame.defaulted, frame.start + 0.5, ties="efron")
            .fit()
            .params
        ),
    }
    peers, seconds = {peer: _timed(fit) for peer, fit in fitters.items()}, np.inf
    faster = min(peers, key=lambda peer: peers[peer][0])
    for turn in range(3):
        if turn:
            peers[faster] = min(peers[faster], _timed(fitters[faster]), key=lambda fit: fit[0])
        started = time.perf_counter()
        ours = fit_cox(frame, covariates=names, threads=threads)
        seconds = min(seconds, time.perf_counter() - started)
    if in_r := _fit_in_r(frame, scratch):
        peers["R survival"] = in_r
    for peer, (_, coefficients) in peers.items():
        gap = (abs(ours.coefficients - coefficients) / ours.std_errors).max(skipna=False)
        if not gap < _AGREEMENT:
            raise RuntimeError(f"{peer} differs from fit_cox by {gap:.2g} standard errors.")
    name = f"Efron Cox, {len(frame):,} loan-months, {covariates} covariates"
    targets = {faster: _TARGET}
    return [
        row(name, "time", seconds, "s", peer, theirs, theirs / seconds, targets.get(peer))
        for peer, (theirs, _) in peers.items()
    ]


def loan_months(rows: int, covariates: int) -> pd.DataFrame:
    """Loans followed to default or censoring. Every other covariate changes from month to month."""
    random, loans = stream(0, "cox-benchmark"), rows // 25 + 10
    watched = random.integers(1, _LONGEST_MONTHS + 1, loans)
    loan = np.repeat(np.arange(loans), watched)
    age = np.arange(len(loan)) - np.repeat(np.cumsum(watched) - watched, watched)
    columns, predictor = {}, np.zeros(len(loan))
    for number, coefficient in enumerate(np.linspace(-0.4, 0.4, covariates)):
        values = random.normal(size=loans)[loan]
        if number % 2:
            values = 0.8 * values + 0.6 * random.normal(size=len(loan))
        columns[f"x{number + 1}"] = values
        predictor += coefficient * values
    defaulted = pd.Series(random.random(len(loan)) < 0.004 * np.exp(predictor)).astype(int)
    frame = pd.DataFrame({"start": age, "stop": age + 1, "defaulted": defaulted, **columns})
    return frame[defaulted.groupby(loan).cumsum() == defaulted][:rows].reset_index(drop=True)


def _timed(fit: Callable[[], Any]) -> tuple[float, FloatArray]:
    started = time.perf_counter()
    coefficients = fit()
    return time.perf_counter() - started, np.asarray(coefficients)


def _fit_in_r(frame: pd.DataFrame, scratch: Path) -> tuple[float, FloatArray] | None:
    """None without R or its survival package. Reading the file is not timed."""
    if not (rscript := shutil.which("Rscript")):
        return None
    script, table = scratch / "cox.R", scratch / "cox.csv"
    try:
        script.write_text(_R_SCRIPT, encoding="utf-8")
        frame.to_csv(table, index=False)
        done = subprocess.run([rscript, script, table], capture_output=True, text=True, check=True)
    finally:
        script.unlink(missing_ok=True)
        table.unlink(missing_ok=True)
    numbers = np.array(done.stdout.split(), float)
    return (float(numbers[0]), numbers[1:]) if len(numbers) else None
