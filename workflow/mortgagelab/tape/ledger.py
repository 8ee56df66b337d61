"""Apply cleaning rules to a database's tables, and count every row that they touch."""

from collections.abc import Mapping, Sequence
from typing import Any

import duckdb
import pandas as pd


class Ledger:
    """The SQL given to these methods is the library's own. Users' text goes in as parameters."""

    def __init__(self, database: duckdb.DuckDBPyConnection) -> None:
        self.database = database
        self._entries: list[tuple[str, str, str, int, str]] = []

    def count(self, query: str, parameters: Sequence[Any] = ()) -> int:
        (rows,) = self.database.execute(query, parameters).fetchall()[0]
        return int(rows or 0)

    def record(self, table: str, rule: str, field: str, rows: int, action: str) -> None:
        if rows:
            self._entries.append((table, rule, field, rows, action))

    def load(self, table: str, columns: Mapping[str, str], source: str) -> None:
        """Append a source's rows, given the SQL for each column that it has."""
        selection = ", ".join(f'{sql} AS "{name}"' for name, sql in columns.items())
        self.database.execute(f"INSERT INTO {table} BY NAME SELECT {selection} FROM {source}")

    def drop(self, table: str, rule: str, field: str, where: str) -> None:
        self.record(table, rule, field, self.count(f"DELETE FROM {table} WHERE {where}"), "dropped")

    def change(self, table: str, rule: str, field: str, where: str, value: str = "NULL") -> None:
        rows = self.count(f"UPDATE {table} SET {field} = {value} WHERE {where}")
        self.record(table, rule, field, rows, "set to unknown" if value == "NULL" else "changed")

    def flag(self, table: str, rule: str, field: str, where: str, source: str = "") -> None:
        rows = self.count(f"SELECT count(*) FROM {source or table} WHERE {where}")
        self.record(table, rule, field, rows, "flagged")

    def quality_table(self) -> pd.DataFrame:
        """For each table, the rows read less those dropped are the rows kept."""
        entries = pd.DataFrame(self._entries, columns=["table", "rule", "field", "rows", "action"])
        totals = entries.groupby(["table", "rule", "field", "action"], sort=False).rows.sum()
        quality = totals.reset_index().sort_values("table", kind="stable", ignore_index=True)
        return quality[["rule", "field", "rows", "action", "table"]]
