"""What a table's names for its products, such as "FHA 5/1 ARM" or "HELOC", say of each loan."""

import re
from functools import partial

import numpy as np
import pandas as pd

from mortgagelab.files.numbers import tidy
from mortgagelab.tape.values import Values
from mortgagelab.tape.vocabulary import meaning

_NONE = np.array(None)
_NAMING = ("product", "loan_type")
_FLAGS = {
    "line_of_credit": "line of credit",
    "reverse_mortgage": "reverse mortgage",
    "negative_amortisation": "negative amortisation",
}
_FEATURES = ("balloon", "interest_only", "bullet", "penalty")
PRODUCT_FIELDS = (*_NAMING, *_FLAGS, *_FEATURES)

# For each column of the loan table, its values and the whole words that give them.
_WORDS: dict[str, dict[str | float, str]] = {
    "product": {"arm": "arm|adjustable|variable|floating", "frm": "frm|fixed"},
    "guarantor": {"fha": "fha", "va": "va|veterans", "usda": "usda|rhs|fmha|rural"},
    "lien": {2.0: "(second|2 nd|junior|subordinate)(?! home)|piggyback"},
    "balloon": {1.0: "(?<!no )(?<!non )balloon"},
    "interest_only": {1.0: "interest only|io"},
    "unsupported_product": {
        "reverse mortgage": "reverse|hecm",
        "line of credit": "heloc|line of credit|credit line|equity line|revolving|open end",
        "negative amortisation": "neg(ative)? ?am[a-z]*|option arm|pay option|pick a pay[a-z]*",
        "construction loan": "(?<!new )construction(?! (to )?perm)",
    },
}
_PLAIN = "conv[a-z]*|(non )?conforming|jumbo|first|1 st"  # known, but they change nothing


def read_products(values: Values, loans: pd.DataFrame) -> pd.DataFrame:
    """Add to the loans what their own columns leave unknown."""

    def fill(field: str, found: np.ndarray) -> None:
        if field in loans:
            found = np.where(loans[field].isna(), found, loans[field])
        loans[field] = (
            found
            if field in ("product", "guarantor", "unsupported_product")
            else found.astype(float)
        )

    for flag in filter(values.has, _FEATURES):
        words = values.word(flag)
        fill(flag, np.select([words == "yes", words == "no"], [1, 0], np.nan))
    for flag, name in _FLAGS.items():
        if values.has(flag):
            fill("unsupported_product", np.where(values.flag(flag), name, _NONE))
    for column in filter(values.has, _NAMING):
        read = partial(_rate_type, values)
        types = values.decode(column, read, "not a known word; see tape.codes", object)
        fill("product", np.where(types == "", _NONE, types))
        for field in list(_WORDS)[1:]:
            fill(field, values.decode(column, partial(_named, field), dtype=object))
    if values.has("purpose"):
        built = values.decode("purpose", partial(_named, "unsupported_product"), dtype=object)
        fill("unsupported_product", built)
    return loans


def _rate_type(values: Values, text: str) -> str | None:
    """Empty for a name that is understood, but says nothing of the rate."""
    if known := meaning("product", text, values.settings.codes) or _named("product", text):
        return str(known)
    understood = any(_named(field, text) for field in _WORDS) or _has(_PLAIN, text)
    return "" if understood else None


def _named(field: str, text: str) -> str | float | None:
    return next((value for value, words in _WORDS[field].items() if _has(words, text)), None)


def _has(words: str, text: str) -> bool:
    return bool(re.search(rf"\b({words})\b", " ".join(re.findall(r"[a-z]+|\d+", tidy(text)))))
