"""Tell from a table's headers which column is which."""

import difflib
import itertools
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache

from mortgagelab.errors import InputError
from mortgagelab.files.numbers import tidy
from mortgagelab.tape.header_names import FILLERS, SHORT_FORMS, SPELLINGS, TWINS
from mortgagelab.tape.schema import LOAN_COLUMNS, TABLE_COLUMNS

FIELDS = (*LOAN_COLUMNS, *TABLE_COLUMNS)


def match_headers(header: Sequence[str], chosen: Mapping[str, str | None]) -> dict[str, int]:
    """Each field's position. `chosen` gives the headers of some, or None to leave them out."""
    tidied = [tidy(cell) for cell in header]
    found = {
        field: tidied.index(tidy(name))
        for field, name in chosen.items()
        if name is not None and tidy(name) in tidied
    }
    for _, field, position in proposals(header):
        if field not in found and field not in chosen and position not in found.values():
            found[field] = position
    return dict(sorted(found.items(), key=lambda item: item[1]))


def proposals(header: Sequence[str]) -> list[tuple[int, str, int]]:
    """The rank of each known header's spelling, its field and its position, best first."""
    return sorted((*guess, n) for n, cell in enumerate(header) if (guess := _guess(cell)))


def abbreviated_field(header: str) -> str | None:
    """The field of a header whose words are cut short or lack their vowels, as in RPT_PRD."""
    choices = [
        [_words()[word]] if word in _words() else _long_forms(word) for word in header_words(header)
    ]
    if math.prod(map(len, choices)) > 500:
        return None
    keys = (frozenset(words) - {""} for words in itertools.product(*choices))
    fields = {known[1] for key in keys if (known := _known_spellings().get(key))}
    return fields.pop() if len(fields) == 1 else None


def _long_forms(short: str) -> list[str]:
    if len(short) < 3:
        return []
    skeleton = len(short) > 5 or not re.search("[aeiou]", short[1:-1])
    pattern = re.compile((".*" if skeleton else "").join(map(re.escape, short)))
    return sorted({long for word, long in _words().items() if pattern.match(word)})


def header_words(header: str) -> set[str]:
    """A header's words, with the known ones in their long form."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:120]).lower()
    spaced = re.sub(r"loan.?to.?value", " ltv ", re.sub(r"debt.?to.?income", " dti ", spaced))
    return {word for token in re.findall(r"[^\W\d_]+", spaced) for word in _key(token)}


def chosen_headers(columns: Mapping[str, str | None]) -> dict[str, str | None]:
    """`tape.columns` as field to header, whichever way round it was written."""
    chosen = {}
    for key, value in columns.items():
        field, header = (value, key) if key not in FIELDS and value in FIELDS else (key, value)
        field = "current_balance" if field == "closing_balance" else str(field)
        require_field(field, FIELDS, "tape.columns")
        chosen[field] = header
    return chosen


def require_field(field: str, known: Sequence[str], setting: str) -> None:
    if field not in known:
        guess = _guess(field)
        similar = [guess[1]] if guess else difflib.get_close_matches(field, known, n=1)
        remedy = "docs/reference/tapes.md lists them."
        if similar and similar[0] in known:
            remedy = f"Did you mean {similar[0]}?"
        raise InputError(f"{setting}: {field} is not a field that it can name. {remedy}")


def _guess(header: str) -> tuple[int, str] | None:
    """A header's field and the rank of its spelling. A remark in brackets may be passed over."""
    if len(header) > 120:
        return None
    if re.search(r"0\s*=\s*default", header, re.IGNORECASE):
        return 0, "censored"
    if (name := "_".join(re.findall("[a-z]+", header.lower()))) in TWINS:
        return 0, name
    for penalty, text in ((0, header), (100, re.sub(r"[(\[].*?[)\]]", "", header))):
        if known := _known_spellings().get(_key(text)):
            return known[0] + penalty, known[1]
    return None


def _phrases() -> list[tuple[int, str, str]]:
    return [
        (rank, field, phrase)
        for field in FIELDS
        for rank, phrase in enumerate([field, *SPELLINGS.get(field, "").split(", ")])
        if phrase
    ]


@cache
def _known_spellings() -> dict[frozenset[str], tuple[int, str]]:
    return {
        _key(phrase): (rank, field)
        for rank, field, phrase in sorted(_phrases(), reverse=True)
        if phrase not in TWINS
    }


@cache
def _words() -> dict[str, str]:
    used = re.findall("[a-z]+", " ".join(phrase for _, _, phrase in _phrases()))
    short = {form: word for word, forms in SHORT_FORMS.items() for form in forms.split()}
    return {word: word for word in used} | short | dict.fromkeys(FILLERS.split(), "")


def _key(header: str) -> frozenset[str]:
    """The header's words, whatever their order, case, spacing and abbreviation."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).lower().replace("#", "no"))
    words = _words()
    splits: dict[int, list[str]] = {0: []}  # the fewest known words that make up each beginning
    for end in range(1, len(letters) + 1):
        ways = [[*splits[start], letters[start:end]] for start in splits]
        if known := [way for way in ways if way[-1] in words]:
            splits[end] = min(known, key=len)
    split = splits.get(len(letters), [])
    return frozenset({words[word] for word in split} - {""} or split or [letters])
