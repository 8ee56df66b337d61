"""Tell quickly what a tape's files hold. Every run starts here, so the imports are light."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Literal

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.files.archives import Source, holds_no_data
from mortgagelab.files.numbers import tidy
from mortgagelab.files.sheets import Body, Sheet, open_sheets
from mortgagelab.tape import layouts
from mortgagelab.tape.dialects import Dialect, find_dialect, letters
from mortgagelab.tape.headers import chosen_headers, match_headers
from mortgagelab.tape.layouts import Layout, Role
from mortgagelab.tape.schema import TapeKind
from mortgagelab.tape.shapes import has_ends, repeats_loans

if TYPE_CHECKING:
    from mortgagelab.tape.choosing import Choice

# Spells are one row for each loan, with its start and its end. They become a panel.
Shape = Literal["panel", "spells", "snapshot", "originations"]

CURRENT_FIELDS = {"period", "current_balance", "age", "remaining_term", "current_ltv"}
_TITLE_ROWS = 30


@dataclass(frozen=True)
class Part:
    """One table of a tape, and what it was taken for."""

    sheet: Sheet
    layout: str
    title: str
    role: Role
    body: Body
    columns: dict[str, int]
    header: list[str] = field(default_factory=list)
    # Of a user's table:
    dialect: Dialect | None = None
    choice: "Choice | None" = None
    codes: dict[str, dict[str, str]] = field(default_factory=dict)

    def label(self, name: str) -> str:
        position = self.columns[name]
        named = position < len(self.header) and self.header[position].strip()
        return f'"{" ".join(self.header[position].split())}"' if named else str(position + 1)

    def unused(self) -> list[str]:
        """The headers of a user's table that were not recognised."""
        others = (cell for n, cell in enumerate(self.header) if n not in self.columns.values())
        return [
            " ".join(cell.split()) for cell in others if cell.strip() and self.layout == "table"
        ]


def tape_shape(paths: Sequence[str], settings: TapeSettings) -> Shape:
    with quietly():
        return find_shape(find_parts(data_files(paths), settings))


def kind_of(shape: Shape) -> TapeKind:
    return "panel" if shape == "spells" else shape


def data_files(paths: Sequence[str]) -> list[str]:
    """All but the paperwork."""
    return [path for path in paths if not holds_no_data(Source(path))] or list(paths)


def find_parts(paths: Sequence[str], settings: TapeSettings) -> Iterator[Part]:
    for path in paths:
        parts = [
            part
            for sheets in open_sheets(path, settings.encoding)
            for part in _recognise_file(sheets, settings)
        ]
        if not parts:
            raise InputError(f"{path}: holds no data file.")
        yield from parts


def find_shape(found: Iterable[Part]) -> Shape:
    parts = []
    for part in found:
        if part.layout != "table" and part.role != "loans":
            return "panel"
        parts.append(part)
    tables = [part for part in parts if part.layout == "table"]
    if repeats_loans(part for part in tables if {"loan_id", "period"} <= set(part.columns)):
        return "panel"
    if any(has_ends(part) for part in tables):
        return "spells"
    for part in tables:
        names = set(part.columns)
        if names & CURRENT_FIELDS or not names & {"origination", "first_payment"}:
            return "snapshot"
    return "originations"


def _recognise_file(sheets: list[Sheet], settings: TapeSettings) -> list[Part]:
    if settings.sheet is not None and sheets and sheets[0].title:
        titles = ", ".join(sheet.title for sheet in sheets)
        name = sheets[0].source.name
        sheets = [sheet for sheet in sheets if tidy(sheet.title) == tidy(settings.sheet)]
        if not sheets:
            raise InputError(f"{name}: tape.sheet is {settings.sheet}, but it has only {titles}.")
    parts = [part for sheet in sheets if (part := _recognise(sheet, settings))]
    if not parts and sheets:
        raise InputError(_unrecognised(max(sheets, key=lambda s: len(s.head)), settings))
    # A summary sheet may share some headers with the loans, but it has no ids.
    fullest = max((set(part.columns) for part in parts), key=len, default=set())
    parts = [part for part in parts if "loan_id" in part.columns or set(part.columns) == fullest]
    for part in parts:
        if part.choice and part.choice.doubts:
            raise InputError(f"{part.sheet.name}: {part.choice.doubts[0]}")
    used = {part.sheet.title for part in parts}
    for sheet in sheets:
        if sheet.head and sheet.title not in used:
            notice(f"{sheet.name} is not a table of loans, and was not read.")
    return parts


def _recognise(sheet: Sheet, settings: TapeSettings) -> Part | None:
    def allowed(layout: str) -> bool:
        return settings.format in ("auto", layout)

    for layout in layouts.AGENCY_LAYOUTS:
        part = _agency(sheet, layout) if allowed(layout.publisher) else None
        if part and not (part.header and settings.format == "auto" and _is_own(part, settings)):
            return part
    if allowed("dcr") and (part := _dcr(sheet)):
        return part
    return _table(sheet, settings) if allowed("table") else None


def _is_own(part: Part, settings: TapeSettings) -> bool:
    """Whether a file with a header is the user's own table, which only resembles an agency's."""
    if settings.columns:
        return True
    ids = (row[0].strip() for line, row in part.sheet.head if line >= part.body.first_line)
    is_performance = (part.layout, part.role) == ("freddie", "reports")
    return is_performance and not any(map(layouts.FREDDIE_ID.fullmatch, ids))


def _agency(sheet: Sheet, layout: Layout) -> Part | None:
    fitting = [(line, row) for line, row in sheet.head if layout.fits(row)]
    if not fitting:
        return None
    width = Counter(len(row) for _, row in fitting).most_common(1)[0][0]
    # Titles and headers have fewer than three numbers; any other row above is a damaged one.
    first = next(line for line, row in sheet.head if _numbers_in(row) >= 3 or layout.fits(row))
    if 2 * len(fitting) < sum(line >= first and len(row) == width for line, row in sheet.head):
        return None
    above = [row for line, row in sheet.head if line < first]
    header = max(above, key=lambda row: len(set(row)), default=[])
    header = header if len(set(header)) > width / 2 else []
    columns = {name: n - 1 for name, n in layout.fields.items() if n <= width}
    title = f"{layout.title}, {width} columns"
    if layout is layouts.FREDDIE_ORIGINATION and width >= 31:
        # The order of July 2026 ends with a credit score, where the earlier ones have Y or N.
        reordered = any(re.fullmatch(r"\d{3,4}(\.0)?", row[30].strip()) for _, row in fitting)
        title += " in the order of July 2026" if reordered else ""
        columns["interest_only"] = 29 if reordered else 30
        if width >= 32 and not reordered:
            columns["mi_cancelled"] = 31
        added = match_headers(header, {})
        if "worst_delinquency" in added:
            columns["worst_delinquency"] = added["worst_delinquency"]
            columns.pop("mi_cancelled", None)
    body = Body(first, width, width - all(not row[-1].strip() for _, row in fitting))
    return Part(sheet, layout.publisher, title, layout.role, body, columns, header)


def _dcr(sheet: Sheet) -> Part | None:
    for index, (_, row) in enumerate(sheet.head):
        names = {letters(cell): position for position, cell in enumerate(row)}
        if {"id", "time", "origtime", "defaulttime"} <= set(names):
            wanted = layouts.DCR_HEADERS
            columns = {n: names[letters(t)] for n, t in wanted.items() if letters(t) in names}
            missing = [wanted[n] for n in wanted if n not in (*columns, *layouts.DCR_OPTIONAL)]
            if missing:
                raise InputError(
                    f"{sheet.name}: the dcr layout needs the columns {', '.join(missing)}."
                )
            title = "the Deep Credit Risk panel"
            return Part(sheet, "dcr", title, "both", _below(sheet, index), columns, row)
    return None


def _table(sheet: Sheet, settings: TapeSettings) -> Part | None:
    from mortgagelab.tape.choosing import choose_columns

    chosen = chosen_headers(settings.columns)
    matches = {
        index: len(match_headers(row, chosen)) + 2 * bool(find_dialect(row))
        for index, (line, row) in enumerate(sheet.head[:_TITLE_ROWS])
        if _numbers_in(row) <= len(row) / 2 and (line == 0 or sheet.source.form != "parquet")
    }
    index = max(matches, key=matches.__getitem__, default=0)
    if not matches.get(index):
        return None
    header, body = sheet.head[index][1], _below(sheet, index)
    dialect = find_dialect(header)
    choice = choose_columns(sheet, body, header, dialect, settings)
    if max(matches[index], len(choice.columns)) < 2:
        return None
    for name, position in choice.columns.items():
        if [tidy(cell) for cell in header].count(tidy(header[position])) > 1:
            raise InputError(
                f'{sheet.name}: two columns are headed "{header[position].strip()}", so {name} '
                "could be either. Rename one."
            )
    role: Role = "both" if "period" in choice.columns else "loans"
    part = Part(sheet, "table", "a table", role, body, choice.columns, header)
    return replace(part, dialect=dialect, choice=choice, codes=settings.codes)


def _below(sheet: Sheet, index: int) -> Body:
    """The rows under a header, and under the row of units that may follow it."""
    line, header = sheet.head[index]
    named = max(n for n, cell in enumerate(header, 1) if cell.strip())
    following = sheet.head[index + 1 :]
    if following and sheet.source.form != "parquet" and not _has_digit(following[0][1]):
        line = following[0][0]
    elif sheet.delimiter:
        line += "".join(header).count("\n")
    return Body(line + 1, len(header), named)


def _has_digit(row: Sequence[str]) -> bool:
    return bool(re.search("[1-9]", "".join(row)))


def _numbers_in(row: Sequence[str]) -> int:
    return sum(bool(re.fullmatch(r"\s*-?\d[\d.,/-]*\s*", cell)) for cell in row)


def _unrecognised(sheet: Sheet, settings: TapeSettings) -> str:
    if not sheet.head:
        return f"{sheet.name}: is empty."
    row = max((row for _, row in sheet.head[:10]), key=len)
    shown = ", ".join(repr(cell.strip()[:30]) for cell in row[:8]) + ", ..." * (len(row) > 8)
    seen = f"It has {len(row)} column{'s' * (len(row) > 1)}: {shown}."
    if settings.format not in ("auto", "table"):
        return f"{sheet.name}: is not in the {settings.format} layout of tape.format. {seen}"
    return (
        f"{sheet.name}: is not a Freddie Mac or Fannie Mae file, and its headers are not "
        f"recognised. {seen} Name its columns in tape.columns, as in {{fico: Bureau Score}}."
    )
