"""Count every row that cleaning touches, and write out those that it drops."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.files.writing import write_csv

Entry = tuple[str, str, str, str, str]  # rule, field, action, table, level

_REJECTED_COLUMNS = ["file", "line", "loan_id", "table", "reason"]
_ACTION_ORDER = {"read": 0, "kept": 2}


class Ledger:
    def __init__(self, rejected: Path | None) -> None:
        self.rejected = rejected
        self.files: list[str] = []
        self.counts: Counter[Entry] = Counter()
        self.first_rejected: dict[str, str] = {}
        if rejected:
            write_csv(pd.DataFrame(columns=_REJECTED_COLUMNS), rejected)

    def page(self, table: str, level: str) -> "Page":
        """Levels are reading, typing, business and anomaly (Stein et al. 2011, section 3.1)."""
        return Page(self, table, level)

    def write_rejected(self, table: str, reason: str, rows: Mapping[str, Any]) -> None:
        files = pd.Categorical(np.array(self.files, object)[np.asarray(rows["file"])])
        lines = np.asarray(rows["line"])
        self.first_rejected.setdefault(reason, f"{files[0]}, line {lines[0]}")
        if self.rejected:
            columns = [files, lines, pd.Categorical(rows["loan_id"]), table, reason]
            frame = pd.DataFrame(dict(zip(_REJECTED_COLUMNS, columns, strict=True)))
            write_csv(
                frame.astype({"table": "category", "reason": "category"}), self.rejected, True
            )

    def quality_table(self) -> pd.DataFrame:
        """For each table, the rows read less those dropped are the rows kept."""
        keys = sorted(self.counts, key=lambda key: (key[3], _ACTION_ORDER.get(key[2], 1)))
        rows = [(*key[:2], self.counts[key], *key[2:]) for key in keys]
        return pd.DataFrame(rows, columns=["rule", "field", "rows", "action", "table", "level"])


@dataclass(frozen=True)
class Page:
    """The entries of one table at one level of cleaning."""

    ledger: Ledger
    table: str
    level: str

    def at(self, level: str) -> "Page":
        return replace(self, level=level)

    def record(self, rule: str, field: str, rows: Any, action: str) -> int:
        """`rows` is a count, or a mask to be counted."""
        if count := int(np.sum(rows)):
            self.ledger.counts[rule, field, action, self.table, self.level] += count
        return count

    def flag(self, rule: str, field: str, rows: Any) -> int:
        return self.record(rule, field, rows, "flagged")

    def change(self, frame: pd.DataFrame, rule: str, field: str, where: Any, value: Any) -> int:
        count = self.record(rule, field, where, "changed")
        if count:
            frame[field] = frame[field].mask(where, value)
        return count

    def fill(self, frame: pd.DataFrame, rule: str, field: str, value: Any) -> int:
        """Give unknown values another, where there is one."""
        return self.change(frame, rule, field, frame[field].isna() & pd.notna(value), value)

    def erase(self, frame: pd.DataFrame, rule: str, field: str, where: Any) -> None:
        if self.record(rule, field, where, "set to unknown"):
            frame[field] = frame[field].mask(where)

    def reject(self, rule: str, field: str, rows: Mapping[str, Any]) -> None:
        """`rows` has the columns file, line and loan_id."""
        if self.record(rule, field, len(rows["line"]), "dropped"):
            self.ledger.write_rejected(self.table, rule, rows)

    def drop(self, frame: pd.DataFrame, rule: str, field: str, where: Any) -> pd.DataFrame:
        if not np.any(where):
            return frame
        self.reject(rule, field, frame[where])
        return frame[~where].reset_index(drop=True)
