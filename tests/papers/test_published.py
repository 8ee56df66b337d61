"""Each published value is what the paper prints, at the place that its row names."""

import os
import re
from pathlib import Path

import pytest

from mortgagelab.resources import PROJECT
from mortgagelab.studies.scorecard import read_published

PAPERS = ["donchev", "ekhaus", "kabai", "rajaratnam", "stein"]
CAPTIONS_BELOW = ("donchev", "kabai")
NUMBER = r"-?(?:\d[\d,]*\.?\d*|\.\d+)(?:[eE]-?\d+)?"
SIGNS = {"+": 1, "-": -1, "Bad Doc > Good Doc": 1, "Good Doc > Bad Doc": -1, "ARM > FRM": 1}
IN_WORDS = {"no actual loss": 0, "no losses": 0, "10 out of 1000": 1}


def paper_lines(paper):
    """The paper as Markdown with tabs between a table's cells, less its emphasis."""
    folder = Path(os.environ.get("MORTGAGELAB_PAPERS", PROJECT.parent / "shared/papers"))
    if not folder.is_dir():
        pytest.skip("set MORTGAGELAB_PAPERS to the folder of the papers' texts")
    (path,) = folder.glob(f"{paper}-*.md")
    return re.sub(r"\*|</?[bi]>|\\(?=[$%])", "", path.read_text("utf-8")).splitlines()


def section(lines, place):
    """From its heading to the next numbered one. A table of contents has tabs or leaders."""
    start = r"(?:#+ )?(?:\d+ )?(Appendix(?: [A-C]\b)?|\d+(?:\.\d+)*(?=:? [A-Z])|(?<=# )[A-C](?= ))"
    heads = [
        (number, found[1])
        for number, line in enumerate(lines)
        if (found := re.match(start, line)) and len(line) < 110 and not re.search(r"\t|\.\.", line)
    ]
    wanted = (place.capitalize()[:8] + place[8:], place.split()[-1])
    spans = zip(heads, [*heads[1:], (len(lines), "")], strict=True)
    return " ".join(" ".join(lines[a:b]) for (a, name), (b, _) in spans if name in wanted)


def table(lines, exhibit, caption_below):
    """Rows of cells. Where two tables have one number, a marks the first and b the second."""
    name, letter = re.fullmatch(r"(.*\d)([ab]?)", exhibit).groups()
    captions = [n for n, line in enumerate(lines) if re.match(rf"(?i:{name})[.:]? [^a-z]", line)]
    caption = captions[letter == "b"]
    rows = []
    for line in lines[caption::-1] if caption_below else lines[caption:]:
        if "\t" in line:
            rows.append(line.split("\t"))
        elif rows:
            break
    return rows[::-1] if caption_below else rows


def is_printed(lines, paper, place, printed):
    if cell := re.fullmatch(r"(.*), row (\d+), column (\d+)", place):
        rows = table(lines, cell[1], paper in CAPTIONS_BELOW)
        text = rows[int(cell[2]) - 1][int(cell[3]) - 1]
    else:
        text = section(lines, place)
    if printed in SIGNS:
        return text.strip() == printed
    # A figure that only begins or ends another does not count, nor an sd in brackets for a mean.
    return bool(re.search(rf"(?<![\d.,(-]){re.escape(printed)}(?![.,]?\d)", text))


@pytest.mark.parametrize("paper", PAPERS)
def test_each_value_is_found_at_its_place_in_the_paper(paper):
    lines = paper_lines(paper)
    missing = [
        (row.item, row.place, row.printed)
        for row in read_published(paper).itertuples()
        if not is_printed(lines, paper, row.place, row.printed)
    ]
    assert missing == []


@pytest.mark.parametrize(
    ("paper", "place", "printed"),
    [
        ("kabai", "section 3.1", "5.06"),
        ("kabai", "section 3.2", "21.77"),
        ("kabai", "section 6.2", "n = 14"),
        ("ekhaus", "table 3, row 3, column 2", "892"),
        ("ekhaus", "table 3, row 3, column 2", "46"),
        ("ekhaus", "table 4, row 3, column 2", "8925"),
        ("stein", "table 1, row 15, column 3", "+"),
    ],
)
def test_a_value_that_is_not_there_is_not_found(paper, place, printed):
    assert not is_printed(paper_lines(paper), paper, place, printed)


@pytest.mark.parametrize("paper", PAPERS)
def test_each_value_is_its_printed_form_read_as_a_number(paper):
    for row in read_published(paper).itertuples():
        if row.kind == "claim":
            value = 1
        elif (value := (SIGNS | IN_WORDS).get(row.printed)) is None:
            value = float(re.findall(NUMBER, row.printed)[-1].replace(",", ""))
            value *= -1 if row.printed.startswith("- ") else 1
        assert row.published == value, row
