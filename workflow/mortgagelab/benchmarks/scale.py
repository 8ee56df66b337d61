"""Time and peak memory of the workflow from raw files to the backtest, as the tape grows."""

import re
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mortgagelab.benchmarks.harness import row
from mortgagelab.benchmarks.tapes import write_large_tape
from mortgagelab.config import resolve_config
from mortgagelab.launcher.run import run_workflow
from mortgagelab.launcher.step import FINISHED
from mortgagelab.tape.schema import TapeSummary

_STAGES = {
    "Clean": ("check_tape", "read_tape_shard", "clean_tape"),
    "Factors": ("describe_loans", "compute_factors"),
    "Bin and band": ("bin_factors", "estimate_bands"),
    "Fit": ("fit_hazards", "fit_severity"),
    "Checks of the fit": ("cross_check", "check_factors"),
    "Backtest": ("run_backtests",),
}
_CORES = 2
_TARGET_MB = 4096


def run(
    scratch: Path, rows: Sequence[int] = (1_000_000, 10_000_000, 100_000_000)
) -> list[dict[str, Any]]:
    """A stage's time is the sum over its steps, and its memory that of the largest."""
    results = []
    for size in rows:
        with tempfile.TemporaryDirectory(dir=scratch) as name:
            folder = Path(name)
            written = write_large_tape(folder, size)
            seconds = _run_workflow(folder)
            _require_every_row(folder / "scale", written)
            steps = _steps(folder / "scale" / "logs")
        tape = f"{written:,} rows"
        for stage, rules in _STAGES.items():
            own = steps[steps.rule.isin(rules)]
            results += [
                row(tape, f"{stage}, time", own.seconds.sum(), "s"),
                row(tape, f"{stage}, peak memory", own.megabytes.max(), "MB", target=_TARGET_MB),
            ]
        results.append(row(tape, f"The whole run on {_CORES} cores, time", seconds, "s"))
    return results


def _run_workflow(folder: Path) -> float:
    settings = {
        "name": "scale",
        "results_dir": str(folder),
        "tape": {"files": [str(folder / "raw")]},
        "macro": {"dir": str(folder / "macro")},
    }
    started = time.perf_counter()
    run_workflow(resolve_config(settings), ["fit", "backtest"], str(_CORES))
    return time.perf_counter() - started


def _require_every_row(results: Path, written: int) -> None:
    tape = TapeSummary.load(results / "tape" / "summary.json")
    read = sum(file.rows for file in tape.files) - tape.loans
    tested = pd.read_csv(results / "backtest" / "summary.csv").rows.iloc[0]
    if (read, tested) != (written, tape.rows):
        raise RuntimeError(
            f"Of {written:,} reports {read:,} were read, and of {tape.rows:,} clean rows "
            f"{tested:,} were tested."
        )


def _steps(logs: Path) -> pd.DataFrame:
    """What each step says in the last line of its log."""
    pattern = re.sub(r"\{.*?\}", r"([\\d.]+)", FINISHED)
    found = {
        log.stem: re.search(pattern, log.read_text(encoding="utf-8")) for log in logs.iterdir()
    }
    steps = [(name.split("-")[0], *map(float, end.groups())) for name, end in found.items() if end]
    return pd.DataFrame(steps, columns=["rule", "seconds", "megabytes"])
