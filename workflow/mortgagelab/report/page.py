"""Put the chapters together as one HTML page that needs no other file."""

import base64
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mortgagelab.report.chapter import read_chapter
from mortgagelab.resources import PROJECT
from mortgagelab.tape.tie_out import TIE_OUT

TEMPLATES = PROJECT / "workflow" / "report"


def render_report(
    name: str, synthetic: bool, chapters: Sequence[str], notices: Sequence[str]
) -> str:
    """`chapters` are folders that `Chapter` saved, and `notices` files with one to a line."""
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    lines = [line for path in notices for line in Path(path).read_text("utf-8").splitlines()]
    return environment.get_template("report.html.jinja").render(
        name=name,
        opening=TIE_OUT,
        synthetic=synthetic,
        chapters=[_with_files(Path(folder)) for folder in chapters],
        notices=list(dict.fromkeys(lines)),
        version=version("mortgagelab"),
    )


def _with_files(folder: Path) -> dict[str, Any]:
    chapter = read_chapter(folder)
    for block in chapter["blocks"]:
        if "name" in block:
            block["csv"] = _embedded(folder / f"{block['name']}.csv", "text/csv")
        if block["kind"] == "figure":
            block["png"] = _embedded(folder / f"{block['name']}.png", "image/png")
    return chapter | {"id": folder.name}


def _embedded(path: Path, media_type: str) -> str:
    return f"data:{media_type};base64,{base64.b64encode(path.read_bytes()).decode()}"
