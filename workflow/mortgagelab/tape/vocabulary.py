"""What the words and codes in a tape's text columns mean."""

import math
import re
import unicodedata
from collections.abc import Mapping

from mortgagelab.errors import InputError
from mortgagelab.files.numbers import is_missing, parse_number, tidy
from mortgagelab.tape.schema import ACTIVE, DECLARED, DEFAULT, OUTCOMES, PREPAID, REMOVED

_FLAG = {"yes": "1|y|true|t|x", "no": "0|n|false|f"}

# Patterns for a whole value, in lower case and without spaces or punctuation. The agencies' own
# letters are among them. An empty meaning is a code for unknown.
MEANINGS = {
    "occupancy": {
        "owner": "p|o|oo|owner.*|primary.*|principal.*",
        "investor": "i|inv|invest.*|noo|nonowner.*|rental|buytolet|btl",
        "second_home": "s|second.*|2nd.*|vacation.*|holiday.*",
        "": "9|u",
    },
    "purpose": {
        "purchase": "p|(home)?purch.*",
        "rate_refinance": "n|.*(no|non|limited)cashout.*|.*rate(and)?term.*|raterefi.*",
        "debt_consolidation": ".*consolidat.*",
        "home_improvement": ".*improvement.*|renovation",
        "cash_out": "c|.*cashout.*|equityrelease",
        "refinance": "r|u|refi.*|remortgage",
        "": "9|construction.*",
    },
    "property_type": {
        "single_family": "sf[rd]?|single.*|1family|(semi)?detached.*|house",
        "condo": "co|condo.*|apartment|flat",
        "coop": "cp|coop.*",
        "pud": "pud?|planned.*",
        "townhouse": "th|town.*|row.*|terrace.*",
        "manufactured": "mh|manufactured.*|mobile.*",
        "other": r"[234](to)?\d?(units?|family)|multi.*|duplex|lh",
        "": "99",
    },
    "documentation": {
        "full": "f|full.*",
        "low": "l|(low|no|alt|limited|reduced|stated|lite|self).*|sisa|siva|nina",
    },
    "product": {
        "arm": r"a|v|.*arm\d*|arm.*|(adjustable|variable|floating|hybrid|tracker).*",
        "frm": r"f|\d*(years?|yr?)?(frm|fixed|fix).*",
    },
    "status": {
        "active": "c|current|performing|open|live|outstanding|ongoing|running|alive|uptodate"
        "|(right)?censored|goodstanding|reperforming|cured|accru(al|ing)",
        "modified": "(loan)?mod(ified|ification)?|restructured|tdr",
        "late": r"delinquent|(in)?arrears|pastdue|overdue"
        r"|(late|delinquent|dq|dpd|d)?([369]0|[12]\d0)\d*(plus)?(days?)?"
        "(late|delinquent|pastdue|dpd|dq)?",
        "bankruptcy": r"(in)?bankrupt(cy)?|bk|(bk|bankruptcy)?ch(apter)?(7|11|13)",
        "forbearance": "(in)?fore?bearance|forborne|fb|paymentholiday|moratorium",
        "nonperforming": "nonperforming|npl|nonaccru(al|ing)",
        "default": "(in)?default(ed)?",
        "foreclosure": "(in)?foreclosure|fcl?",
        "reo": "o?reo|ra|(other)?realestateowned|reoacquisition",
        "repossessed": "foreclosed|deedinlieu",
        "liquidated": "charged?off|writ(e|ten)off|shortsale|reo(disposition|sale)|thirdpartysale",
        "prepaid": "prepa(y|yment)|paid(off|infull|out)?|fullypaid|payoff|pif|repaid|redeemed"
        "|matured|refinanced",
        "removed": "sold|repurchased?|transferred",
    },
    # Besides the agencies' numbers.
    "zero_balance_code": {
        "active": "0+|current|active|performing|open|outstanding|delinquent|notapplicable",
        "removed": r"\d*(.*(repurchase|reperforming|rpl|defect|remov).*|sold|transferred)",
        "default": r"\d*.*(reo|shortsale|thirdparty|3rdparty|charged?off|writ(e|ten)off|deedinlieu"
        "|foreclos|default|liquidat|notesale|wholeloansale|repossess).*",
        "prepaid": r"\d*(.*(prepa|paid|payoff|matur|redeem|refinanc).*|pif)",
        "": r"\d+",
    },
    "defaulted": _FLAG | {"yes": f"{_FLAG['yes']}|default(ed)?"},
    "prepaid": _FLAG,
    "censored": _FLAG,
    **dict.fromkeys(("interest_only", "bullet", "penalty", "granted"), _FLAG),
    "lien": {
        "first": "1|(1st|first|senior)(lien|mortgage)?|lien1|f",
        "junior": "[2-4]|(2nd|3rd|second|third|junior|subordinated?)(lien|mortgage)?|lien[2-4]|s",
        "": "0|9+",
    },
    "guarantor": {
        "fha": "f|fha.*|hud|federalhousing.*",
        "va": "v|va(loan|guarant.*)?|.*veterans.*",
        "usda": "r|usda.*|rhs|rd|fmha|rural.*",
        "": "n|no|0|9|c|conv.*|private|pmi|uninsured",
    },
    "rate_index": {"libor": ".*libor.*", "sofr": ".*sofr.*", "treasury": ".*(cmt|treas|tbill).*"},
    "lender_paid_mi": _FLAG,
    # Freddie Mac writes P for a modification in an earlier period.
    "modified": {"yes": f"{_FLAG['yes']}|p|modified", "no": f"{_FLAG['no']}|(not|un)modified"},
    "mi_cancelled": {"yes": f"{_FLAG['yes']}|m|cancell?ed", "no": f"{_FLAG['no']}|7|9"},
    **dict.fromkeys(("balloon", "line_of_credit", "reverse_mortgage"), _FLAG),
    **dict.fromkeys(("negative_amortisation", "bankruptcy", "forbearance"), _FLAG),
    **dict.fromkeys(("nonperforming", "foreclosure", "reo"), _FLAG),
}
# Analysts who turn Freddie Mac's status into a whole number put one of these for RA, which is REO.
OWNED_CODES = range(900, 999)
STATUS_EXITS = {"default": DECLARED, "repossessed": DECLARED, "liquidated": DEFAULT}
STATUS_EXITS |= {"prepaid": PREPAID, "removed": REMOVED}


def meaning(field: str, text: str, codes: Mapping[str, Mapping[str, str]]) -> str | None:
    """A value's meaning by the user's codes or the usual ones, or None if it has none."""
    plain = tidy(text).removesuffix(".0")
    for code, given in codes.get(field, {}).items():
        if tidy(code) == plain:
            return given
    letters = re.sub(r"[\W_]", "", plain)
    for name, pattern in MEANINGS[field].items():
        if letters == name.replace("_", "") or re.fullmatch(pattern, letters):
            return name
    return None


def check_codes(codes: Mapping[str, Mapping[str, str]]) -> None:
    for field, given in codes.items():
        if field not in MEANINGS:
            raise InputError(f"tape.codes: {field} is not one of {', '.join(MEANINGS)}.")
        known = [name for name in MEANINGS[field] if name]
        for code, name in given.items():
            if name not in known:
                raise InputError(
                    f"tape.codes.{field}: {code} is given as {name}, but should be one of "
                    f"{', '.join(known)}."
                )


def is_blank(field: str, text: str) -> bool:
    """European templates write ND, or ND1 to ND7, for no data. It is also North Dakota."""
    plain = text.strip().upper()
    if plain[:2] == "ND" and re.fullmatch(
        r"ND[1-7]" if field == "state" else r"ND[ ,-]?([1-7](-[\d-]+)?)?", plain
    ):
        return True
    return plain == "EXEMPT" or is_missing(text)


def agency_exit(text: str, codes: Mapping[str, Mapping[str, str]] | None = None) -> float:
    """The exit of a zero balance code. Repurchases and sales of sound loans are removals."""
    if word := meaning("zero_balance_code", text, codes or {}):
        return OUTCOMES.index(word)
    code = parse_number(text.replace(",", "."))
    if math.isnan(code):
        return math.nan
    return {0: ACTIVE, 1: PREPAID}.get(
        int(code), DEFAULT if code in (2, 3, 9, 15, 97, 98) else REMOVED
    )


def payments_behind(text: str, days_in_unit: int = 30) -> float:
    """From a count of months or days, or from words such as Current and 60-89 days."""
    plain = tidy(text)
    if meaning("status", plain, {}) in ("active", "modified"):
        return 0
    count = re.fullmatch(r"[a-z (]*(\d+)(?:[.,]\d+)?(?:[-+ ].*|[a-z]+)?", plain)
    if not count:
        return math.nan
    return int(count[1]) * (1 if re.search("day|dpd", plain) else days_in_unit) // 30


def name_of(text: str) -> str:
    """An id or a region's name, without what saving it added."""
    name = text.strip()
    if name.isalnum() and name.isascii():
        return name
    name = " ".join(unicodedata.normalize("NFKC", name).split())
    wrapped = re.fullmatch(r'="(.*)"|\'(\d+)|(\d+)[.,]00?', name)
    return wrapped[wrapped.lastindex or 0] if wrapped else name


def zip3_of(text: str, digits: int) -> str | None:
    """The start of a ZIP code that was written with 3 or 5 digits, and may have lost its zeros."""
    code = re.fullmatch(r"(\d{1,5})(-?\d{4})?|(\d{3})(?:xx|\*\*)", name_of(text).lower())
    start = (code[3] or code[1].zfill(digits)[:3]) if code else "000"
    return None if start == "000" else start


def metro_of(text: str) -> str:
    """A code with its five digits, or a name. The agencies write zeros for none."""
    name = name_of(text)
    if re.fullmatch(r"\d(\.\d+)?e\+?\d\d?", name, re.IGNORECASE):
        name = str(round(float(name)))
    elif grouped := re.fullmatch(r"(\d\d)[,. ](\d{3})([.,]0+)?", name):
        name = grouped[1] + grouped[2]
    if not name.isdecimal():
        return name
    return "" if int(name) == 0 else name.zfill(5) if len(name) == 4 else name
