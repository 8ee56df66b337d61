"""Recognise a tape's files, and hand each to the reader of its layout."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.tape import checks, dcr, fannie, freddie, own_tables
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.recognition import CURRENT_FIELDS, Part, Shape, find_parts, find_shape
from mortgagelab.tape.schema import FileRecord

_LOG = logging.getLogger(__name__)
_READERS = {"freddie": freddie.read, "fannie": fannie.read, "dcr": dcr.read}
_TABLE_TITLES = {
    "panel": "a row for each loan and period",
    "spells": "a row for each loan, with its end",
    "snapshot": "a snapshot of current loans",
    "originations": "loans as they were made",
}


def recognise_tape(paths: Sequence[str], settings: TapeSettings) -> tuple[list[Part], Shape]:
    """Refuses files and settings that do not fit together."""
    checks.check_settings(settings)
    parts = list(find_parts(paths, settings))
    with quietly():
        shape = find_shape(parts)
    checks.check_parts(parts, shape, settings)
    return parts, shape


def read_parts(intake: Intake, parts: Sequence[Part], shape: Shape, folder: Path) -> None:
    """Files are named from `folder`, so that results do not depend on where the tape is kept."""
    for file, part in enumerate(parts):
        path = part.sheet.source.path
        name = str(Path(path).absolute().relative_to(folder)) + part.sheet.name.removeprefix(path)
        _LOG.info("Reading %s (%d of %d)", name, file + 1, len(parts))
        intake.ledger.files.append(name)
        _reader(part, parts, shape)(intake, part, file)
        intake.records.append(_record(intake, part, shape, file))


def _reader(part: Part, parts: Sequence[Part], shape: Shape) -> Callable[[Intake, Part, int], None]:
    def is_current(part: Part) -> bool:
        return bool(CURRENT_FIELDS & set(part.columns))

    if part.layout != "table":
        return _READERS[part.layout]
    if shape == "panel":
        return own_tables.read_panel
    if shape == "snapshot" and not is_current(part) and any(map(is_current, parts)):
        return own_tables.read_terms
    return own_tables.read_single_rows


def _record(intake: Intake, part: Part, shape: Shape, file: int) -> FileRecord:
    holds = part.title
    if part.layout == "table":
        holds = "loans' terms" if (shape, part.role) == ("panel", "loans") else _TABLE_TITLES[shape]
    if part.dialect:
        holds += f", in the terms of {part.dialect.title}"
    describe = intake.spellings[file].describe
    return FileRecord(
        name=intake.ledger.files[file],
        holds=holds,
        rows=intake.rows[file],
        columns={n: ", ".join([f"column {part.label(n)}", *describe(n)]) for n in part.columns},
        unused=part.unused(),
    )
