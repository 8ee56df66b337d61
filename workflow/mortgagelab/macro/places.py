"""Places in the US: their codes, and which areas replaced or contain which."""

import re
from bisect import bisect_right
from collections.abc import Iterator

from mortgagelab.files.numbers import label
from mortgagelab.states import NATION, STATE_NAMES

_US_PLACES = {label(text): code for code, name in STATE_NAMES.items() for text in (code, name)}
_US_PLACES |= dict.fromkeys(["us", "usa", "united_states"], NATION)

# Codes that one area has had in the delineations of 2003 to 2023, oldest first.
_RENUMBERED = (
    "13644 43524 23224",  # Frederick and Rockville
    "14060 14010",  # Bloomington, IL
    "14484 14454",  # Boston
    "15680 30500",  # Lexington Park
    "16974 16984",  # Chicago
    "17460 17410",  # Cleveland
    "19380 19430",  # Dayton
    "20524 39100 28880",  # Poughkeepsie
    "20764 35154 29484",  # Edison and New Brunswick
    "23020 18880",  # Fort Walton Beach
    "23844 29414",  # Gary
    "26180 46520",  # Honolulu
    "29140 29200",  # Lafayette, IN
    "31100 31080",  # Los Angeles
    "35644 35614",  # New York
    "39140 39150",  # Prescott
    "42044 11244",  # Orange County
    "42060 42200",  # Santa Barbara
    "42260 14600 35840",  # Sarasota
    "44600 48260",  # Weirton and Steubenville
    "45540 48680",  # The Villages
    "46940 42680",  # Vero Beach
    "47644 47664",  # Warren
    "47894 47764",  # Washington
)
# The metros that are divided: each one's divisions with their states, the largest first.
_DIVISIONS = {
    "12060": "12054:GA 31924:GA",  # Atlanta
    "14460": "15764:MA 14454:MA 40484:NH",  # Boston
    "16980": "16984:IL 20994:IL 29404:IL 29414:IN 28450:WI",  # Chicago
    "19100": "19124:TX 23104:TX",  # Dallas
    "19820": "47664:MI 19804:MI",  # Detroit
    "31080": "31084:CA 11244:CA",  # Los Angeles
    "33100": "33124:FL 22744:FL 48424:FL",  # Miami
    "35620": "35614:NY 35004:NY 35084:NJ 29484:NJ",  # New York
    "37980": "37964:PA 33874:PA 15804:NJ 48864:DE",  # Philadelphia
    "41860": "36084:CA 41884:CA 42034:CA",  # San Francisco
    "42660": "42644:WA 45104:WA 21794:WA",  # Seattle
    "45300": "45294:FL 41304:FL",  # Tampa
    "47900": "47764:DC 11694:VA 23224:MD",  # Washington
}
# Areas that were merged into another, or split from it.
_PART_OF = {
    "11300": "26900",  # Anderson, IN
    "11340": "24860",  # Anderson, SC
    "11694": "47894",  # Arlington
    "21604": "15764",  # Essex County, MA
    "21794": "42644",  # Everett
    "21940": "41980",  # Fajardo
    "26100": "24340",  # Holland
    "28450": "29404",  # Kenosha
    "31460": "23420",  # Madera
    "36140": "12100",  # Ocean City
    "37380": "19660",  # Palm Coast
    "37700": "25060",  # Pascagoula
    "37764": "15764",  # Peabody
    "43640": "35380",  # Slidell
    "47930": "35300",  # Waterbury
    "49500": "38660",  # Yauco
}
# The first three-digit ZIP code of each run that lies in one state.
_ZIP_RUNS = (
    "005NY 006PR 008VI 009PR 010MA 028RI 030NH 039ME 050VT 055MA 056VT 060CT 070NJ 090-- 100NY "
    "150PA 197DE 200DC 201VA 202DC 206MD 220VA 247WV 270NC 290SC 300GA 320FL 350AL 370TN 386MS "
    "398GA 400KY 430OH 460IN 480MI 500IA 530WI 550MN 570SD 580ND 590MT 600IL 630MO 660KS 680NE "
    "700LA 716AR 730OK 733TX 734OK 750TX 800CO 820WY 832ID 840UT 850AZ 870NM 885TX 889NV 900CA "
    "962-- 967HI 969GU 970OR 980WA 995AK"
)


def us_region(text: str) -> str | None:
    """The code of the nation, a state or a metro."""
    if match := re.fullmatch(r"(\d{5})(\.0)?", text):
        return match[1]
    return _US_PLACES.get(label(text))


def zip_state(code: str) -> str | None:
    runs = _ZIP_RUNS.split()
    state = runs[bisect_right(runs, code, key=lambda run: run[:3]) - 1][3:]
    return state if re.fullmatch(r"\d{3}", code) and code >= "005" and state != "--" else None


def zip_name(code: str) -> str:
    """A name that gives the state, as a metro's does."""
    return f"ZIP {code}, {state}" if (state := zip_state(code)) else ""


def same_area(code: str) -> list[str]:
    """The code, then the area's other codes, the nearest in time first."""
    codes = next((run.split() for run in _RENUMBERED if code in run.split()), [code])
    return sorted(codes, key=lambda other: abs(codes.index(other) - codes.index(code) - 0.1))


def overlapping_areas(code: str, state: str | None) -> Iterator[str]:
    """Areas that hold this one, the smallest first; then a metro's divisions in the state."""
    own = set(same_area(code))
    wider = [_PART_OF[c] for c in own if c in _PART_OF]
    own.update(*map(same_area, wider))
    wider += [m for m, parts in _DIVISIONS.items() if own & set(re.findall(r"\d+", parts))]
    for area in wider:
        yield from same_area(area)
    parts = [part.split(":") for c in own for part in _DIVISIONS.get(c, "").split()]
    for division, place in parts:
        if state in (place, None):
            yield from same_area(division)
            yield from same_area(_PART_OF.get(division, division))
