"""Tell from their rows whether a user's tables follow loans through time."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from mortgagelab.files.dates import are_packed, parse_date, proven_orders
from mortgagelab.tape.schema import ACTIVE
from mortgagelab.tape.vocabulary import STATUS_EXITS, agency_exit, meaning

if TYPE_CHECKING:
    from mortgagelab.tape.recognition import Part

EXIT_FIELDS = ("status", "zero_balance_code", "defaulted", "prepaid", "censored")
_ODD_ROWS = 0.02


def repeats_loans(parts: Iterable["Part"]) -> bool:
    """Whether loans are reported for more than one date, beyond the odd corrected row."""
    dates: dict[str, str] = {}
    repeats = 0
    for part in parts:
        for loan, date in _rows(part, ["loan_id", "period"]):
            if loan and date and dates.setdefault(loan, date) != date:
                repeats += 1
                if repeats > 1000 + 0.05 * len(dates):
                    return True
    return repeats > 0.05 * len(dates)


def has_ends(part: "Part") -> bool:
    """Whether a table with one row for each loan says when its loans ended."""
    exits = [name for name in EXIT_FIELDS if name in part.columns]
    names: list[str] = [name for name in ("default_date", "payoff_date") if name in part.columns]
    names += ["end"] * bool(exits and "end" in part.columns)
    if names and any(_is_date(text) for row in _rows(part, names) for text in row if text):
        return True
    return bool(exits) and "period" in part.columns and _holds_last_records(part, exits)


def _is_date(text: str) -> bool:
    return not math.isnan(parse_date(text)) or not math.isnan(parse_date(text, "dmy", True))


def _holds_last_records(part: "Part", exits: list[str]) -> bool:
    """Whether loans that have ended stand in the table with the date of their last report."""
    rows = Counter(_rows(part, ["period", *exits]))
    dates = {row[0] for row in rows}
    order, packed = min(proven_orders(dates), default="mdy"), are_packed(dates)
    months = {text: parse_date(text, order, packed) for text in dates}
    ended: Counter[float] = Counter()
    running: Counter[float] = Counter()
    for (date, *texts), count in rows.items():
        gone = any(_has_ended(part, name, text) for name, text in zip(exits, texts, strict=True))
        if not math.isnan(months[date]):
            (ended if gone else running)[months[date]] += count
    last = max(running, key=running.__getitem__, default=max(ended, default=0))
    return sum(ended[month] for month in ended if month < last - 1) > _ODD_ROWS * rows.total()


def _has_ended(part: "Part", name: str, text: str) -> bool:
    text = part.dialect.translate(name, text) if part.dialect else text
    if name == "zero_balance_code":
        return agency_exit(text, part.codes) > ACTIVE
    word = meaning(name, text, part.codes)
    return word in STATUS_EXITS or word == ("no" if name == "censored" else "yes")


def _rows(part: "Part", names: Sequence[str]) -> Iterator[tuple[str, ...]]:
    from mortgagelab.files.cells import read_cells

    for cells in read_cells(part.sheet, part.body, {name: part.columns[name] for name in names}):
        columns = (column.fill_null("").to_pylist() for column in cells.columns.values())
        yield from zip(*columns, strict=True)
