"""Find a finished run and show its report's exhibits, for notebooks."""

from html import escape
from pathlib import Path

import pandas as pd
from IPython.display import Image, display

from mortgagelab.errors import InputError
from mortgagelab.report.chapter import read_chapter
from mortgagelab.resources import NEARBY_RUNS


class _Caption(str):
    """Stays by its exhibit, whereas a notebook gathers all of a cell's printed text at the top."""

    def _repr_html_(self) -> str:
        return f"<p>{escape(self)}</p>"


def find_run(folder: str | Path | None = None) -> Path:
    """By default the run that holds the working folder, or else the demo's results nearby."""
    for candidate in map(Path, [folder] if folder else NEARBY_RUNS):
        if (candidate / "report.html").is_file():
            return candidate.resolve()
    raise InputError(
        f"{folder or 'results/demo'}: no finished run is there. Make one with `mortgagelab run`, "
        "or name its folder, results/<name>."
    )


def headlines(run: Path) -> pd.DataFrame:
    """The questions and answers of the report's first screen."""
    chapters = [read_chapter(path.parent) for path in sorted(run.glob("report/*/chapter.json"))]
    cards = [card for chapter in chapters for card in chapter["headlines"]]
    return pd.DataFrame(cards).set_index(["question", "about"])


def show(run: Path, chapter: str, *names: str) -> None:
    """Display the named tables and figures of a chapter, or all, and say what it skipped."""
    folder = run / "report" / chapter
    if not folder.is_dir():
        print(f"This run has no chapter named {chapter}.")
        return
    for block in read_chapter(folder)["blocks"]:
        if block["kind"] == "skipped":
            print(block["text"])
        elif "name" in block and (block["name"] in names or not names):
            display(_Caption(block["caption"]))
            if block["kind"] == "figure":
                display(Image(data=(folder / f"{block['name']}.png").read_bytes(), width=800))
            else:
                table = pd.DataFrame(block["rows"], columns=block["header"])
                with pd.option_context("display.max_colwidth", None):
                    display(table.set_index(block["header"][0]))
