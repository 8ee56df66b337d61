"""Numbers as people write them: $1,234.50, 1.234,50 EUR, (75), 6.5%."""

import math
import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "nat", "<na>", "null", "none", "\\n"}
_MISSING |= {"-", "--", "\u2013", "\u2014", ".", "?", "unknown", "missing", "not available"}
_ORNAMENT = re.compile(
    r"(?:us|[acr])?\$|[€£¥%\s'\u2019]|usd|eur|gbp|chf|cad|aud|[sdn]kk|kr\.?"
    r"|(?:months?|mos?|years?|yrs?)$"
)
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
OTHER_MARK = {".": ",", ",": "."}


def tidy(text: str) -> str:
    """Text in one form for comparing: lower case, plain digits, single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


@lru_cache(1 << 15)
def label(text: str) -> str:
    """A header in one form for comparing: unemployment_rate for "Unemployment Rate (%)"."""
    return "_".join(re.findall(r"[^\W_]+", re.sub(r"[(\[].*?[)\]]", " ", tidy(text))))


def is_missing(text: str) -> bool:
    return tidy(text) in _MISSING


def parse_number(text: str, decimal: str = ".") -> float:
    """The number, with any percent sign ignored. NaN if the text is not one."""
    digits = _bare(text)
    if _GROUPED[decimal].fullmatch(digits):
        digits = digits.replace(OTHER_MARK[decimal], "")
    digits = digits.replace(decimal, ".")
    value = float(digits) if _PLAIN.fullmatch(digits) else math.nan
    return value if math.isfinite(value) else math.nan


def decimal_marks(texts: Iterable[str], may_group: bool) -> set[str]:
    """The marks that some text shows to be decimal. 1,234 shows none if thousands may be meant."""
    marks = set()
    for text in texts:
        if "." not in text and "," not in text:
            continue
        digits = _bare(text)
        grouped = [mark for mark in ".," if _GROUPED[mark].fullmatch(digits)]
        found = re.findall("[.,]", digits)
        if grouped and len(found) > 1:
            marks.add(grouped[0])
        elif len(found) == 1 and not (grouped and may_group):
            marks.update(found if _PLAIN.fullmatch(digits.replace(",", ".")) else ())
    return marks


def _bare(text: str) -> str:
    digits = _ORNAMENT.sub("", tidy(text)).replace("\u2212", "-")
    if digits.startswith("(") and digits.endswith(")"):
        return "-" + digits[1:-1]
    return "-" + digits[:-1] if digits.endswith("-") else digits
