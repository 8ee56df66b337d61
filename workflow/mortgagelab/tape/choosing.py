"""Choose each field's column of a user's table. A header proposes, and the values must agree."""

import re
from dataclasses import dataclass, field

import numpy as np

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.files.cells import read_cells
from mortgagelab.files.numbers import tidy
from mortgagelab.files.sheets import Body, Sheet
from mortgagelab.tape.dialects import Dialect
from mortgagelab.tape.evidence import Column, contradiction
from mortgagelab.tape.headers import abbreviated_field, chosen_headers, header_words, proposals
from mortgagelab.tape.schema import NEEDED
from mortgagelab.tape.shapes import EXIT_FIELDS
from mortgagelab.tape.spelling import ESSENTIAL

_SAMPLE_ROWS = 300
_LOOSE = 1000  # the rank of a header that only holds a field's words among others
# Where the values are of another type than the header's usual meaning has.
_OTHERWISE = {
    "interest_only_months": "interest_only",
    "penalty_months": "penalty",
    "balloon": "balloon_months",
    "defaulted": "default_date",
    "prepaid": "payoff_date",
    "modified": "modification_date",
}
# These keep a column that does not fit, as reading it gives the user a more exact message.
_KEPT = {*ESSENTIAL, *EXIT_FIELDS, "occupancy", "purpose", "property_type", "documentation"}
_KEPT |= {"product", "lien"}
_DECISIVE = {*ESSENTIAL, "fico", "original_ltv", "original_cltv", "term_months"}
# Words of a header that is about something else than the loan's own balance, rate, score or LTV.
_OTHER_THINGS = re.compile(
    r"co|cob.*|escrow|fees?|serv.*|net|tax.*|insurance|mi|senior|junior|second|prior|prev.*|other"
    r"|deferred|past|due|arrears|delinquency|max.*|min.*|cap|floor|ceiling|margin|index|spread"
    r"|default|loss|prepay|payments?|income|salary|wa|average|avg|next|market|unemployment|uer"
    r"|change|penalty|suspense|advances?|accrued|removal|modified|limit|reset|value|valuation"
    r"|price|zip|postal|id|age|birth|dob|assets?|reserves?|cost.*|apr|gdp|hpi|pass|discount"
)


@dataclass
class Choice:
    columns: dict[str, int] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # any of which stops the run
    # For each of schema.NEEDED that the table lacks, the unused headers whose values would suit.
    plausible: dict[str, list[str]] = field(default_factory=dict)


def choose_columns(
    sheet: Sheet, body: Body, header: list[str], dialect: Dialect | None, settings: TapeSettings
) -> Choice:
    return _Chooser(_sample(sheet, body), header, dialect, settings).choose()


def _sample(sheet: Sheet, body: Body) -> list[list[str]]:
    """Each column's texts, in rows that are spread over the start of the file."""
    wanted = {str(n): n for n in range(body.width)}
    if sheet.source.form == "parquet":  # whose columns may be of types that have no text
        rows = [row for line, row in sheet.head if line >= body.first_line]
        return [[row[n] for row in rows] for n in wanted.values()]
    with quietly():
        cells = next((c for c in read_cells(sheet, body, wanted) if len(c.lines)), None)
    if cells is None:
        return [[] for _ in wanted]
    spread = np.unique(np.linspace(0, len(cells.lines) - 1, _SAMPLE_ROWS).astype(int))
    return [column.fill_null("").to_pylist() for column in cells.take(spread).columns.values()]


class _Chooser:
    def __init__(
        self,
        sample: list[list[str]],
        header: list[str],
        dialect: Dialect | None,
        settings: TapeSettings,
    ) -> None:
        self.sample, self.dialect, self.settings = sample, dialect, settings
        self.header = [" ".join(cell.split()) for cell in header]
        self.chosen, self.choice = chosen_headers(settings.columns), Choice()
        self.given = {
            name: list(map(tidy, header)).index(tidy(cell))
            for name, cell in self.chosen.items()
            if cell is not None and tidy(cell) in map(tidy, header)
        }
        self._columns: dict[tuple[str, int], Column] = {}

    def column(self, name: str, position: int) -> Column:
        if (name, position) not in self._columns:
            texts = self.sample[position]
            if self.dialect:
                words = {text: self.dialect.translate(name, text) for text in set(texts)}
                texts = [words[text] for text in texts]
            found = Column(name, self.header[position], texts, self.settings.codes)
            self._columns[name, position] = found
        return self._columns[name, position]

    def choose(self) -> Choice:
        candidates, refused = self._candidates(), {}
        while True:
            found = self._pick(candidates)
            taken = {name: self.column(name, position) for name, position in found.items()}
            unused = [cell for n, cell in enumerate(self.header) if n not in found.values()]
            clash = contradiction(taken, unused)
            if not clash or clash[0] in self.given:
                break
            name, reason = clash
            candidates = [c for c in candidates if c[1:] != (name, found[name])]
            refused[name] = taken[name].header, reason
        for name, (cell, reason) in refused.items():
            said = f'the values of "{cell}" are not read as {name}, since {reason}.'
            if name == "payoff_date" and not re.search("pre.?pay|part|sched", cell.lower()):
                remedy = "Set tape.columns.payoff_date to null, or to that header if they did end."
                self.choice.doubts.append(f"{said} {remedy}")
            elif name not in found:
                self.choice.remarks.append(said)
        loose = [
            (name, n) for rank, name, n in candidates if rank == _LOOSE and found.get(name) == n
        ]
        if loose:
            listed = ", ".join(f'"{self.header[n]}" as {name}' for name, n in loose)
            self.choice.remarks.append(
                f"unusual headers whose values suit them were read: {listed}. "
                "tape.columns can name others."
            )
        self._find_plausible(found)
        self.choice.columns = dict(sorted(found.items(), key=lambda item: item[1]))
        return self.choice

    def _candidates(self) -> list[tuple[int, str, int]]:
        """Ranks, fields and positions, with the best header first."""
        named = self.dialect.proposals(self.header) if self.dialect else []
        ignored = self.dialect.ignored.split() if self.dialect else []
        taken = {*self.given.values(), *(position for *_, position in named)}
        guessed = [p for p in proposals(self.header) if p[2] not in taken and p[1] not in ignored]
        taken |= {position for *_, position in guessed}
        candidates = []
        for rank, name, position in named + guessed:
            name = self._by_type(name, position)
            if self.column(name, position).fit >= 0.5 or name in _KEPT:
                candidates.append((rank, name, position))
        if not self.dialect:
            free = (n for n in range(len(self.header)) if n not in taken)
            candidates += [(_LOOSE, loose, n) for n in free if (loose := self._loose_field(n))]
        usable = (c for c in candidates if c[1] not in self.chosen)
        return sorted(c for c in usable if c[2] not in self.given.values())

    def _by_type(self, name: str, position: int) -> str:
        if name not in _OTHERWISE:
            return name
        usual, other = self.column(name, position), self.column(_OTHERWISE[name], position)
        if name.endswith("_months"):  # 0 and 1 alone are a flag
            is_flag = other.fit == 1 and "yes" in other.words()
            return other.name if is_flag or usual.fit < 0.5 else name
        return other.name if usual.fit < other.fit else name

    def _loose_field(self, position: int) -> str | None:
        status = self.column("status", position)
        if status.support > 0.5 and status.fit == 1 and min(map(len, status.filled)) > 2:
            return "status" if {"prepaid", "liquidated", "default"} & set(status.words()) else None
        if name := abbreviated_field(self.header[position]):
            return name if self.column(name, position).fit >= 0.9 else None
        words = header_words(self.header[position])
        if any(map(_OTHER_THINGS.fullmatch, words)):
            return None
        old, new = bool(words & {"original", "initial"}), bool(words & {"current", "updated"})
        owed = words & {"balance", "principal", "outstanding"} and "interest" not in words
        lent = "amount" in words and (old or words & {"loan", "mortgage", "note"})
        ltv = "original_cltv" if words & {"cltv", "combined"} else "original_ltv"
        for holds, name, kind in (
            (words & {"fico", "score"}, "fico", "fico"),
            (words & {"ltv", "cltv"}, "current_ltv" if new else ltv, "ltv"),
            (words & {"dti"}, "dti", "dti"),
            (words & {"rate", "coupon"}, "original_rate" if old else "rate", "rate"),
            (owed, "original_balance" if old else "current_balance", "balance"),
            (lent, "current_balance" if new else "original_balance", "balance"),
        ):
            if holds and self.column(name, position).is_typical(kind):
                return name
        return None

    def _pick(self, candidates: list[tuple[int, str, int]]) -> dict[str, int]:
        """The best header wins, unless another column gives twice as many values."""
        found, self.choice.doubts = dict(self.given), []
        for name in dict.fromkeys(name for _, name, _ in candidates):
            rivals = [(rank, n) for rank, other, n in candidates if other == name]
            if len(rivals) > 1:
                best = max(self.column(name, n).support for _, n in rivals)
                rivals = [(r, n) for r, n in rivals if self.column(name, n).support >= best / 2]
            rank, first = rivals[0]
            tied = [n for r, n in rivals[1:] if r == rank and name in _DECISIVE]
            winner = self.column(name, first)
            if other := next((n for n in tied if not winner.agrees_with(self.column(name, n))), 0):
                if rank == _LOOSE:
                    continue  # both stay unused, and stop the run only if the field is needed
                self.choice.doubts.append(
                    f'"{winner.header}" and "{self.header[other]}" could each be the {name}, and '
                    f"they differ. Name one in tape.columns.{name}."
                )
            found[name] = first
        if spare := [n for _, name, n in candidates if name == "product" and n != found[name]]:
            found.setdefault("loan_type", spare[0])
        return found

    def _find_plausible(self, found: dict[str, int]) -> None:
        filled = {name for name, n in found.items() if self.column(name, n).support}
        free = [
            n
            for n, cell in enumerate(self.header)
            if n not in found.values() and not any(map(_OTHER_THINGS.fullmatch, header_words(cell)))
        ]
        for kind, names in NEEDED.items():
            settled = {*filled, *self.settings.assume, *self.chosen}.intersection(names)
            if not (settled or self.dialect):
                suited = [self.header[n] for n in free if self._suits(kind, n, found)]
                self.choice.plausible |= {kind: suited} if suited else {}

    def _suits(self, kind: str, position: int, found: dict[str, int]) -> bool:
        column, dates = self.column(NEEDED[kind][0], position), self.column("origination", position)
        if kind == "current balance":
            lent = found.get("original_balance")
            return lent is not None and column.is_most_of(self.column("original_balance", lent))
        spelt = re.search(r"date|\bdt|year|month|time", " ".join(header_words(column.header)))
        # Numbers of four or five digits may be years or a spreadsheet's days, or anything else.
        is_date = dates.support > 0.5 and (
            spelt or (dates.fit == 1 and min(map(len, dates.filled)) > 5)
        )
        if kind == "date":
            return bool(is_date and not any("." in text[-3:] for text in dates.filled))
        if (is_date and spelt) or not column.is_typical(kind):
            return False
        if header_words(column.header) & {"score", "fico", "ltv", "rate", "balance", "amount"}:
            return True
        values = np.unique(column.values[column.values > 0])
        is_serial = len(values) > 1 and np.median(np.diff(values)) == 1 and kind == "balance"
        # Too many things are whole numbers from 2 to 13.
        return len(values) > 2 and not is_serial and (kind != "rate" or bool((values % 1).any()))
