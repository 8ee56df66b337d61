"""Freddie Mac's files to the clean panel, beside pandas merely parsing the monthly reports."""

import tempfile
from pathlib import Path
from typing import Any

from mortgagelab.benchmarks.harness import row
from mortgagelab.benchmarks.processes import measure
from mortgagelab.config import load_config
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.schema import TapeSummary

_THREADS = 2  # as in the rule clean_tape
_TARGETS = 1, 3  # time, memory


def run(scratch: Path, rows: int = 10_000_000) -> list[dict[str, Any]]:
    """A ratio is the peer's value over ours."""
    # Imported here, so that the measured process does not carry the generator.
    from mortgagelab.benchmarks.tapes import write_large_tape

    with tempfile.TemporaryDirectory(dir=scratch) as name:
        folder = Path(name)
        written = write_large_tape(folder, rows)
        ours = measure(f"{__name__}:clean", name)
        summary = TapeSummary.load(folder / "summary.json")
        if written not in (file.rows for file in summary.files):
            raise RuntimeError(f"The cleaner did not read the {written:,} reports written.")
        reports = max((folder / "raw").iterdir(), key=lambda path: path.stat().st_size)
        theirs = measure("pandas:read_csv", str(reports), sep="|", header=None)
    name, peer = f"Freddie files to the clean panel, {written:,} rows", "pandas.read_csv"
    measures = zip(("time", "peak memory"), ours, ("s", "MB"), theirs, _TARGETS, strict=True)
    return [
        row(name, kind, value, unit, peer, peers, peers / value, target)
        for kind, value, unit, peers, target in measures
    ]


def clean(name: str) -> None:
    """From a folder's raw/ to its loans.parquet, panel.parquet and summary.json."""
    folder = Path(name)
    files = sorted(map(str, (folder / "raw").iterdir()))
    loans, panel = folder / "loans.parquet", folder / "panel.parquet"
    summary, _ = clean_tape(files, load_config().tape, loans, panel, _THREADS)
    summary.save(folder / "summary.json")
