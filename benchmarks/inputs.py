"""The inputs that both sides read. The release generates them, so they never change."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import tasks
from benchmarks.bench import Bench

SMALL_LOANS, WARM_UP_ROWS = 200, 200_000
_REAL_BOOK = Path("books", "freddie_survivors_2025-09.parquet")


def prepare(bench: Bench) -> None:
    sizes = bench.sizes
    for rows in (WARM_UP_ROWS, sizes.panel_rows, 10 * sizes.panel_rows):
        panel(bench, rows)
    book(bench, sizes.book_loans)
    workload(bench)


def book_kind() -> str:
    return "real" if _real_data() else "synthetic"


def book(bench: Bench, loans: int, sample: int = 0) -> dict[str, Any]:
    """The settings of a run on a sample of current loans, under the release's reference model."""
    if data := _real_data():
        source, macro = data / _REAL_BOOK, data / "macro"
    else:
        folder = bench.kept("book", lambda draft: bench.released.call(tasks.write_book, draft))
        source, macro = folder / "book.parquet", folder / "macro"

    def write(draft: Path) -> None:
        chosen = pd.read_parquet(source).sample(loans, random_state=sample).sort_index()
        chosen.to_csv(draft / "book.csv", index=False)

    file = bench.kept(f"book-{book_kind()}-{loans}-{sample}", write) / "book.csv"
    return {
        "tape": {"files": [str(file)]},
        "macro": {"dir": str(macro)},
        "model": str(bench.released.project / "data" / "reference" / "reference-prime"),
        "simulation": {"paths": 128},
        "papers": [],
    }


def panel(bench: Bench, rows: int) -> tuple[dict[str, Any], int]:
    """The settings of a run on Freddie Mac files of about so many reports, and their number."""
    folder = bench.kept(
        f"panel-{rows}", lambda draft: bench.released.call(tasks.write_panel, draft, rows)
    )
    settings = {"tape": {"files": [str(folder / "raw")]}, "macro": {"dir": str(folder / "macro")}}
    return settings, int((folder / "rows.txt").read_text())


def workload(bench: Bench) -> Path:
    """The pool, the economy and the models of Stein's job."""
    loans, metros = bench.sizes.loans, bench.sizes.metros
    return bench.kept(
        f"workload-{loans}-{metros}",
        lambda draft: bench.released.call(tasks.write_workload, draft, loans, metros),
    )


def _real_data() -> Path | None:
    folder = os.environ.get("MORTGAGELAB_DATA")
    return Path(folder).resolve() if folder and Path(folder, _REAL_BOOK).is_file() else None
