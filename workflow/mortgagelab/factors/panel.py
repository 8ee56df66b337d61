"""The factors of every row of a clean panel."""

from collections.abc import Iterable, Iterator
from dataclasses import fields, replace
from functools import cached_property
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from mortgagelab.factors.definitions import (
    HAZARD_FACTORS,
    Situation,
    compute_factor,
    parts_of,
    product_of,
)
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.own_columns import ChangingColumns
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_months
from mortgagelab.tape.tables import Panel, frame_of, loan_places, write_batches

KEPT_COLUMNS = ["loan_id", "period", "months", "age", "delinquency", "defaulted", "prepaid"]
COLUMNS_READ = [*KEPT_COLUMNS, "balance", "rate"]  # of the clean panel
_PENALTY = "penalty_months"
_KEYS = {*KEPT_COLUMNS, "loan", "fixed_months", _PENALTY}


class FactorPanel(Panel):
    """A panel of factors, which works out an interaction's column when it is asked for."""

    @classmethod
    def of(cls, panel: pd.DataFrame | Panel) -> "FactorPanel":
        panel = Panel.of(panel)
        return cls(**{field.name: getattr(panel, field.name) for field in fields(Panel)})

    @cached_property
    def stored(self) -> list[str]:
        source = self.source
        return list(source) if isinstance(source, pd.DataFrame) else pq.read_schema(source).names

    @property
    def factors(self) -> list[str]:
        return [name for name in self.stored if name not in _KEYS]

    def expand(self, name: str) -> list[str]:
        """A column of texts stands for the indicators of its values, in an interaction too."""
        ways = (
            [part] if part in self.stored else [f for f in self.factors if f.startswith(f"{part}=")]
            for part in parts_of(name)
        )
        return [":".join(parts) for parts in product(*ways)]

    def _read(self, columns: list[str]) -> Iterator[pd.DataFrame]:
        derived = [name for name in columns if name not in self.stored]
        needed = (part for name in columns for part in parts_of(name))
        read = [name for name in dict.fromkeys(needed) if name in self.stored or name != _PENALTY]
        for batch in super()._read(read if derived else columns):
            rows = with_derived(batch, derived)
            yield frame_of({name: rows[name] for name in columns}, rows.index) if derived else batch


def with_derived(rows: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """Add the interactions among `names`, and the penalty periods if an older panel lacks them."""
    added = {n: product_of(n, rows.__getitem__) for n in names if ":" in n and n not in rows}
    if _PENALTY not in rows:
        added[_PENALTY] = np.zeros(len(rows), np.int64)
    return frame_of(dict(rows.items()) | added, rows.index) if added else rows


def panel_situation(panel: pd.DataFrame, loans: Loans, economy: Economy) -> Situation:
    """Each row as it stood at the end of the month before its period. `loans` has one per row."""
    return Situation(
        loans=loans,
        economy=economy,
        month=to_months(panel.period) - 1,
        age=(panel.age - panel.months).to_numpy(np.int64),
        balance=panel.balance.to_numpy(float),
        rate=panel.rate.to_numpy(float),
    )


def write_factor_panel(
    batches: Iterable[pd.DataFrame],
    described: pd.DataFrame,
    economy: Economy,
    path: Path,
    factors: Iterable[str] = HAZARD_FACTORS,
    changing: ChangingColumns | None = None,
) -> None:
    """The panel's keys and events, `loan` as a row of the loan table, and a column per factor."""
    loans, ids = Loans.locate(described, economy), pd.Index(described.loan_id)
    names = list(dict.fromkeys(part for name in factors for part in parts_of(name)))

    def with_factors(panel: pd.DataFrame) -> pd.DataFrame:
        rows = loan_places(panel.loan_id, ids)
        now = panel_situation(panel, loans.take(rows), economy)
        if changing:
            now = replace(now, loans=now.loans.assign(**changing.at(panel.loan_id, now.month)))
        columns = {name: panel[name].values for name in KEPT_COLUMNS}
        columns["delinquency"] = panel.delinquency.astype(np.float32).to_numpy()
        columns |= {"loan": rows.astype(np.int32), "fixed_months": now.loans["fixed_months"]}
        columns["penalty_months"] = now.loans["penalty_months"].astype(np.int16)
        columns |= {name: compute_factor(name, now).astype(np.float32) for name in names}
        return pd.DataFrame(columns, copy=False)

    # The fit reads this file many times over, and LZ4 is the quickest to unpack.
    write_batches(map(with_factors, batches), path, ["loan_id"], lambda _: True, "lz4")
