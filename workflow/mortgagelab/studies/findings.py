"""From the scorecard's rows to one outcome for each exhibit, claim and topic of a paper.

A count of rows says little: one worked example has 150, and a table may be mostly zeros.
"""

from typing import Any

import pandas as pd

from mortgagelab.studies.papers import PAPERS, Convention

AS_STATED = "reproduced as stated"
AS_READ = "reproduced under a named reading"
NOT_REPRODUCED = "not reproduced"
NOT_TESTABLE = "not testable"
NO_TEST = "only inputs or zeros"
OUTCOMES = (AS_STATED, AS_READ, NOT_REPRODUCED, NOT_TESTABLE, NO_TEST)
OTHER_DATA = "†"


def assess(scorecard: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """A row for each group. It is reproduced only if all its tested items match under one reading.

    A match is trivial if zero would have matched too. Neither that nor a calibration target is a
    test, but a target that is missed even so counts against the reading.
    """
    # An earlier release's scorecard lacks some columns.
    absent = {"convention": "", "data": "paper", "topic": scorecard.exhibit, "kind": "number"}
    absent |= {"published": 1.0, "reproduced": 1.0, "tolerance": 0.0}
    rows = scorecard.assign(**{n: value for n, value in absent.items() if n not in scorecard})
    allowed = rows.tolerance * (1 + 1e-9)
    trivial = (rows.verdict == "match") & (rows.published.abs() <= allowed)
    rows = rows.assign(
        finding=rows["item"].where(rows.kind == "claim", rows.topic),
        convention=rows.convention.fillna(""),
        trivial=trivial,
        matched=(rows.verdict == "match") & ~trivial,
        failed=rows.verdict == "differs",
        target=rows.verdict == "calibrated",
        missed=(rows.verdict == "calibrated")
        & ((rows.reproduced - rows.published).abs() > allowed),
        untestable=rows.verdict == "private-data",
    )
    groups = rows.groupby(by, sort=False)
    return pd.DataFrame(dict(zip(by, key, strict=True)) | _judge(group) for key, group in groups)


def list_findings(scorecard: pd.DataFrame) -> pd.DataFrame:
    """Each claim on its own, and the numbers of each exhibit together."""
    return assess(scorecard, ["paper", "exhibit", "finding", "kind"])


def count_findings(findings: pd.DataFrame) -> pd.DataFrame:
    """By paper, its exhibits and then its claims by outcome, with the cells that are no test."""
    results = findings.kind.eq("claim").map({False: "exhibits", True: "claims"}).rename("results")
    outcomes = pd.DataFrame({outcome: findings.outcome == outcome for outcome in OUTCOMES})
    table = outcomes.join(findings[["trivial", "targets"]]).groupby([findings.paper, results]).sum()
    order = pd.MultiIndex.from_product([findings.paper.unique(), ["exhibits", "claims"]])
    return table.loc[[key for key in order if key in table.index]].reset_index()


def conventions_used(scorecard: pd.DataFrame, paper: str) -> list[Convention]:
    names = set(scorecard[scorecard.paper == paper].get("convention", []))
    return [convention for convention in PAPERS[paper].conventions if convention.name in names]


def summarise(scorecard: pd.DataFrame, paper: str, synthetic: bool = False) -> list[str]:
    """A paper's paragraph, by sentence: its subject, what holds or not, and what was fitted."""
    topics = assess(scorecard[scorecard.paper == paper], ["topic"])
    openings = {
        AS_STATED: "Reproduced as stated",
        AS_READ: "Reproduced under a named reading",
        NOT_REPRODUCED: "Not reproduced, or only in part",
        NOT_TESTABLE: f"Not testable without {'real or ' * synthetic}private data",
    }
    sentences = [f"{PAPERS[paper].citation} {PAPERS[paper].about}."]
    for outcome, opening in openings.items():
        if named := [_name(topic) for topic in topics[topics.outcome == outcome].itertuples()]:
            sentences.append(f"{opening}: {'; '.join(named)}.")
    fitted = [name for used in conventions_used(scorecard, paper) for name in used.fitted]
    count = "one number" if len(fitted) == 1 else f"{len(fitted)} numbers"
    return [
        *sentences,
        f"We fitted {count}: {', '.join(fitted)}."
        if fitted
        else "We fitted no number to its results.",
    ]


def tallies(row: Any) -> tuple[str, str]:
    """Matches of the tested items, as stated and under the named reading."""
    stated, read = (row.stated_matched, row.stated_tested), (row.read_matched, row.read_tested)
    return "{} of {}".format(*stated) * bool(stated[1]), "{} of {}".format(*read) * bool(read[1])


def _judge(rows: pd.DataFrame) -> dict[str, Any]:
    stated = rows[rows.reading == "stated"]
    # An item that the named reading leaves alone keeps its stated row.
    read = rows.sort_values("reading", kind="stable").drop_duplicates(["exhibit", "item"])
    implied = read[(read.reading == "implied") & ~read.untestable]

    def holds(view: pd.DataFrame) -> bool:
        return view.matched.any() and not (view.failed | view.missed).any()

    if holds(stated) and (~stated.untestable).sum() == (~read.untestable).sum():
        outcome = AS_STATED
    elif holds(read):
        outcome = AS_READ
    elif (rows.failed | rows.missed).any():
        outcome = NOT_REPRODUCED
    else:
        outcome = NOT_TESTABLE if read.untestable.any() else NO_TEST
    return {
        "outcome": outcome,
        "reading": ", ".join(implied.convention.replace("", "implied").unique()),
        "other_data": (rows.data == "real").any(),
        "stated_matched": stated.matched.sum(),
        "stated_tested": (stated.matched | stated.failed).sum(),
        "read_matched": read.matched.sum() if len(implied) else 0,
        "read_tested": (read.matched | read.failed).sum() if len(implied) else 0,
        "trivial": read.trivial.sum(),
        "targets": read.target.sum(),
        "targets_missed": read.missed.sum(),
        "untestable": read.untestable.sum(),
    }


def _name(topic: Any) -> str:
    """A topic, with what a reader must know before citing its outcome."""
    (stated, read), remarks = tallies(topic), []
    if topic.outcome == AS_READ:
        remarks = [topic.reading]
        if topic.trivial > topic.read_tested:
            remarks.append(f"in {topic.read_tested} cells beside {topic.trivial} trivial ones")
    elif topic.outcome == AS_STATED and topic.read_matched < topic.read_tested:
        remarks = [f"but not with the {topic.reading}"]
    elif topic.outcome == NOT_REPRODUCED and topic.read_matched > topic.stated_matched:
        remarks = [f"{read} match under a named reading"]
    elif topic.outcome == NOT_REPRODUCED and topic.stated_matched:
        remarks = [f"{stated} match"]
    return topic.topic + OTHER_DATA * topic.other_data + f" ({', '.join(remarks)})" * bool(remarks)
