"""Run every check."""

from collections.abc import Callable, Iterable

import pandas as pd

from mortgagelab.errors import quietly
from mortgagelab.validation.checks.evidence import Alarm, Evidence
from mortgagelab.validation.checks.model_fit import model_fits_pool
from mortgagelab.validation.checks.stresses import stress_raises_loss

# A check's name and the first line of its docstring are shown to the user.
CHECKS: tuple[Callable[[Evidence], Iterable[Alarm]], ...] = (model_fits_pool, stress_raises_loss)


def raise_alarms(evidence: Evidence) -> pd.DataFrame:
    """Errors first. There are no rows when all is well."""
    with quietly():
        rows = [(check.__name__, *alarm) for check in CHECKS for alarm in check(evidence)]
    table = pd.DataFrame(rows, columns=["check", *Alarm._fields])
    return table.sort_values("level", kind="stable", ignore_index=True)


def describe_checks() -> dict[str, str]:
    return {check.__name__: (check.__doc__ or "").splitlines()[0] for check in CHECKS}
