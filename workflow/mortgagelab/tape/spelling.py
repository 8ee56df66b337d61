"""Find how a file writes its numbers and dates, and refuse to guess where it is ambiguous."""

import calendar
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError
from mortgagelab.files import dates
from mortgagelab.files.cells import Cells
from mortgagelab.files.numbers import OTHER_MARK, decimal_marks, parse_number, tidy
from mortgagelab.tape.layouts import FANNIE_COSTS
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.shapes import EXIT_FIELDS
from mortgagelab.tape.vocabulary import MEANINGS, OWNED_CODES, is_blank, meaning

DATES = {"origination", "first_payment", "maturity", "period", "entry", "end", "default_date"}
DATES |= {"payoff_date", "resolved", "last_paid", "first_amortising"}
DATES |= {"balloon_date", "modification_date", "paid_through"}
MONEY = {"original_balance", "current_balance", "original_value", "current_value", "loss"}
MONEY |= {"mi_recovery", "sale_proceeds", "other_recoveries", "make_whole", "expenses"}
MONEY |= {"actual_loss", "removal_balance", "accrued_interest", *FANNIE_COSTS}
MONEY |= {"deferred_balance", "deferred_payments", "forgiven"}
# A column of ratios whose median is above this is in percent.
RATIOS = dict.fromkeys(("original_ltv", "original_cltv", "current_ltv", "severity"), 3.0)
RATIOS |= dict.fromkeys(("original_rate", "rate", "initial_cap", "periodic_cap"), 0.3)
RATIOS |= {"lifetime_cap": 0.3, "margin": 0.15, "dti": 1.5, "mi_coverage": 1.0}
DURATIONS = {"term_months", "remaining_term", "age", "fixed_months", "reset_months"}
DURATIONS |= {"interest_only_months", "penalty_months", "balloon_months", "amortisation_months"}
UNITS: dict[str, tuple[str, ...]] = dict.fromkeys(RATIOS, ("fraction", "percent", "basis_points"))
UNITS |= dict.fromkeys(DURATIONS, ("months", "years"))
UNITS |= dict.fromkeys(MONEY, ("thousands",)) | {"delinquency": ("months", "days")}

_TEXT = {"loan_id", "state", "metro", "defect", "zero_balance_code", *MEANINGS}
_TEXT |= {"loan_type", "assistance", "disaster", "zip3", "mi_type"}
ESSENTIAL = {"original_balance", "current_balance", "original_rate", "rate"}
ESSENTIAL |= {"origination", "first_payment", "period", "end"}
_TERMS = ("term_months", "amortisation_months")
_DIVISORS = {"percent": 100, "basis_points": 10_000, "years": 1 / 12, "thousands": 1 / 1000}
_SAMPLE = 1000  # distinct values of a column of numbers; dates and words are all looked at


@dataclass
class Spelling:
    decimals: dict[str, str] = field(default_factory=dict)
    orders: dict[str, str] = field(default_factory=dict)
    packed: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)
    negated: set[str] = field(default_factory=set)

    def divisor(self, name: str) -> float:
        return _DIVISORS.get(self.units.get(name, ""), 1) * (-1 if name in self.negated else 1)

    def describe(self, name: str) -> list[str]:
        remarks = [
            self.units.get(name, "").replace("_", " "),
            "decimal comma" * (self.decimals.get(name) == ","),
            {"mdy": "month first", "dmy": "day first"}.get(self.orders.get(name, ""), ""),
            "sign reversed" * (name in self.negated),
        ]
        return [remark for remark in remarks if remark]


def find_spelling(part: Part, batches: Iterable[Cells], settings: TapeSettings) -> Spelling:
    survey = _Survey(part, settings, batches)
    survey.read_dates()
    survey.read_numbers()
    if part.layout == "table":
        survey.find_units()
        survey.check()
    else:
        survey.spelling.units = {name: "percent" for name in part.columns if name in RATIOS}
    return survey.spelling


class _Survey:
    def __init__(self, part: Part, settings: TapeSettings, batches: Iterable[Cells]) -> None:
        self.part, self.settings, self.spelling = part, settings, Spelling()
        checked = EXIT_FIELDS if part.layout == "table" else ()
        names = [name for name in part.columns if name not in _TEXT or name in checked]
        # For each distinct value, its first line and the number of its rows.
        self.seen: dict[str, dict[str, list[int]]] = {name: {} for name in names}
        for cells in batches:
            for name, seen in self.seen.items():
                limit = 50 * _SAMPLE if name in DATES or name in _TEXT else _SAMPLE
                if len(seen) < limit:
                    _tally(cells, name, seen, limit)

    def read_dates(self) -> None:
        names = [name for name in self.seen if name in DATES]
        everything = [text for name in names for text in self.seen[name]]
        proven = dates.proven_orders(everything)
        usual = next(iter(proven)) if len(proven) == 1 else None
        if not proven:
            usual = dates.customary_order(everything)
        for name in names:
            if dates.are_packed(self.seen[name]) or self._packed_by_publisher(name):
                self.spelling.packed.add(name)
            if any(map(dates.day_and_month, self.seen[name])):
                self.spelling.orders[name] = self._order(name, usual)

    def _packed_by_publisher(self, name: str) -> bool:
        digits = [text for text in self.seen[name] if text.strip().isdecimal()]
        years = all(1990 <= int(text.strip()[-4:]) < 2100 for text in digits)
        return self.part.layout == "fannie" and years

    def _order(self, name: str, usual: str | None) -> str:
        proven, wanted = dates.proven_orders(self.seen[name]), self.settings.date_order
        if len(proven) > 1 or (wanted != "auto" and proven - {wanted}):
            odd = "mdy" if wanted == "dmy" else "dmy"
            text = next(t for t in self.seen[name] if dates.proven_orders([t]) == {odd})
            others = f"tape.date_order is {wanted}" if len(proven) == 1 else "others are not"
            raise self._error(
                name, text, f"is in the order {odd}, but {others}. Write dates as 2007-12-31."
            )
        order = wanted if wanted != "auto" else next(iter(proven), usual)
        if order is None and self.part.layout == "table":
            for text in self.seen[name]:
                if (pair := dates.day_and_month(text)) and 12 >= pair[0] != pair[1] <= 12:
                    months = " or ".join(calendar.month_name[month] for month in pair[:2])
                    remedy = "Set tape.date_order to mdy or dmy."
                    raise self._error(name, text, f"may be {months}. {remedy}")
        return order or "mdy"

    def read_numbers(self) -> None:
        names = [name for name in self.seen if name not in DATES and name not in _TEXT]
        marks = {name: decimal_marks(self.seen[name], name in MONEY) for name in names}
        in_file = set().union(*marks.values())
        for name in names:
            self.spelling.decimals[name] = self._decimal(name, marks[name], in_file)

    def _decimal(self, name: str, own: set[str], in_file: set[str]) -> str:
        if self.settings.decimal != "auto":
            typed = not self.part.sheet.delimiter and "," not in own
            return "," if self.settings.decimal == "comma" and not typed else "."
        if len(own) == 1:
            return next(iter(own))
        if own:  # values with the rarer mark are counted as unreadable
            return max(".,", key=lambda mark: self._rows_with(name, mark))
        # All that is left are amounts such as 150,000 and 150.000.
        for text in self.seen[name]:
            if mark := re.search(r"\d([.,])\d{3}", text):
                if mark[1] == "." and not self.part.sheet.delimiter and "," not in in_file:
                    return "."
                if in_file == {mark[1]}:
                    remedy = "Set tape.decimal to point or comma."
                    raise self._error(name, text, f"may have decimals or thousands. {remedy}")
                return OTHER_MARK[mark[1]]
        return "," if in_file == {","} else "."

    def _rows_with(self, name: str, mark: str) -> int:
        seen = self.seen[name].items()
        return sum(rows for text, (_, rows) in seen if mark in decimal_marks([text], name in MONEY))

    def find_units(self) -> None:
        for name in self.seen:
            if name in UNITS and (unit := self.settings.units.get(name) or self._unit(name)):
                self.spelling.units[name] = unit
        if "loss" in self.seen and self._median("loss") < 0:
            self.spelling.negated.add("loss")

    def _unit(self, name: str) -> str | None:
        header, median = tidy(self.part.label(name)), self._median(name)
        if name in MONEY:
            return "thousands" if re.search(r"000|thousands", header) else None
        if name in RATIOS:
            if "bps" in header or (RATIOS[name] < 1 and median > 40):
                return "basis_points"
            return "fraction" if median <= RATIOS[name] else "percent"
        values = list(self._numbers(name))
        if name == "delinquency":
            median = self._median(name, below=OWNED_CODES.start)
            in_days = median >= 30 or (values and all(value % 30 == 0 for value in values))
            return "days" if in_days and "month" not in header else "months"
        words = " ".join([header, *map(tidy, list(self.seen[name])[:20])])
        short_term = name in _TERMS and 0 < median <= 50 and "month" not in words
        return "years" if re.search("year|yr", words) or short_term else "months"

    def _numbers(self, name: str) -> dict[float, int]:
        """The rows of each value other than zero. Those with a percent sign need no unit."""
        counts: dict[float, int] = {}
        for text, (_, rows) in self.seen[name].items():
            value = parse_number(text, self.spelling.decimals[name])
            if value and not math.isnan(value) and "%" not in text:
                counts[value] = counts.get(value, 0) + rows
        return counts

    def _median(self, name: str, below: float = math.inf) -> float:
        counts = self._numbers(name)
        values = sorted(value for value in counts if value < below)
        reached = np.cumsum([counts[value] for value in values])
        return values[np.searchsorted(reached, reached[-1] / 2)] if values else math.nan

    def check(self) -> None:
        for name, seen in self.seen.items():
            if name in EXIT_FIELDS:
                self._check_words(name)
            elif name in ESSENTIAL:
                bad = [text for text in seen if math.isnan(self._value(name, text))]
                if 2 * sum(seen[text][1] for text in bad) > sum(rows for _, rows in seen.values()):
                    kind = "date" if name in DATES else "number"
                    raise self._error(
                        name,
                        bad[0],
                        f"is not a {kind}, like most of the column. If it is not the {name}, name "
                        "the right column in tape.columns, or null for none.",
                    )

    def _check_words(self, name: str) -> None:
        """A misread exit would bias every result, so no such word may pass unknown."""
        codes = self.settings.codes
        if odd := [text for text in self.seen[name] if meaning(name, text, codes) is None]:
            listed = ", ".join(f"{_shown(text)}: ..." for text in odd[:6])
            raise self._error(
                name,
                odd[0],
                f"has no known meaning. Set tape.codes to {{{name}: {{{listed}}}}}, with each one "
                f"of {', '.join(filter(None, MEANINGS[name]))}.",
            )

    def _value(self, name: str, text: str) -> float:
        if name in DATES:
            order = self.spelling.orders.get(name, "mdy")
            return dates.parse_date(text, order, name in self.spelling.packed)
        return parse_number(text, self.spelling.decimals[name])

    def _error(self, name: str, text: str, problem: str) -> InputError:
        place = f"line {self.seen[name][text][0]}, column {self.part.label(name)}"
        return InputError(f"{self.part.sheet.name}, {place}: {_shown(text)} {problem}")


def _shown(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text.strip()[:60])


def _tally(cells: Cells, name: str, seen: dict[str, list[int]], limit: int) -> None:
    encoded = cells.columns[name].dictionary_encode(null_encoding="encode")
    codes = encoded.indices.to_numpy()
    first = np.empty(len(encoded.dictionary), np.int64)
    first[codes[::-1]] = cells.lines[::-1]
    texts = encoded.dictionary[:limit].to_pylist()
    for text, line, rows in zip(texts, first, np.bincount(codes), strict=False):
        if text is not None and not is_blank(name, text):
            seen.setdefault(text, [int(line), 0])[1] += int(rows)
