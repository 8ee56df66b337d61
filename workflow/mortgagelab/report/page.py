"""Put the chapters together as one HTML page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from importlib.metadata import version
from operator import itemgetter
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from mortgagelab.report.chapter import read_chapter
from mortgagelab.resources import PROJECT
from mortgagelab.tape.tie_out import TIE_OUT
from mortgagelab.validation.checks.findings import ALARMS

TEMPLATES = PROJECT / "workflow" / "report"
_ALARMS_SHOWN = 3
_VERDICTS = {
    "error": "Do not use these results.",
    "warning": "Look into the warnings before you use these results.",
    "passed": "No check raised an alarm.",
}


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
    pages = [_with_files(Path(folder)) for folder in chapters]
    return environment.get_template("report.html.jinja").render(
        name=name,
        opening=TIE_OUT,
        synthetic=synthetic,
        chapters=pages,
        verdict=next((_verdict(page) for page in pages if page["id"] == "checks"), None),
        notices=list(dict.fromkeys(lines)),
        version=version("mortgagelab"),
    )


def _verdict(chapter: dict[str, Any]) -> dict[str, Any]:
    """The banner that opens the page, from the chapter of checks."""
    rows = next(block["rows"] for block in chapter["blocks"] if block.get("name") == "checklist")
    alarms = sorted(
        ((level, detail) for _, level, detail in rows if level in ALARMS), key=itemgetter(0)
    )
    level = alarms[0][0] if alarms else "passed"
    results = Counter(result for _, result, _ in rows)
    counts = f"{results['passed']} of {len({row[0] for row in rows})} checks passed"
    if results["not checked"]:
        counts += f", and {results['not checked']} could not be made"
    if len(alarms) > _ALARMS_SHOWN:
        counts += f". Here are {_ALARMS_SHOWN} of the {len(alarms)} alarms"
    return {
        "level": level,
        "title": _VERDICTS[level],
        "counts": f"{counts}.",
        "alarms": alarms[:_ALARMS_SHOWN],
    }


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
