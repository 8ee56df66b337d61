"""Runs of the workflow on a large panel, from Freddie Mac's files to the backtest."""

import json
import shutil
from pathlib import Path

import pandas as pd

from benchmarks import inputs
from benchmarks.bench import Bench
from benchmarks.checks import Check, close, count
from benchmarks.sides import RELEASE, Facts, Side
from benchmarks.table import Row, at_most, beside_release

_MOST_MEGABYTES, _MOST_GROWTH = 4096, 11
_SAME_FIT = 0.005


def backtest(bench: Bench) -> list[Row]:
    settings, written = inputs.panel(bench, bench.sizes.panel_rows)

    def measure(side: Side) -> Facts:
        _warm_up(bench, side)
        folder = side.new_folder("backtest")
        side.run(folder, settings, ["fit"])
        return side.run(folder, settings, ["backtest"]) | _findings(folder)

    ours, theirs = bench.both("backtest", measure)
    method = "The target `backtest` on a synthetic panel, in a run that has reached `fit`."
    work = f"Backtest on {written:,} rows"
    return [beside_release(work, ours, theirs, 4, method, _same_backtest(ours, theirs, written))]


def scale(bench: Bench) -> list[Row]:
    def measure(side: Side, rows: int = 10 * bench.sizes.panel_rows) -> Facts:
        settings, written = inputs.panel(bench, rows)
        _warm_up(bench, side)
        _read_through(Path(settings["tape"]["files"][0]))
        folder = side.new_folder("scale")
        return side.run(folder, settings, ["backtest"]) | {"written": written} | _findings(folder)

    tenth = measure(bench.current, bench.sizes.panel_rows)
    ours, theirs = bench.both("scale", measure)
    method = (
        "The target `backtest` in a new folder, on synthetic Freddie Mac files that were read just "
        f"before. Ours takes {tenth['seconds']:.3g} s on {tenth['written']:,} rows. The largest "
        f"step of {RELEASE} takes {theirs['megabytes']:,.0f} MB."
    )
    checks = _same_backtest(ours, theirs, ours["written"])
    memory, growth = ours["megabytes"], ours["seconds"] / tenth["seconds"]
    largest, over = "The same: the largest step's memory", "The same: time over a tenth of the rows"
    return [
        beside_release(
            f"{ours['written']:,} rows, file to backtest", ours, theirs, 3, method, checks
        ),
        at_most(largest, "peak memory", memory, "MB", _MOST_MEGABYTES, checks),
        at_most(over, "growth", growth, "times", _MOST_GROWTH, checks),
    ]


def _warm_up(bench: Bench, side: Side) -> None:
    if "panel" not in side.warm:
        settings, _ = inputs.panel(bench, inputs.WARM_UP_ROWS)
        side.run(side.new_folder("warm-up"), settings, ["backtest"])
        side.warm.add("panel")


def _read_through(folder: Path) -> None:
    """So that both sides find the files in the system's cache, as far as it holds them."""
    for path in folder.iterdir():
        with path.open("rb") as file:
            while file.read(2**24):
                pass


def _findings(folder: Path) -> Facts:
    """Also frees the disk of all but the run's logs and small tables."""
    tape = json.loads((folder / "tape" / "summary.json").read_text(encoding="utf-8"))
    summary = pd.read_csv(folder / "backtest" / "summary.csv")
    for name in ("tape", "factors"):
        shutil.rmtree(folder / name, ignore_errors=True)
    return {
        "reports_read": sum(file["rows"] for file in tape["files"]) - tape["loans"],
        "clean_rows": tape["rows"],
        "rows_tested": int(summary.rows.iloc[0]),
        "AUC": float(summary.auc.iloc[0]),
    }


def _same_backtest(ours: Facts, theirs: Facts, written: int) -> list[Check]:
    return [
        count("reports_read", ours, theirs, written),
        count("rows_tested", ours, theirs, ours["clean_rows"]),
        close("AUC", ours, theirs, _SAME_FIT),
    ]
