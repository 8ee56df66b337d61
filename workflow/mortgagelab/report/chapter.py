"""A chapter of the report: text, figures and tables, saved in a folder of its own."""

import json
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.figures.style import mark_synthetic, save_figure
from mortgagelab.files.writing import write_csv
from mortgagelab.report.tables import column_kinds, format_table, to_latex

_LOG = logging.getLogger(__name__)


class Chapter:
    """All text is plain, never markup. `name` arguments become file names in the folder."""

    def __init__(self, folder: Path, title: str, synthetic: bool) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.title, self.synthetic = folder, title, synthetic
        self._blocks: list[dict[str, Any]] = []
        self._headlines: list[dict[str, str]] = []

    def headline(self, question: str, answer: str, detail: str, about: str = "") -> None:
        """A card on the report's first screen. The answer is a number or a few words.

        A question may have an answer `about` each of several chapters. Those stand in one row.
        """
        card = {"question": question, "about": about, "answer": answer, "detail": detail}
        self._headlines.append(card)

    def heading(self, text: str) -> None:
        self._blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self._blocks.append({"kind": "text", "text": text})

    def bullets(self, items: list[str]) -> None:
        self._blocks.append({"kind": "bullets", "entries": items})

    def skipped(self, analysis: str, needs: str) -> None:
        self._blocks.append(
            {"kind": "skipped", "text": f"{analysis} was skipped. It needs {needs}."}
        )

    def figure(
        self,
        name: str,
        figure: Figure,
        caption: str,
        data: pd.DataFrame,
        synthetic: bool | None = None,
    ) -> None:
        """Save as PNG and PDF, with its numbers as CSV. Synthetic data is marked on the figure."""
        _LOG.info("Drawing %s", name)
        if self.synthetic if synthetic is None else synthetic:
            mark_synthetic(figure)
        save_figure(figure, self.folder / name)
        self._add("figure", name, caption, data)

    def table(
        self,
        name: str,
        table: pd.DataFrame,
        caption: str,
        formats: Mapping[str, str] | None = None,
        folded: bool = False,
    ) -> None:
        """Save as CSV and LaTeX. `formats` maps columns to specs such as ".2%"."""
        cells = format_table(table, formats or {})
        numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
        (self.folder / f"{name}.tex").write_text(to_latex(cells, numeric), encoding="utf-8")
        shown = {"header": list(cells), "rows": cells.to_numpy().tolist(), "numeric": numeric}
        specs = [(formats or {}).get(column) for column in table]
        self._add("table", name, caption, table, folded=folded, specs=specs, **shown)

    def save(self) -> None:
        content = {"title": self.title, "headlines": self._headlines, "blocks": self._blocks}
        (self.folder / "chapter.json").write_text(json.dumps(content, indent=1), encoding="utf-8")

    def _add(self, kind: str, name: str, caption: str, data: pd.DataFrame, **extra: Any) -> None:
        if any(block.get("name") == name for block in self._blocks):
            raise ValueError(f"The chapter already has an exhibit named {name}.")
        write_csv(data, self.folder / f"{name}.csv")
        exhibit = {"kind": kind, "name": name, "caption": caption, "columns": column_kinds(data)}
        self._blocks.append(exhibit | extra)


def read_chapter(folder: Path) -> dict[str, Any]:
    """What `Chapter.save` wrote: the title, headlines and blocks."""
    return json.loads((folder / "chapter.json").read_text("utf-8"))
