"""What the checks ask, and what one may say."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import pandas as pd

# After an error, do not use the results. After a warning, first find out why.
Level = Literal["error", "warning", "passed", "not checked"]
ALARMS = ("error", "warning")
# In the order that they are shown
CHECKS = {
    "model_fits_pool": "Is the pool like the loans that the models were fitted to?",
    "pool_in_range": "Do the loans lie within the range that the models have seen?",
    "products_covered": "Do the models cover the pool's products?",
    "inputs_known": "Are the main inputs known, rather than assumed?",
    "signs_as_expected": "Does each factor push the way that it should?",
    "outcomes_as_predicted": "Did defaults, prepayments and losses come as predicted?",
    "stress_raises_loss": "Does each stress lose more than the baseline?",
    "rating_survives_stress": "Does the top rating survive every scenario?",
    "results_reconcile": "Do the losses, allowances and capital agree with each other?",
}


class Finding(NamedTuple):
    check: str
    subject: str
    level: Level
    detail: str


def findings_table(findings: Iterable[Finding]) -> pd.DataFrame:
    """In the order of CHECKS. Of two findings on one subject, the graver stands."""
    table = pd.DataFrame(list(findings), columns=list(Finding._fields))
    ranks = {name: rank for rank, name in enumerate([*CHECKS, *ALARMS, "passed", "not checked"])}
    table = table.sort_values(["subject", "detail"])
    table = table.sort_values(["check", "level"], key=lambda column: column.map(ranks))
    return table.drop_duplicates(["check", "subject"], ignore_index=True)


def alarms_among(findings: pd.DataFrame) -> pd.DataFrame:
    """Errors first. There are no rows when all is well."""
    alarms = findings[findings.level.isin(ALARMS)]
    return alarms.sort_values("level", kind="stable", ignore_index=True)


def checklist(findings: pd.DataFrame) -> pd.DataFrame:
    """For reading: a row for each alarm, or else one for all that a check found."""
    rows = []
    for check, own in findings.groupby("check", sort=False):
        alarms = own[own.level.isin(ALARMS)]
        found = zip(alarms.level, alarms.detail, strict=True)
        quiet = [(own.level.iloc[0], " ".join(dict.fromkeys(own.detail)))]
        rows += [(CHECKS[str(check)], *finding) for finding in (found if len(alarms) else quiet)]
    return pd.DataFrame(rows, columns=["check", "result", "detail"])
