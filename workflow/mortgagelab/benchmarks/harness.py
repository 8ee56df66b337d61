"""Run benchmarks by name, and keep their rows in one CSV file and one Markdown table."""

import argparse
import importlib
import os
import platform
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from mortgagelab.files.writing import write_csv

COLUMNS = ("benchmark", "measure", "value", "unit", "peer", "peer_value", "ratio", "target")
# Each benchmark's module, and the sizes that --quick gives it
QUICK_SIZES: dict[str, dict[str, Any]] = {
    "cox": {"rows": 20_000},
    "simulation": {"loans": 500, "paths": 256, "months": 120, "metros": 10, "base_paths": 64},
    "cleaning": {"rows": 100_000},
    "scale": {"rows": [100_000]},
    "variance": {"loans": 300, "paths": 512, "months": 120, "metros": 10, "replays": 4},
}


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m mortgagelab.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"of {', '.join(QUICK_SIZES)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, to see that all runs")
    parser.add_argument("--out", type=Path, default=Path("results/benchmarks"), help="the folder")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.names if name not in QUICK_SIZES]:
        parser.error(f"{unknown[0]} is not a benchmark. Choose from {', '.join(QUICK_SIZES)}.")
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.names or QUICK_SIZES:
        print(f"Running {name}", flush=True)
        module = importlib.import_module(f"{__package__}.{name}")
        # The system's temporary folder may be held in memory, and some inputs take gigabytes.
        with tempfile.TemporaryDirectory(prefix="scratch-", dir=options.out) as scratch:
            sizes = QUICK_SIZES[name] if options.quick else {}
            rows = module.run(Path(scratch).resolve(), **sizes)
        record(options.out, name, rows, options.quick)
    print((options.out / "benchmarks.md").read_text(encoding="utf-8"))


def row(*values: Any, **named: Any) -> dict[str, Any]:
    """COLUMNS in order or by name. The rest are left empty."""
    return dict.fromkeys(COLUMNS) | dict(zip(COLUMNS, values, strict=False)) | named


def record(folder: Path, name: str, rows: list[dict[str, Any]], quick: bool) -> None:
    """Replace one benchmark's rows, and keep the others."""
    file = folder / "benchmarks.csv"
    table = pd.DataFrame(rows, columns=list(COLUMNS), dtype=object)
    table = table.assign(name=name, quick=quick, hardware=hardware())
    if file.exists():
        earlier = pd.read_csv(file, dtype=object)
        table = pd.concat([earlier[earlier["name"] != name], table], ignore_index=True)
    places = {known: place for place, known in enumerate(QUICK_SIZES)}
    write_csv(table.sort_values("name", key=lambda names: names.map(places), kind="stable"), file)
    (folder / "benchmarks.md").write_text(markdown(pd.read_csv(file)), encoding="utf-8")


def markdown(table: pd.DataFrame) -> str:
    """A table for each benchmark, without the columns that it leaves empty."""
    parts = []
    for (machine, quick), measured in table.groupby(["hardware", "quick"], sort=False):
        parts.append(f"Measured on {machine}{', at the small sizes of --quick' if quick else ''}.")
        for name, rows in measured.groupby("name", sort=False):
            shown = _by_size(rows) if name == "scale" else rows[list(COLUMNS)]
            parts += [f"### `{name}`", _markdown_table(shown.dropna(axis=1, how="all"))]
    return "\n\n".join(parts) + "\n"


def _by_size(rows: pd.DataFrame) -> pd.DataFrame:
    values = rows.pivot_table("value", "measure", "benchmark", sort=False)
    return values.join(rows.groupby("measure")[["unit", "target"]].first()).reset_index()


def _markdown_table(table: pd.DataFrame) -> str:
    lines = [
        [name.replace("peer_", "peer's ").capitalize() for name in table],
        ["--:" if pd.api.types.is_numeric_dtype(kind) else "---" for kind in table.dtypes],
        *(map(_cell, values) for values in table.to_numpy()),
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def hardware() -> str:
    processor, details = platform.machine(), Path("/proc/cpuinfo")
    if details.exists() and (found := re.search(r"model name\s*: (.+)", details.read_text())):
        processor = found[1]
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return (
        f"{processor}, {os.cpu_count()} cores, {memory:.0f} GB, {platform.system()}, "
        f"Python {platform.python_version()}"
    )


def _cell(value: Any) -> str:
    """Numbers to three digits, but whole thousands in full."""
    if pd.isna(value):
        return ""
    try:
        number = float(value)
    except ValueError:
        return str(value).replace("|", r"\|")
    return f"{number:,.0f}" if abs(number) >= 100 else f"{number:.3g}"
