"""A tape's own columns as factors, and whatever else is looked up by loan and month."""

import re
import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import Numeric
from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.factors.definitions import (
    HAZARD_FACTORS,
    OWN_PREFIX,
    require_factors,
)
from mortgagelab.factors.loans import FactorBasis
from mortgagelab.files.numbers import parse_number
from mortgagelab.tape import dcr
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.reading import recognise_tape
from mortgagelab.tape.recognition import Part, data_files
from mortgagelab.tape.schema import LOAN_COLUMNS
from mortgagelab.tape.spool import Spool
from mortgagelab.tape.tables import period_ends, read_batches, read_table

_MOST_LEVELS = 60
_NUMBERS = 0.95  # a column is of numbers if this share of its values are, and the rest is unknown
_MONTHS = 10_000  # more than any month's number
_PANEL_COLUMNS = ("delinquency", "modified", "status")


def read_own_columns(
    names: Sequence[str], files: Sequence[str], settings: TapeSettings, tape: Path
) -> pd.DataFrame:
    """loan_id, month and a column for each name, with a row wherever a value is new. A name is a
    column of the clean tape in the folder `tape`, or else a header in the raw files."""
    with quietly():
        parts = recognise_tape(data_files(list(files)), settings)[0]
    headers = [name for part in parts for name in _positions(part)]
    tables = []
    for name in names:
        if name in LOAN_COLUMNS and LOAN_COLUMNS[name] != "DATE":
            table = read_table(tape / "loans.parquet", ["loan_id", name]).assign(month=0)
        elif name in _PANEL_COLUMNS:
            batches = read_batches(tape / "panel.parquet", ["loan_id", "period", "months", name])
            table = pd.concat(rows.assign(month=period_ends(rows)) for rows in batches)
            table[name] = (
                table[name].fillna("none") if name == "status" else table[name].astype(float)
            )
        else:
            if _plain(name) not in headers:
                require_factors([name], "hazards", dict.fromkeys([*HAZARD_FACTORS, *headers]))
            own = [part for part in parts if _plain(name) in _positions(part)]
            table = pd.concat(_read_raw(own, name, settings), ignore_index=True)
            numeric = table.number.count() >= _NUMBERS * table.text.count()
            table[name] = table.number if numeric else table.text
        tables.append(_changes(table[["loan_id", "month", name]].dropna(), name))
    return pd.concat(tables, ignore_index=True)


def _plain(header: str) -> str:
    return re.sub(r"[\W_]+", "_", header.casefold()).strip("_")


def _positions(part: Part) -> dict[str, int]:
    """By header. A file without one offers its columns by number, as in loans_column_14."""
    if part.header:
        return {_plain(cell): place for place, cell in enumerate(part.header) if _plain(cell)}
    return {f"{part.role}_column_{place + 1}": place for place in range(part.body.width)}


def _read_raw(parts: Sequence[Part], name: str, settings: TapeSettings) -> Iterator[pd.DataFrame]:
    with tempfile.TemporaryDirectory() as scratch, quietly():
        intake = Intake(settings, Ledger(None), Spool(Path(scratch)))
        for file, part in enumerate(parts):
            wanted = replace(part, columns=part.columns | {"own": _positions(part)[_plain(name)]})
            for values in intake.batches(wanted, file, "loans"):
                mark = "," if "," in values.spelling.decimals.values() else "."
                month = (
                    dcr.quarter(values, "time") if part.layout == "dcr" else values.month("period")
                )
                yield values.frame(
                    month=np.nan_to_num(month),
                    text=values.decode("own", str.strip, dtype=object),
                    number=values.decode("own", lambda text, mark=mark: parse_number(text, mark)),  # type: ignore[misc]
                )


def _changes(table: pd.DataFrame, name: str) -> pd.DataFrame:
    table = table.sort_values(["loan_id", "month"], kind="stable").astype({"month": np.int64})
    values, same_loan = table[name], table.loan_id == table.loan_id.shift()
    if values.empty:
        raise InputError(f"hazards: the tape's column {name} is empty.")
    if values.dtype == object and values.nunique() > _MOST_LEVELS:
        raise InputError(
            f"hazards: the column {name} has {values.nunique():,} different texts, and a factor "
            f"may have {_MOST_LEVELS}. Group them into fewer."
        )
    new = ~same_loan | (values != values.shift())
    if (new & same_loan).any():
        notice(
            f"The column {name} changes over time. A fit takes its value at the report before each "
            "period, and forecasts hold it at its last value."
        )
    return table[new].rename(columns={name: OWN_PREFIX + name})


@dataclass(frozen=True)
class ChangingColumns:
    """Columns of described loans that depend on the month, though no path of the economy moves
    them: a tape's own, and the subprime market's spread."""

    own: pd.DataFrame = field(default_factory=pd.DataFrame)  # of read_own_columns
    basis: FactorBasis | None = None

    @classmethod
    def load(cls, own: str | Path | Sequence[str], basis: str | Path) -> Self:
        """`own` is a file, or empty if there is none."""
        return cls(pd.read_parquet(own) if own else pd.DataFrame(), FactorBasis.load(basis))

    def at(self, loan_ids: pd.Series, month: Numeric) -> dict[str, np.ndarray]:
        """The last values by the end of a month, or a loan's first ones if it has none by then."""
        month, columns = np.broadcast_to(month, len(loan_ids)), {}
        if self.basis and self.basis.spread_by_month:
            columns["market_spread"] = self.basis.spread_at(month)
        for name in self.own.filter(regex=f"^{OWN_PREFIX}"):
            table = self.own[self.own[name].notna()]
            codes, ids = pd.factorize(table.loan_id)
            wanted, keys = ids.get_indexer(loan_ids), codes * _MONTHS + table.month.to_numpy()
            last = np.searchsorted(keys, wanted * _MONTHS + month, side="right") - 1
            rows = np.maximum(last, np.searchsorted(keys, wanted * _MONTHS))
            columns[name] = pd.Series(table[name].to_numpy()[rows]).where(wanted >= 0).to_numpy()
        return columns

    def added_to(self, pool: pd.DataFrame) -> pd.DataFrame:
        return pool.assign(**self.at(pool.loan_id, pool.month.to_numpy()))

    def factors(self) -> list[str]:
        """A factor for each column of numbers, and for each text but the commonest of a column."""
        names = []
        for name, values in self.own.filter(regex=f"^{OWN_PREFIX}").items():
            column = name.removeprefix(OWN_PREFIX)
            levels = sorted(values.value_counts().sort_index().nlargest(_MOST_LEVELS).index[1:])
            names += (
                [f"{column}={level}" for level in levels] if values.dtype == object else [column]
            )
        return names
