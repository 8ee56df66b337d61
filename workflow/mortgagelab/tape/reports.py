"""A group of whole loans' reports, sorted by loan and month, and the rules for such rows."""

from collections.abc import Mapping

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.rules import RANGES
from mortgagelab.tape.schema import STATUSES
from mortgagelab.tape.spool import UNREPORTED


class Reports:
    """The columns of spool.REPORT. `loan` is a position in `ids`."""

    def __init__(self, columns: Mapping[str, np.ndarray], ids: np.ndarray, page: Page) -> None:
        self._columns, self.ids, self.page = dict(columns), ids, page

    def __getitem__(self, name: str) -> np.ndarray:
        return self._columns[name]

    def __len__(self) -> int:
        return len(self["loan"])

    def take(self, rows: np.ndarray) -> None:
        self._columns = {name: column[rows] for name, column in self._columns.items()}

    def drop(self, field: str, rules: Mapping[str, np.ndarray]) -> None:
        """Drop the rows that break any rule, each under the first that it breaks."""
        dropped = np.zeros(len(self), bool)
        for rule, where in rules.items():
            rows = np.flatnonzero(where & ~dropped)
            place = {name: self[name][rows] for name in ("file", "line")}
            self.page.reject(rule, field, place | {"loan_id": self.ids[self["loan"][rows]]})
            dropped[rows] = True
        if dropped.any():
            self.take(~dropped)

    def first_month(self, where: np.ndarray) -> FloatArray:
        """For each loan, the first month in which a condition holds, or NaN."""
        return self._by_loan(np.flatnonzero(where), np.fmin)

    def last_month(self, where: np.ndarray) -> FloatArray:
        return self._by_loan(np.flatnonzero(where), np.fmax)

    def _by_loan(self, rows: np.ndarray, choose: np.ufunc) -> FloatArray:
        months = np.full(len(self.ids), np.nan)
        loan = self["loan"][rows]
        starts = np.flatnonzero(np.diff(loan, prepend=-1))
        months[loan[starts]] = choose.reduceat(self["month"][rows], starts)
        return months

    def at_least(self, status: str) -> np.ndarray:
        return self["status"] >= STATUSES.index(status)

    def from_first(self, where: np.ndarray) -> np.ndarray:
        """Each loan's rows from the first in which a condition holds."""
        return self["month"] >= self.first_month(where)[self["loan"]] if where.any() else where

    def opens_loan(self) -> np.ndarray:
        return np.diff(self["loan"], prepend=-1) != 0

    def closes_loan(self) -> np.ndarray:
        return np.diff(self["loan"], append=-1) != 0

    def latest_known(self, values: FloatArray) -> FloatArray:
        """Each row's value, or else the loan's last one before it that is known."""
        unknown = np.isnan(values)
        if not unknown.any():
            return values
        source = np.where(unknown & ~self.opens_loan(), 0, np.arange(len(self)))
        return values[np.maximum.accumulate(source)]


def clean_reports(reports: Reports, origination: FloatArray, step: int) -> None:
    key = (reports["loan"] << 20) + reports["month"]
    if (key[1:] < key[:-1]).any():
        order = np.argsort(key, kind="stable")
        reports.take(order)
        key = key[order]
    # Of rows that share a loan and month, the last stands: a later report corrects an earlier one.
    repeated = np.append(key[1:] == key[:-1], False)
    rows, exact = np.flatnonzero(repeated), repeated.copy()
    for name in UNREPORTED:
        this, following = reports[name][rows], reports[name][rows + 1]
        exact[rows] &= (this == following) | (np.isnan(this) & np.isnan(following))
    reports.drop("all", {"exact duplicate": exact, "superseded by a later row": repeated})
    early = reports["month"] + step < origination[reports["loan"]]
    reports.drop("period", {"dated before origination": early})
    for field in ("rate", "closing_balance", "delinquency"):
        low, high = RANGES[field]
        impossible = (reports[field] < low) | (reports[field] > high)
        reports.page.at("typing").record("impossible value", field, impossible, "set to unknown")
        reports[field][impossible] = np.nan
