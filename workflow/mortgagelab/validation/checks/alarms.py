"""Join the stages' findings, add the checks that span stages, and write the run's alarms."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.files.integrity import write_atomically
from mortgagelab.files.terminal import as_text
from mortgagelab.files.writing import as_text as as_cell
from mortgagelab.validation.checks.findings import CHECKS, Finding, alarms_among, findings_table
from mortgagelab.validation.checks.ratings import check_ratings
from mortgagelab.validation.checks.reconciliation import Losses, check_reconciliation, reconcile
from mortgagelab.validation.checks.stages import Stage, current_stages

_TABLES = ("alarms", "findings", "reconciliation", "fitness", "outcomes")
_NEEDS = {
    "signs_as_expected": "a model with a factor whose sign is beyond dispute",
    "outcomes_as_predicted": "a tape that follows loans through time, and the target backtest",
    "stress_raises_loss": "a stress among the scenarios, and the target scenarios or reserves",
    "rating_survives_stress": "the target simulate",
    "results_reconcile": "the target simulate or reserves",
}


def gather_checks(stages: Sequence[Stage]) -> dict[str, pd.DataFrame]:
    """The tables alarms and findings, and those of reconciliation, fitness and outcomes that the
    stages allow. `findings` also has what passed, and what could not be checked."""
    findings = [finding for stage in stages for finding in stage.findings]
    held = {name: stage.table(name) for stage in stages for name in stage.tables}
    tables = {name: held[name] for name in _TABLES if name in held}
    if "pool" in held:
        parts = (held.get(name) for name in ("scenarios", "simulation", "weighted", "reserves"))
        losses = Losses(held["pool"].balance[0], int(held["pool"].life_months[0]), *parts)
        tables["reconciliation"] = reconcile(losses)
        findings += check_reconciliation(losses)
        if "top_rated" in held:
            findings += check_ratings(held["top_rated"], losses.by_scenario())
    for check in CHECKS.keys() - {finding.check for finding in findings}:
        needs = _NEEDS.get(check, "a pool, from the target scenarios, reserves or simulate")
        findings.append(Finding(check, "all", "not checked", f"It needs {needs}."))
    table = findings_table(findings)
    return {"alarms": alarms_among(table), "findings": table} | tables


def clear_checks(results: Path) -> None:
    """Before a run starts, so that one that is killed leaves no alarms of an earlier one."""
    for name in _TABLES:
        (results / "checks" / f"{name}.csv").unlink(missing_ok=True)


def write_checks(results: Path, config: Config) -> str:
    """Write checks/*.csv from all the stages in a run's folder that still hold, whichever targets
    made them. Returns an account for the terminal, which is empty if nothing was checked."""
    stages, outdated = current_stages(results, config)
    tables = gather_checks(stages) if stages else {}
    for name in _TABLES:
        path = results / "checks" / f"{name}.csv"
        if name in tables:
            write_atomically(
                path, tables[name].map(as_cell).to_csv(index=False, lineterminator="\n")
            )
        else:
            path.unlink(missing_ok=True)
    return _account(tables["findings"], outdated) if tables else ""


def _account(findings: pd.DataFrame, outdated: list[str]) -> str:
    alarms, made = alarms_among(findings), findings.check[findings.level != "not checked"].nunique()
    lines = [f"{row.level.upper()} ({row.check}): {row.detail}" for row in alarms.itertuples()]
    if outdated:
        lines.append(
            f"Earlier results are out of date, and were not checked: {', '.join(outdated)}."
        )
    count = f"{len(alarms) or 'no'} alarm{'s' * (len(alarms) != 1)}"
    title = f"Checks: {count}. These results allow {made} of the {len(CHECKS)} checks."
    wrapped = [textwrap.fill(line, 96, subsequent_indent="  ") for line in lines]
    return as_text({title: wrapped}) or title
