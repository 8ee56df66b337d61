"""How far a sample of a column's values bears out a meaning that its header proposes."""

import math
import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.files.dates import are_packed, parse_date, proven_orders
from mortgagelab.files.numbers import decimal_marks, parse_number
from mortgagelab.tape.rules import RANGES
from mortgagelab.tape.spelling import DATES, DURATIONS, MONEY, RATIOS
from mortgagelab.tape.vocabulary import MEANINGS, is_blank, meaning, payments_behind, zip3_of

# What most values of a column must be, for its header to be doubted no further: the range that
# nine in ten are in, and that of their median. Ratios are in percent.
_TYPICAL = {
    "balance": ((3e3, 3e7), (2e4, 3e6)),
    "rate": ((0.5, 20), (1.5, 13)),
    "fico": ((300, 850), (560, 820)),
    "ltv": ((5, 150), (40, 100)),
    "dti": ((1, 70), (15, 55)),
}
_ZERO_IS_UNKNOWN = {name for name, (low, _) in RANGES.items() if low > 0}


@dataclass(frozen=True)
class Column:
    """Some rows of a column, taken as one field."""

    name: str
    header: str
    texts: list[str]
    codes: Mapping[str, Mapping[str, str]]

    @cached_property
    def filled(self) -> Counter[str]:
        counts = Counter(self.texts)
        unknown = ("0", "0.0", "0.00", "9999") if self.name in _ZERO_IS_UNKNOWN else ()
        return Counter(
            {t: n for t, n in counts.items() if not is_blank(self.name, t) and t not in unknown}
        )

    @cached_property
    def fit(self) -> float:
        """The share of the values that the field can hold. It is 1 where there are none."""
        fitting = sum(rows for text, rows in self.filled.items() if self._fits(text))
        return fitting / self.filled.total() if self.filled else 1.0

    @property
    def support(self) -> float:
        """The share of the rows that give the field a value, or for ids a distinct one."""
        useful = len(self.filled) if self.name == "loan_id" else self.fit * self.filled.total()
        return useful / max(len(self.texts), 1)

    @cached_property
    def values(self) -> FloatArray:
        """By row: numbers as they are written, or months."""
        read = {text: self._read(text) for text in self.filled}
        return np.array([read.get(text, math.nan) for text in self.texts])

    def words(self) -> list[str | None]:
        read = {text: meaning(self.name, text, self.codes) for text in self.filled}
        return [read.get(text) for text in self.texts]

    def is_typical(self, kind: str) -> bool:
        values = self.values[self.values > 0]
        if len(values) < max(len(self.texts) / 2, 1):
            return False
        (low, high), (least, most) = _TYPICAL[kind]
        if kind not in ("balance", "fico") and np.median(values) * 100 <= most:
            values = values * 100
        inside = np.mean((values >= low) & (values <= high))
        return bool(inside >= 0.9 and least <= np.median(values) <= most)

    def is_most_of(self, other: "Column") -> bool:
        """As what is still owed is of what was lent."""
        known = (self.values > 0) & (other.values > 0)
        shares = self.values[known] / other.values[known]
        enough = len(shares) > max(len(self.texts) / 2, 2)
        return bool(enough and np.mean(shares <= 1.02) >= 0.9 and 0.6 < np.median(shares) < 1)

    def agrees_with(self, other: "Column") -> bool:
        """Whether both say the same, in whatever unit."""
        both = ~np.isnan(self.values + other.values) & (other.values != 0)
        if self.name in DATES or not both.any():
            return bool(np.all(abs(self.values - other.values)[both] <= 1))
        ratios = self.values[both] / other.values[both]
        units = np.array([1, 12, 100, 1000, 1 / 12, 1 / 100, 1 / 1000])[:, None]
        return bool((abs(ratios / units - 1) < 0.015).mean(axis=1).max() >= 0.9)

    @cached_property
    def _read(self) -> Callable[[str], float]:
        if self.name in DATES:
            order, packed = min(proven_orders(self.filled), default="mdy"), are_packed(self.filled)
            return lambda text: parse_date(text, order, packed)
        marks = decimal_marks(self.filled, self.name in MONEY)
        grouped = not marks and any(re.search(r"\d\.\d{3}", text) for text in self.filled)
        decimal = "," if marks == {","} or grouped else "."
        return lambda text: parse_number(text, decimal)

    def _fits(self, text: str) -> bool:
        name = self.name
        if name in ("product", "loan_type"):
            return bool(meaning("product", text, self.codes)) or math.isnan(parse_number(text))
        if name in MEANINGS:
            return meaning(name, text, self.codes) is not None
        if name in ("delinquency", "days_delinquent"):
            is_code = text.strip().upper() in ("R", "X", "XX", "-1")
            return (
                is_code or payments_behind(text) >= 0 or bool(meaning("status", text, self.codes))
            )
        if name == "zip3":
            return zip3_of(text, 3) is not None
        if name not in {*RANGES, *DATES, *MONEY, *RATIOS, *DURATIONS}:
            return True
        value = self._read(text)
        if name in RATIOS and name != "mi_coverage":
            low, high = RANGES[name]
            return any(low <= value / unit <= high for unit in (1, 100, 10_000))
        return 200 <= value <= 8500 if name == "fico" else not math.isnan(value)


def contradiction(columns: Mapping[str, Column], others: list[str]) -> tuple[str, str] | None:
    """A field whose values the other columns contradict, and how. `others` are unused headers."""
    for name, test in (("age", _age), ("original_value", _value), ("current_value", _value)):
        if name in columns and (reason := test(columns[name], columns, others)):
            return name, reason
    if "payoff_date" in columns and (reason := _payoff(columns)):
        return "payoff_date", reason
    return None


def _mostly(holds: np.ndarray, among: np.ndarray) -> bool:
    return bool(among.any() and holds[among].mean() > 0.5)


def _age(age: Column, columns: Mapping[str, Column], others: list[str]) -> str | None:
    """Each loan's start and age must add up to one month, or to its row's."""
    start = columns.get("first_payment") or columns.get("origination")
    if start is None:
        personal = re.search(r"\b(gender|sex|marital|education|income)", " ".join(others).lower())
        adults = _mostly((age.values >= 18) & (age.values <= 90), ~np.isnan(age.values))
        bare = re.fullmatch(r"\W*age\W*", age.header.lower())
        return "they look like the borrowers' ages" if personal and adults and bare else None
    in_years = bool(re.search("year|yr", age.header.lower()))
    reached = start.values + age.values * (12 if in_years else 1)
    if dates := columns.get("period") or columns.get("end"):
        reached -= dates.values
    if (known := ~np.isnan(reached)).sum() < 2:
        return None
    # A year of origination is as rough as an age in years.
    slack = 13 if in_years or np.all(start.values[known] % 12 == 0) else 3
    apart = abs(reached - (0 if dates else np.sort(reached[known])[known.sum() // 2])) > slack
    return "they contradict the loans' dates" if _mostly(apart, known) else None


def _value(value: Column, columns: Mapping[str, Column], others: list[str]) -> str | None:
    balance = columns.get("original_balance") or columns.get("current_balance")
    if balance is None or re.search("000|thousand", value.header.lower()):
        return None
    small = balance.values > 50 * value.values
    known = ~np.isnan(balance.values + value.values)
    return "they are far too small for houses" if _mostly(small, known) else None


def _payoff(columns: Mapping[str, Column]) -> str | None:
    """A loan that was repaid does not perform, or owe anything, months later."""
    paid = columns["payoff_date"]
    period = columns["period"].values if "period" in columns else np.inf
    before = paid.values < period
    if "status" in columns:
        running = np.isin(np.array(columns["status"].words(), object), ["active", "late"])
        return "those loans are still running" if _mostly(running, before) else None
    in_part = re.search("pre.?pay", paid.header.lower()) and "period" in columns
    if in_part and "current_balance" in columns:
        owing = (columns["current_balance"].values > 0) & (paid.values < period - 1)
        return "those loans still have balances" if _mostly(owing, before) else None
    return None
