"""Set what the studies compute beside what the papers print.

This is the only module that reads data/published/. A study that takes a printed number as an
input has it in the config, and reports that item as calibrated.
"""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from mortgagelab.resources import PROJECT

PUBLISHED = PROJECT / "data" / "published"
# The tolerance is half the last printed digit, plus this many sampling errors.
SAMPLING_ERRORS = 3
VERDICTS = ("match", "differs", "calibrated", "private-data")
Reading = Literal["stated", "implied"]
READINGS: tuple[Reading, ...] = ("stated", "implied")


@dataclass(frozen=True)
class Measured:
    """Our value for one printed item, in the paper's own units.

    A claim in words is published as 1, and reproduced as 1 if it holds and 0 if not; its `note`
    gives the measure that tests it, with the value. NaN means that it needs private data.
    """

    exhibit: str
    item: str
    reproduced: float
    reading: Reading = "stated"
    # The standard deviation of (ours - theirs) that the two Monte Carlo runs account for
    sampling_error: float = 0.0
    calibrated: bool = False
    data: Literal["paper", "real", "synthetic"] = "paper"
    note: str = ""
    # The name of an implied reading, from papers.py
    convention: str = ""


def measured_table(rows: Iterable[Measured]) -> pd.DataFrame:
    return pd.DataFrame(map(asdict, rows), columns=list(Measured.__dataclass_fields__))


def read_published(paper: str) -> pd.DataFrame:
    """exhibit, item, published, and the rounding that the printed digits imply; then its kind
    (number, sign or claim), its topic, its place in the paper and its printed form."""
    table = pd.read_csv(PUBLISHED / f"{paper}.csv", dtype=str, keep_default_na=False)
    decimals = table.published.str.partition(".")[2].str.len()
    rounding = 0.5 * 10.0**-decimals
    # It is given where the digits mislead, as in "47 million" or an exact count.
    rounding = pd.to_numeric(table.rounding).fillna(rounding)
    return table.assign(published=table.published.astype(float), rounding=rounding)


def score(paper: str, measured: pd.DataFrame) -> pd.DataFrame:
    """A row for each printed item and reading. An item that was not measured needs private data."""
    published = read_published(paper)
    measured = measured.astype({"exhibit": str, "item": str})
    unknown = measured.merge(published, how="left", on=["exhibit", "item"]).query("rounding.isna()")
    if len(unknown):
        raise ValueError(f"{paper}.csv lacks {unknown[['exhibit', 'item']].to_numpy().tolist()}")
    table = published.merge(measured, how="left", on=["exhibit", "item"], validate="one_to_many")
    table["tolerance"] = table.rounding + SAMPLING_ERRORS * table.sampling_error.fillna(0)
    within = (table.reproduced - table.published).abs() <= table.tolerance * (1 + 1e-9)
    table["verdict"] = np.select(
        [table.reproduced.isna() | (table.data == "synthetic"), table.calibrated.eq(True), within],
        ["private-data", "calibrated", "match"],
        "differs",
    )
    table = table.assign(paper=paper, reading=table.reading.fillna("stated"))
    table["convention"] = table.get("convention", pd.Series()).where(table.reading == "implied")
    keys = ["paper", "exhibit", "item", "reading"]
    scores = ["published", "reproduced", "tolerance", "verdict", "data", "note"]
    return table[[*keys, *scores, "convention", "kind", "topic", "place"]]


def count_verdicts(scorecard: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    counts = scorecard.groupby([*by, "verdict"], sort=False).size().unstack(fill_value=0)
    return counts.reindex(columns=list(VERDICTS), fill_value=0).reset_index()


def count_items(scorecard: pd.DataFrame) -> pd.DataFrame:
    """By paper, its printed items, each counted once under the first outcome that a reading has."""
    outcomes = ["match_as_stated", "match_as_implied", "calibrated", "differs", "private_data"]
    outcome = scorecard.verdict.replace("private-data", "private_data").mask(
        scorecard.verdict == "match", "match_as_" + scorecard.reading
    )
    ranked = scorecard.assign(outcome=pd.Categorical(outcome, outcomes, ordered=True))
    best = ranked.sort_values("outcome").drop_duplicates(["paper", "exhibit", "item"])
    counts = pd.crosstab(best.paper, best.outcome.astype(str))
    return counts.reindex(scorecard.paper.unique(), columns=outcomes, fill_value=0).reset_index()


def list_exhibits(paper: str, results: Path) -> pd.DataFrame:
    """Every table and figure of a paper, with its rule and file or the reason that it has none."""
    table = pd.read_csv(PUBLISHED / f"{paper}_exhibits.csv", dtype=str, keep_default_na=False)
    made = np.array([bool(path) and (results / path).exists() for path in table.output])
    table["note"] = table.note.mask(
        ~made & (table.note == ""), "This run's inputs do not allow it."
    )
    table.loc[~made, ["rule", "output"]] = ""
    table.insert(0, "paper", paper)
    return table
