"""Two runs: two models on one pool, or one book at two dates."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.api.outcomes import as_html, as_text
from mortgagelab.api.positions import position_of
from mortgagelab.api.run import Run
from mortgagelab.errors import InputError
from mortgagelab.launcher.manifest import flattened, is_path, settings_of
from mortgagelab.months import format_month, to_months
from mortgagelab.risk.roll_forward import Position, roll_forward, shared_rows, stage_moves
from mortgagelab.risk.side_by_side import compare_loans, compare_measures, compare_segments
from mortgagelab.simulation.overrides import QUANTITIES
from mortgagelab.validation.segments import segment_loans

# The settings that bear on an allowance
_SETTINGS = {
    **dict.fromkeys(("model", "factors", "fit", "binning", "hazards", "severity"), True),
    **dict.fromkeys(("expert_terms", "multipliers", "seasoning", "economy", "stresses"), True),
    "tape": {"files", "default_definition"},
    "macro": {"dir", "house_prices", "fed_prices"},
    "insurance": {"primary"},
    "reserves": {
        *("scenarios", "discount_rate", "forecast_months", "reversion_months", "history_years"),
        *("staging", "capital"),
    },
}


@dataclass(frozen=True, repr=False, eq=False)
class Comparison:
    """How the allowances of two runs differ. `compare` makes one.

    Attributes:
        names: The names of the runs `a` and `b`. Of two dates, `a` is the earlier.
        months: Their months, such as `"2024-09"`.
        tables: For two dates, `roll_forward` has each `cause` and `step`, its number of `loans`,
            and its `balance`, `cecl` and `ifrs9` in money; `stage_moves` counts loans. For one
            date, `measures` has `a`, `b` and their `difference`; `segments` and `loans` have
            `cecl_a`, `cecl_b`, `ifrs9_a` and `ifrs9_b` in money. `differences` lists the settings
            and models that differ.
        notes: What a reader should know before relying on the comparison.
        synthetic: Whether either run is of made-up loans.
    """

    names: tuple[str, str]
    months: tuple[str, str]
    tables: dict[str, pd.DataFrame]
    notes: list[str]
    synthetic: bool

    def summary(self) -> pd.DataFrame:
        """The table `roll_forward` by step, or the table `measures` by measure."""
        if "roll_forward" in self.tables:
            return self.tables["roll_forward"].drop(columns="cause").set_index("step")
        return self.tables["measures"].drop(columns="unit").set_index("measure")

    def save(self, folder: str | Path) -> Path:
        """Write each table as CSV, a workbook and `report.html`, whose path is returned."""
        from mortgagelab.report.comparison import write_comparison  # matplotlib is slow to import

        folder = Path(folder)
        if settings_of(folder) is not None:
            raise InputError(
                f"{folder} holds a run, whose report would be lost. Name a new folder."
            )
        return write_comparison(
            folder, self.names, self.months, self.tables, self.notes, self.synthetic
        )

    @property
    def _title(self) -> str:
        (a, b), (start, end) = self.names, self.months
        title = f"{a} (a) and {b} (b) at {end}" if start == end else f"From {start} to {end}"
        return title + ", on synthetic loans" * self.synthetic

    def __repr__(self) -> str:
        return as_text(self._title, self.summary())

    def _repr_html_(self) -> str:
        return as_html(self._title, self.summary())


def compare(a: Run | str | Path, b: Run | str | Path) -> Comparison:
    """Compare the allowances of two runs, or of their folders.

    Runs of one pool at one date are set side by side. Runs of two dates, in either order, are
    rolled forward from the earlier. Allowances that a run has not built are worked out.

    Examples:
        >>> import mortgagelab as ml
        >>> run = ml.Run.load("results/demo")
        >>> undiscounted = run.with_settings(reserves={"discount_rate": 0})
        >>> measures = ml.compare(run, undiscounted).summary()
        >>> print(measures.loc["CECL allowance", "difference"] > 0)
        True
    """
    runs = [run if isinstance(run, Run) else Run.load(run) for run in (a, b)]
    a, b = sorted(runs, key=_month)
    names, notes = _names(a, b), _require_comparable(a, b)
    (first, doubts), (second, more) = position_of(a, names[0]), position_of(b, names[1])
    notes += [*doubts, *more, *_alarms(a, names[0]), *_alarms(b, names[1])]
    if _month(a) < _month(b):
        tables = {
            "roll_forward": roll_forward(first, second, _defaulted(b)),
            "stage_moves": stage_moves(first, second),
        }
    else:
        theirs = second.loans.iloc[shared_rows(a.pool, b.pool)[1]].reset_index(drop=True)
        groups = segment_loans(a.pool, a.config.reserves.segments)
        tables = {
            "measures": compare_measures(first.loans, theirs),
            "segments": compare_segments(first.loans, theirs, groups),
            "loans": compare_loans(first.loans, theirs),
        }
    changes = [*_changed_settings(a, b), *_changed_models(first, second)]
    tables["differences"] = pd.DataFrame(changes, columns=["what", "a", "b"])
    months = format_month(_month(a)), format_month(_month(b))
    return Comparison(names, months, tables, notes, a.config.is_demo or b.config.is_demo)


def _month(run: Run) -> int:
    return int(run.pool.month.max())


def _names(a: Run, b: Run) -> tuple[str, str]:
    for one, other in ((a.config.name, b.config.name), (a.folder.name, b.folder.name)):
        if one != other:
            return one, other
    return f"{a.config.name} A", f"{b.config.name} B"


def _require_comparable(a: Run, b: Run) -> list[str]:
    """Stop if the pools are not of one book, and return notes on lesser mismatches."""
    both = f"{a.folder} and {b.folder}"
    rows = shared_rows(a.pool, b.pool)
    one, other = (r.pool.iloc[n].reset_index(drop=True) for r, n in zip((a, b), rows, strict=True))
    if one.empty:
        raise InputError(
            f"{both} have no loan in common: their ids look like {a.pool.loan_id.iloc[0]} and "
            f"{b.pool.loan_id.iloc[0]}. Compare runs of one book, whose loans keep their ids."
        )
    unlike = ~np.isclose(one.original_balance, other.original_balance, rtol=0.01, equal_nan=True)
    if unlike.mean() > 0.5:
        raise InputError(
            f"{both} give the same ids to different loans: {unlike.sum():,} of {len(one):,} differ "
            f"in their original balance, such as {one.loan_id[unlike].iloc[0]}. Give each tape a "
            "column of ids that stay with the loans."
        )
    if _month(a) == _month(b):
        lone = len(a.pool) + len(b.pool) - 2 * len(one)
        if odd := lone + int((~np.isclose(one.balance, other.balance)).sum()):
            raise InputError(
                f"{both} are both as of {format_month(_month(a))}, but are not of one pool. Loans "
                f"that only one holds, or whose balances differ: {odd:,}. Run both on one tape to "
                "compare models. For a roll-forward, give each tape its own date, with as_of."
            )
        return []
    notes = []
    if unlike.any():
        notes.append(
            f"Loans whose original balance differs between the tapes: {unlike.sum():,}, such as "
            f"{one.loan_id[unlike].iloc[0]}. Their corrections count with arrears and stage moves."
        )
    if (left := len(a.pool) - len(one)) and (b.table("tape/loans").outcome == "active").all():
        notes.append(
            f"The later tape does not say why loans left, so none counts as defaulted: {left:,}."
        )
    new = b.pool.drop(index=rows[1])
    if older := int((to_months(new.origination) <= _month(a)).sum()):
        notes.append(
            f"New loans that were made by {format_month(_month(a))}, but were not in the pool "
            f"then: {older:,} of {len(new):,}. They may have been bought, or have changed their id."
        )
    return notes


def _defaulted(run: Run) -> set[str]:
    loans = run.table("tape/loans")
    failed = loans[loans.outcome == "default"]
    return set(failed.loan_id[to_months(failed.last_period) <= _month(run)])


def _alarms(run: Run, name: str) -> Iterator[str]:
    if "checks/alarms" not in run.tables():
        yield f"No checks were made of {name}, so its models may not suit its loans."
        return
    for alarm in run.table("checks/alarms").itertuples():
        yield f"{str(alarm.level).capitalize()} in {name}: {alarm.detail}"


def _changed_settings(a: Run, b: Run) -> Iterator[tuple[str, str, str]]:
    one, other = (
        dict(flattened(run.config.model_dump(mode="json", include=_SETTINGS)))  # type: ignore[arg-type]
        for run in (a, b)
    )

    def shown(value: object) -> str:
        if is_path(value):  # the last parts tell two files apart, and fit in a table
            return Path(*Path(str(value)).parts[-2:]).as_posix()
        return "not set" if value is None else str(value)

    for key in one | other:
        if one.get(key) != other.get(key) and not key.startswith("economy.backtest"):
            yield key, shown(one.get(key)), shown(other.get(key))


def _changed_models(a: Position, b: Position) -> Iterator[tuple[str, str, str]]:
    """What can change under the same settings: a refit, and the scaling to the tape's record."""
    for name in (*QUANTITIES, "arrears"):
        if getattr(a.basis.models, name) != getattr(b.basis.models, name):
            yield f"The {name} model", "", "differs"
    for name in QUANTITIES:
        one, other = (
            f"{np.average(p.pool[f'{name}_multiplier'], weights=p.pool.balance):.3f}"
            for p in (a, b)
        )
        if one != other:
            yield f"Mean {name} multiplier", one, other
