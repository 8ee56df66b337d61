"""Time and peak memory of each stage from raw files to the backtest, as the tape grows."""

import shutil
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from mortgagelab.benchmarks.processes import measure
from mortgagelab.benchmarks.tapes import write_large_tape
from mortgagelab.config import load_config
from mortgagelab.factors.loans import FactorBasis, choose_basis, describe_loans, history_for
from mortgagelab.factors.panel import write_factor_panel
from mortgagelab.hazards.bands import estimate_bands, estimate_bands_by_year
from mortgagelab.hazards.binning import screen_factors
from mortgagelab.hazards.fitting import FittedHazard, fit_hazards
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import parse_month
from mortgagelab.resources import PROJECT
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.tables import Panel, read_batches, read_table
from mortgagelab.validation.backtest import run_backtests

_STAGES = {
    "clean": "mortgagelab.benchmarks.cleaning:clean",
    "describe loans": f"{__name__}:describe",
    "factors": f"{__name__}:compute_factors",
    "bin and band": f"{__name__}:bin_and_band",
    "fit": f"{__name__}:fit",
    "backtest": f"{__name__}:backtest",
}
_TARGET_MB = 4096
# A backtest of default reads no severity, but a set of models must have one.
_SEVERITY = PROJECT / "data/reference/reference-prime/severity.json"


def run(
    scratch: Path, rows: Sequence[int] = (1_000_000, 10_000_000, 100_000_000)
) -> list[dict[str, Any]]:
    """Each stage runs in a process of its own, with the default settings."""
    results = []
    for size in rows:
        with tempfile.TemporaryDirectory(dir=scratch) as name:
            folder = Path(name)
            written = write_large_tape(folder, size)
            observations = read_observations(sorted(map(str, (folder / "macro").iterdir())))
            MacroHistory(observations).observations.to_parquet(folder / "history.parquet")
            for stage, function in _STAGES.items():
                seconds, megabytes = measure(function, name)
                print(f"{written:,} rows, {stage}: {seconds:.1f} s, {megabytes:.0f} MB", flush=True)
                shutil.rmtree(folder / "raw", ignore_errors=True)
                for quantity, value, unit, target in (
                    ("time", seconds, "s", None),
                    ("peak memory", megabytes, "MB", _TARGET_MB),
                ):
                    results.append(
                        {
                            "benchmark": f"Out of core, {written:,} rows",
                            "measure": f"{stage}, {quantity}",
                            "value": value,
                            "unit": unit,
                            **dict.fromkeys(["peer", "peer_value", "ratio"]),
                            "target": target,
                        }
                    )
    return results


def describe(folder: str) -> None:
    loans, history = read_table(Path(folder, "loans.parquet")), _history(folder)
    basis = choose_basis(loans, history, "auto", load_config().factors.judicial_states)
    basis.save(Path(folder, "factors.json"))
    describe_loans(loans, history, basis).to_parquet(Path(folder, "described.parquet"))


def compute_factors(folder: str) -> None:
    batches = read_batches(Path(folder, "panel.parquet"))
    write_factor_panel(batches, *_loans_and_economy(folder), Path(folder, "factors.parquet"))


def bin_and_band(folder: str) -> None:
    config = load_config()
    screen_factors(_factors(folder), config.binning)
    estimate_bands(_factors(folder), config.bands)
    estimate_bands_by_year(_factors(folder), config.bands)


def fit(folder: str) -> None:
    for name, hazard in _fit(folder, _factors(folder)).items():
        hazard.model.save(Path(folder, f"{name}.json"))
    shutil.copyfile(_SEVERITY, Path(folder, "severity.json"))


def backtest(folder: str) -> None:
    tables = run_backtests(
        _factors(folder),
        Panel(Path(folder, "panel.parquet")),
        *_loans_and_economy(folder),
        LoanModels.load(folder),
        partial(_fit, folder),
        load_config().backtest,
        predictions=Path(folder, "predictions.parquet"),
    )
    if tables["summary"].rows.iloc[0] != _summary(folder).rows:
        raise RuntimeError("The backtest did not use every row.")


def _fit(folder: str, factors: Panel) -> dict[str, FittedHazard]:
    config, basis = load_config(), FactorBasis.load(Path(folder, "factors.json"))
    return fit_hazards(factors, basis.specification, config.hazards, config.binning)


def _factors(folder: str) -> Panel:
    return Panel(Path(folder, "factors.parquet"), scratch=Path(folder))


def _history(folder: str) -> MacroHistory:
    return MacroHistory.load(Path(folder, "history.parquet"))


def _summary(folder: str) -> TapeSummary:
    return TapeSummary.load(Path(folder, "summary.json"))


def _loans_and_economy(folder: str) -> tuple[pd.DataFrame, Economy]:
    loans = read_table(Path(folder, "described.parquet"))
    return loans, history_for(loans, _history(folder), parse_month(_summary(folder).last_month))
