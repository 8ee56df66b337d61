"""Describe macro files and scenarios in plain text, as a run would read them."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import pandas as pd

from mortgagelab.config.macro import MacroSettings
from mortgagelab.config.scenarios import Stresses
from mortgagelab.files.terminal import as_text, hearing_notices
from mortgagelab.macro.combining import combine
from mortgagelab.macro.headers import is_rate
from mortgagelab.macro.history import REQUIRED, MacroHistory
from mortgagelab.macro.readers import read_files
from mortgagelab.macro.scenario_files import QUANTITIES, Point, read_scenario
from mortgagelab.months import format_month
from mortgagelab.states import NATION

_SHOWN = 3


def inspect_macro(paths: Sequence[str], settings: MacroSettings) -> tuple[str, MacroHistory | None]:
    """Also returns the history, if the files have all that a run needs."""
    with hearing_notices() as notices:
        frames = read_files(paths, settings)
        table = combine(frames, settings)
        national = set(table.series[table.region == NATION].unique())
        lacking = [text for series, text in REQUIRED.items() if series not in national]
        history = None if lacking else MacroHistory(table, settings.fed_prices)
        if history:
            history.report_gaps()
    sections = {
        "Macro files": [line for path, frame in frames.items() for line in _file(path, frame)],
        "A run also needs": lacking,
        "Notices on the macro files": notices,
    }
    return as_text(sections), history


def inspect_scenarios(
    entries: Sequence[str], stresses: Stresses, history: MacroHistory | None
) -> str:
    lines = []
    with hearing_notices() as notices:
        for scenario in (read_scenario(entry, stresses) for entry in entries):
            source = (
                ", ".join(Path(file).name for file in scenario.files)
                or "from the config's stresses"
            )
            lines.append(f"{scenario.name}: {source}")
            lines += _paths(scenario.points_for(history) if history else scenario.points)
    return as_text({"Scenarios": lines, "Notices on the scenarios": notices})


def _file(path: str, frame: pd.DataFrame) -> Iterator[str]:
    yield Path(path).name
    for series, rows in frame.groupby("series"):
        regions = rows.region.unique()
        if series == "area":
            yield f"  the names of {len(regions):,} metros"
            continue
        region = NATION if NATION in regions else regions[0]
        last = rows[rows.region == region].nlargest(_SHOWN, "month").value[::-1]
        values = ", ".join(
            format(value, ".2%" if is_rate(str(series)) else ".1f") for value in last
        )
        span = f"{format_month(rows.month.min())} to {format_month(rows.month.max())}"
        count = f"{len(regions):,} region{'s' * (len(regions) > 1)}"
        yield f"  {series:<24} {count:<12} {span}   {region} ends {values}"


def _paths(points: list[Point]) -> Iterator[str]:
    def shown(point: Point) -> str:
        when = format_month(point.month) if point.dated else f"month {point.month}"
        return f"{point.value:{'.1f' if point.quantity == 'price_index' else '.2%'}} in {when}"

    def key(point: Point) -> tuple[int, str]:
        return list(QUANTITIES).index(point.quantity), point.region

    for _, group in groupby(sorted(points, key=key), key):
        path = sorted(group, key=lambda point: point.month)
        furthest = max(path, key=lambda point: abs(point.value - path[0].value))
        marks = ", ".join(map(shown, dict.fromkeys([path[0], furthest, path[-1]])))
        yield f"  {path[0].quantity:<22} {path[0].region:<6} {marks}"
