"""What the words and codes in a tape's text columns mean."""

import math
import re
import unicodedata
from collections.abc import Mapping

from mortgagelab.errors import InputError
from mortgagelab.files.numbers import parse_number, tidy
from mortgagelab.tape.schema import ACTIVE, DEFAULT, PREPAID, REMOVED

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
        "cash_out": "c|.*cashout.*|equityrelease|debtconsolidation",
        "refinance": "r|u|refi.*|remortgage",
        "": "9",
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
        "|(right)?censored|goodstanding|reperforming|modified|cured|forbearance",
        "late": r"delinquent|(in)?arrears|pastdue|overdue|bankrupt(cy)?|nonperforming"
        r"|(late|delinquent|dq|dpd|d)?([369]0|1[258]0)\d*(plus)?(days?)?"
        "(late|delinquent|pastdue|dpd|dq)?",
        "foreclosure": "(in)?foreclosure|fcl?|reo|realestateowned",
        "default": "(in)?default(ed)?|charged?off|writ(e|ten)off|liquidated|foreclosed|shortsale"
        "|deedinlieu|repossessed|reodisposition|thirdpartysale",
        "prepaid": "prepa(y|yment)|paid(off|infull|out)?|fullypaid|payoff|pif|repaid|redeemed"
        "|matured|refinanced",
        "removed": "sold|repurchased?|transferred",
    },
    "defaulted": _FLAG | {"yes": f"{_FLAG['yes']}|default(ed)?"},
    "prepaid": _FLAG,
    "censored": _FLAG,
    "interest_only": _FLAG,
}
STATUS_EXITS = {"default": DEFAULT, "prepaid": PREPAID, "removed": REMOVED}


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


def agency_exit(text: str) -> float:
    """The exit of a zero balance code. Repurchases and sales of sound loans are removals."""
    code = parse_number(text.replace(",", "."))
    if math.isnan(code):
        return math.nan
    return {0: ACTIVE, 1: PREPAID}.get(
        int(code), DEFAULT if code in (2, 3, 9, 15, 97, 98) else REMOVED
    )


def payments_behind(text: str, days_in_unit: int = 30) -> float:
    """From a count of months or days, or from words such as Current and 60-89 days."""
    plain = tidy(text)
    if meaning("status", plain, {}) == "active":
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
