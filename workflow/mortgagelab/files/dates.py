"""Dates as people and spreadsheets write them, read to the month."""

import datetime
import math
import re
from collections.abc import Iterable

from mortgagelab.files.numbers import tidy
from mortgagelab.months import month_number

# The starts of the months' names in English, and where they differ in Dutch, French, German and
# Spanish.
_MONTH_NAMES = (
    "jan|ene", "feb|fév|fev", "mar|mär|mrz|mrt|maa", "apr|avr|abr", "may|mai|mei", "jun|juin",
    "jul|juil", "aug|aoû|aou|ago", "sep", "oct|okt", "nov", "dec|dez|déc|dic",
)  # fmt: skip
_YEARS = range(1940, 2100)
_SERIALS = range(15_000, 73_000)  # Excel's days from 1900, for about those years
_TIME = re.compile(r"[ t]\d{1,2}:\d\d.*")
_DAY_AND_MONTH = re.compile(r"(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d\d|\d{4})")


def parse_date(text: str, order: str = "mdy", packed: bool = False) -> float:
    """The month's number, or NaN. A year or a quarter gives its first month.

    `order` settles 03/04/2007. With `packed`, 42009 is April 2009 and not an Excel serial.
    """
    text = _TIME.sub("", tidy(text))
    text = re.sub(r"^(\d{2,3})[,. ](\d{3})$", r"\1\2", text)  # 200703 formatted as 200,703
    if match := re.fullmatch(r"(\d+)([.,]0*)?|(\d{5})[.,]\d+", text):
        return _from_digits(match[1] or match[3], packed)
    if match := _DAY_AND_MONTH.fullmatch(text):
        first, _, second, year = match.groups()
        month, day = (first, second) if order == "mdy" else (second, first)
        return _month(year, int(month), int(day))
    if match := re.fullmatch(r"(\d{4})[-/.m年 ] ?(\d\d?)(?:[-/.月 ] ?(\d\d?)日?|月)?", text):
        return _month(match[1], int(match[2]), int(match[3] or 1))
    if match := re.fullmatch(r"(\d\d?)[-/. ](\d{4})", text):
        return _month(match[2], int(match[1]))
    if match := re.fullmatch(r"(\d{4})[- ]?q([1-4])|q([1-4])[-/ ]?(\d{4})", text):
        return _month(match[1] or match[4], 3 * int(match[2] or match[3]) - 2)
    if re.fullmatch(r"\d\.\d+e\+?0?[4-7]", text):
        return _from_digits(str(round(float(text))), packed)
    return _from_words(text)


def day_and_month(text: str) -> tuple[int, int, str] | None:
    """The first two numbers and the separator of a date such as 03/04/2007."""
    match = _DAY_AND_MONTH.fullmatch(_TIME.sub("", tidy(text)))
    return (int(match[1]), int(match[3]), match[2]) if match else None


def proven_orders(texts: Iterable[str]) -> set[str]:
    """The orders that some date needs, having a day above 12."""
    pairs = [pair for pair in map(day_and_month, texts) if pair]
    orders = {"dmy" for first, second, _ in pairs if second <= 12 < first <= 31}
    return orders | {"mdy" for first, second, _ in pairs if first <= 12 < second <= 31}


def customary_order(texts: Iterable[str]) -> str | None:
    """Dates with points put the day first; and a number that is always 1, beside one that takes
    three values or more, is the day."""
    pairs = [pair for pair in map(day_and_month, texts) if pair]
    firsts, seconds, separators = ({pair[n] for pair in pairs} for n in range(3))
    if separators == {"."} or (firsts == {1} and len(seconds) > 2):
        return "dmy"
    return "mdy" if seconds == {1} and len(firsts) > 2 else None


def are_packed(texts: Iterable[str]) -> bool:
    """Whether a column's numbers are MMYYYY, some of which may have lost a leading zero."""
    digits = [text for text in (t.strip().removesuffix(".0") for t in texts) if text.isdecimal()]
    fit = [text for text in digits if len(text) in (5, 6) and int(text[-4:]) in _YEARS]
    unlike_serials = len(fit) > 3 or any(len(t) == 6 or int(t) > 60_000 for t in fit)
    return len(fit) > 0.9 * len(digits) and unlike_serials


def _from_digits(digits: str, packed: bool) -> float:
    if len(digits) == 4:
        return _month(digits, 1)
    if len(digits) == 5 and not packed:
        if int(digits) not in _SERIALS:
            return math.nan
        date = datetime.date(1899, 12, 30) + datetime.timedelta(int(digits))
        return _month(str(date.year), date.month)
    if len(digits) in (6, 8) and int(digits[:4]) in _YEARS:
        return _month(digits[:4], int(digits[4:6]), int(digits[6:] or 1))
    return _month(digits[-4:], int(digits[:-4])) if len(digits) in (5, 6) else math.nan


def _from_words(text: str) -> float:
    numbers = re.findall(r"\d+", text)
    if not 1 <= len(numbers) <= 2:
        return math.nan
    year = numbers[0] if len(numbers[0]) == 4 else numbers[-1]
    for word in reversed(re.findall(r"[^\W\d]+", text)):
        for month, names in enumerate(_MONTH_NAMES, 1):
            if re.match(names, word) and len(year) in (2, 4):
                return _month(year, month)
    return math.nan


def _month(year: str, month: int, day: int = 1) -> float:
    full = int(year) if len(year) == 4 else int(year) + (1900 if int(year) >= 70 else 2000)
    valid = full in _YEARS and 1 <= month <= 12 and 1 <= day <= 31
    return float(month_number(full, month)) if valid else math.nan
