"""A short document of headings, paragraphs and tables, as Markdown, LaTeX or PDF."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TypeAlias

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from mortgagelab.report.tables import format_table, latex_text, to_latex

# An A4 page, in points
_WIDTH, _HEIGHT, _MARGIN = 595, 842, 62
_BODY, _CELL, _LEADING, _PADDING = 9.0, 7.0, 1.4, 7.0
_FONT = "DejaVu Serif"
_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[margin=22mm]{geometry}
\usepackage{booktabs,graphicx}
\setlength{\parindent}{0pt}
\setlength{\parskip}{6pt}
\begin{document}"""


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    label: str = ""


Block: TypeAlias = Heading | Paragraph | pd.DataFrame


def markdown_text(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|(?<!\w)_|_(?!\w))", r"\\\1", " ".join(text.split()))


def as_markdown(blocks: Sequence[Block]) -> str:
    parts = []
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(f"## {markdown_text(block.text)}")
        elif isinstance(block, Paragraph):
            parts.append(f"**{block.label}.** " * bool(block.label) + markdown_text(block.text))
        else:
            header, *rows = ([markdown_text(cell) for cell in row] for row in _cells(block))
            lines = (header, ["---"] * len(header), *rows)
            parts.append("\n".join(f"| {' | '.join(line)} |" for line in lines))
    return "\n\n".join(parts)


def as_latex(title: str, blocks: Sequence[Block]) -> str:
    parts = [_PREAMBLE, rf"{{\LARGE\bfseries {latex_text(title)}\par}}"]
    for block in blocks:
        if isinstance(block, Heading):
            parts.append(rf"\subsection*{{{latex_text(block.text)}}}")
        elif isinstance(block, Paragraph):
            label = rf"\textbf{{{latex_text(block.label)}.}} " * bool(block.label)
            parts.append(label + latex_text(block.text))
        else:
            tabular = to_latex(format_table(block, {}), [False] * block.shape[1])
            parts.append(f"\\resizebox{{\\linewidth}}{{!}}{{%\n{tabular}}}")
    return "\n\n".join([*parts, "\\end{document}\n"])


def write_pdf(title: str, blocks: Sequence[Block], path: Path) -> None:
    """Set with Matplotlib, so that a run needs no LaTeX."""
    pages = _Pages()
    pages.paragraph("", title, 14)
    for block in blocks:
        if isinstance(block, Heading):
            pages.advance(_BODY, keep=8 * _BODY)
            pages.paragraph("", block.text, 11)
        elif isinstance(block, Paragraph):
            pages.paragraph(block.text, f"{block.label}." * bool(block.label), _BODY)
        else:
            pages.table(_cells(block))
    details = {"Title": title, "CreationDate": None}
    with mpl.rc_context({"pdf.fonttype": 42}), PdfPages(path, metadata=details) as file:
        for figure in pages.figures:
            file.savefig(figure)


def _cells(table: pd.DataFrame) -> list[list[str]]:
    cells = format_table(table, {})
    return [list(cells), *cells.to_numpy().tolist()]


@cache
def _length(text: str, size: float, bold: bool) -> float:
    font = FontProperties(family=_FONT, size=size, weight="bold" if bold else "normal")
    return text_to_path.get_text_width_height_descent(text, font, False)[0]


def _wrap(text: str, width: float, size: float, bold: bool, indent: float = 0) -> list[str]:
    lines: list[list[str]] = [[]]
    for word in text.split():
        length = _length(word, size, bold)
        if lines[-1] and indent + length > width:
            lines.append([])
            indent = 0
        lines[-1].append(word)
        indent += length + size * 0.4  # a space, and the margins of the letters beside it
    return [" ".join(line) for line in lines]


class _Pages:
    def __init__(self) -> None:
        self.figures: list[Figure] = []
        self.top = 0.0

    def advance(self, height: float, keep: float = 0) -> None:
        """Move down, to a new page if the next `keep` points would not fit on this one."""
        if self.top - height - keep < _MARGIN:
            self.figures.append(Figure(figsize=(_WIDTH / 72, _HEIGHT / 72)))
            self.top = _HEIGHT - _MARGIN
        self.top -= height

    def write(self, text: str, left: float, below: float, size: float, bold: bool) -> None:
        place = (_MARGIN + left) / _WIDTH, (self.top - below) / _HEIGHT
        style = {"size": size, "family": _FONT, "weight": "bold" if bold else "normal"}
        self.figures[-1].text(*place, text, style, parse_math=False)

    def paragraph(self, text: str, label: str, size: float) -> None:
        """The label is bold, and the text runs on from it."""
        width = _WIDTH - 2 * _MARGIN
        for line in _wrap(label, width, size, True):
            self.advance(_LEADING * size, keep=size)
            self.write(line, 0, 0, size, True)
        indent = _length(line, size, True) + size / 2 if label else 0
        for number, line in enumerate(_wrap(text, width, size, False, indent)):
            self.advance(_LEADING * size * bool(number))
            self.write(line, 0 if number else indent, 0, size, False)
        self.top -= 0.7 * size

    def table(self, cells: list[list[str]]) -> None:
        """Each column holds its longest word. The rest of the width goes to those that need it."""
        least, most = (
            _PADDING
            + np.array(
                [
                    (
                        max(_length(word, _CELL, True) for word in " ".join(column).split()),
                        max(_length(cell, _CELL, True) for cell in column[1:]),
                    )
                    for column in zip(*cells, strict=True)
                ]
            ).T
        )
        wanted = np.maximum(most - least, 1)
        widths = least + wanted / wanted.sum() * (_WIDTH - 2 * _MARGIN - least.sum())
        step = _LEADING * _CELL
        self.advance(0, keep=1.8 * step * len(cells))
        for number, row in enumerate(cells):
            wrapped = [
                _wrap(cell, width - _PADDING, _CELL, not number)
                for cell, width in zip(row, widths, strict=True)
            ]
            for lines, left in zip(wrapped, widths.cumsum() - widths, strict=True):
                for place, line in enumerate(lines, 1):
                    self.write(line, left, place * step, _CELL, not number)
            self.advance(step * (max(map(len, wrapped)) + 0.4))
            ends, level = [_MARGIN / _WIDTH, 1 - _MARGIN / _WIDTH], self.top / _HEIGHT
            rule = Line2D(ends, [level] * 2, color="0.8" if number else "0", linewidth=0.4)
            self.figures[-1].add_artist(rule)
        self.top -= _BODY
