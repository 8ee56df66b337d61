"""Tables as text, for the page and for LaTeX."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral, Real

import pandas as pd

_CAPITALS = {
    word.lower(): word
    for word in (
        *("AUC", "CECL", "DTI", "ES", "FICO", "FRM", "IRB", "IRR"),
        *("LTV", "NPV", "PD", "PSI", "RMSE", "VaR", "VIF"),
    )
} | {"ifrs9": "IFRS 9", "12m": "in 12 months", "cpr": "CPR", "cdr": "CDR"}
_UNGROUPED = ("year", "vintage")
_KINDS = {
    **dict.fromkeys(("integer", "floating", "mixed-integer-float"), "number"),
    **dict.fromkeys(("datetime64", "datetime", "date"), "date"),
    "boolean": "boolean",
}
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "[": "{[}",
        "|": r"\textbar{}",
        "†": r"$\dagger$",
    }
)


def format_table(table: pd.DataFrame, formats: Mapping[str, str]) -> pd.DataFrame:
    specs = dict.fromkeys(_UNGROUPED, ".0f") | dict(formats)
    cells = [[_cell(value, specs.get(column)) for value in table[column]] for column in table]
    return pd.DataFrame(cells, index=[_header(str(column)) for column in table]).T


def column_kinds(table: pd.DataFrame) -> list[str]:
    """What each column holds, which its CSV file forgets: a loan named 007 is no number."""
    found = (pd.api.types.infer_dtype(column) for _, column in table.items())
    return [_KINDS.get(kind, "text") for kind in found]


def latex_text(text: str) -> str:
    return text.translate(_LATEX)


def to_latex(cells: pd.DataFrame, numeric: Sequence[bool]) -> str:
    """A tabular for the booktabs package."""
    header, *rows = (
        " & ".join(latex_text(cell) for cell in row) + r" \\"
        for row in [list(cells), *cells.to_numpy()]
    )
    alignment = "".join("r" if number else "l" for number in numeric)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule", *rows]
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])


def _header(column: str) -> str:
    text = " ".join(_CAPITALS.get(word, word) for word in column.split("_"))
    return text[:1].upper() + text[1:]


def _cell(value: object, spec: str | None) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Real):
        return str(value)
    whole = isinstance(value, Integral) or abs(float(value)) >= 1000
    text = format(value, spec or (",.0f" if whole else ".4g"))
    return text[1:] if re.fullmatch(r"-[0.]+%?", text) else text  # no negative zero
