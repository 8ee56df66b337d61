"""Tell loan files, macro files and scenarios apart by their content."""

from pathlib import Path

from mortgagelab.config import Config
from mortgagelab.errors import InputError, quietly
from mortgagelab.files.archives import Source, holds_no_data
from mortgagelab.files.sheets import open_sheets
from mortgagelab.macro.fed_scenarios import is_fed
from mortgagelab.macro.readers import DOWNLOAD_RECORD, read_file
from mortgagelab.macro.scenario_tables import QUANTITIES, read_table
from mortgagelab.tape.headers import chosen_headers, match_headers
from mortgagelab.tape.layouts import AGENCY_LAYOUTS

_OF_LOANS = {"loan_id", "original_balance", "current_balance", "fico", "original_ltv"}


def sort_files(paths: list[str], config: Config) -> tuple[list[str], list[str], list[str]]:
    """Loan files, macro files and scenarios. A file of no known kind goes with the first of those
    that has any, whose reader will say what is wrong with it."""
    with quietly():
        kinds = {path: _kind(path, config) for path in paths}
    # The Federal Reserve's historic table is read with the scenarios that lie beside it.
    historic = "" if "scenario" in kinds.values() else "scenario"
    other = next((kind for kind in ("loans", "macro") if kind in kinds.values()), "loans")
    kinds = {path: {"unknown": other, "historic": historic}.get(k, k) for path, k in kinds.items()}
    loans, macro, scenarios = (
        [path for path in paths if kinds[path] == kind] for kind in ("loans", "macro", "scenario")
    )
    return loans, macro, [str(Path(path).absolute()) for path in scenarios]


def _kind(path: str, config: Config) -> str:
    if Path(path).name == DOWNLOAD_RECORD or holds_no_data(Source(path)):
        return "unknown"
    chosen = chosen_headers(config.tape.columns)
    sheets = next(open_sheets(path, config.tape.encoding), [])
    for _, row in (record for sheet in sheets for record in sheet.head[:30]):
        named = match_headers(row, chosen)
        if (len(named) > 1 and _OF_LOANS & set(named)) or any(a.fits(row) for a in AGENCY_LAYOUTS):
            return "loans"
    if kind := _scenario_kind(path):
        return kind
    try:
        return "unknown" if read_file(path, config.macro) is None else "macro"
    except InputError:
        return "macro"


def _scenario_kind(path: str) -> str | None:
    """Observed series have dates, and are never given as changes."""
    try:
        table = read_table(path)
    except InputError:
        return None
    if is_fed(table):
        actual = (
            name.lower().startswith(("actual", "hist")) for name in table.columns["scenario_name"]
        )
        return "historic" if all(actual) else "scenario"
    quantities = QUANTITIES.keys() & table.columns.keys()
    counted = "year" not in table.columns and any(
        text.isdecimal() and len(text) < 4 for text in table.columns.get("month", [])
    )
    is_change = any(name.endswith("_change") for name in quantities)
    return "scenario" if is_change or (quantities and counted) else None
