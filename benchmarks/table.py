"""The rows of the results, and the CSV file and the Markdown page that hold them."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import alike
from benchmarks.checks import Check
from benchmarks.sides import RELEASE, Facts
from mortgagelab.benchmarks import harness
from mortgagelab.files.writing import write_csv

Row = dict[str, Any]
INVALID = "check failed"
_COLUMNS = [*harness.COLUMNS, "verdict", "method", "checks"]


def faster(
    work: str,
    ours: float,
    peer: str,
    theirs: float,
    target: float,
    method: str,
    checks: Sequence[Check],
    unit: str = "s",
) -> Row:
    """The ratio is the yardstick's time over ours, and should reach the target."""
    ratio = theirs / ours
    return harness.row(work, "time", ours, unit, peer, theirs, ratio, target) | {
        "verdict": _verdict(ratio >= target, checks),
        "method": method,
        "checks": "; ".join(map(str, checks)),
    }


def beside_release(
    work: str, ours: Facts, theirs: Facts, target: float, method: str, checks: Sequence[Check]
) -> Row:
    if "kept_from" in theirs:
        method += f" The yardstick's time is kept from {theirs['kept_from']}."
    return faster(work, ours["seconds"], RELEASE, theirs["seconds"], target, method, checks)


def at_most(
    work: str, measure: str, value: float, unit: str, limit: float, checks: Sequence[Check]
) -> Row:
    row = harness.row(work, measure, value, unit, target=limit)
    return row | {"verdict": _verdict(value <= limit, checks)}


def record(folder: Path, name: str, rows: list[Row], quick: bool, order: Sequence[str]) -> None:
    """Replace one benchmark's rows, and keep the others."""
    folder.mkdir(parents=True, exist_ok=True)
    file, machine = folder / "benchmarks.csv", harness.hardware()
    earlier = pd.read_csv(file).to_dict("records") if file.exists() else []
    kept = [row for row in earlier if row["name"] != name and row["name"] in order]
    kept += [row | {"name": name, "quick": quick, "hardware": machine} for row in rows]
    kept.sort(key=lambda row: order.index(row["name"]))
    write_csv(pd.DataFrame(kept, columns=[*_COLUMNS, "name", "quick", "hardware"]), file)
    (folder / "benchmarks.md").write_text(markdown(pd.read_csv(file)), encoding="utf-8")


def markdown(table: pd.DataFrame) -> str:
    judged, parts = table[table.verdict.notna()], []
    for (machine, quick), rows in judged.groupby(["hardware", "quick"], sort=False):
        parts.append(f"Measured on {machine}{', at the small sizes of --quick' if quick else ''}.")
        lines = ["| Work | Yardstick | Its time | Ours | Ratio | Target | Result |"]
        lines += ["|---|---|--:|--:|--:|--:|---|", *map(_line, rows.to_dict("records"))]
        parts.append("\n".join(lines))
    if len(judged):
        parts.append(f"Times are wall-clock times. {alike.METHOD}")
        described = judged[judged.method.notna()].to_dict("records")
        parts.append(
            "\n".join(f"- `{r['name']}`: {r['method']} Checks: {r['checks']}." for r in described)
        )
    if len(others := table[table.verdict.isna()]):
        parts.append(harness.markdown(others).rstrip())
    return "\n\n".join(parts) + "\n"


def summary(rows: Sequence[Row]) -> str:
    lines = [_line(row) for row in rows if "verdict" in row]
    lines += [row["checks"] for row in rows if "checks" in row]
    return "\n".join(f"  {line}" for line in lines)


def _verdict(met: bool, checks: Sequence[Check]) -> str:
    if not all(check.holds for check in checks):
        return INVALID
    return "met" if met else "missed"


def _line(row: Row) -> str:
    def amount(name: str) -> str:
        return "" if pd.isna(row[name]) else f"{_number(row[name])} {row['unit']}"

    is_limit = pd.isna(row["ratio"])
    cells = [
        row["benchmark"],
        "" if pd.isna(row["peer"]) else row["peer"],
        amount("peer_value"),
        amount("value"),
        "" if is_limit else f"{_number(row['ratio'])}x",
        f"at most {amount('target')}" if is_limit else f"{_number(row['target'])}x",
        row["verdict"],
    ]
    return f"| {' | '.join(cells)} |"


def _number(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
