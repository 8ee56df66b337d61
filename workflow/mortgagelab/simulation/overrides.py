"""Multipliers for loans, segments or the whole pool (Stein et al. 2011, section 2.18.2)."""

from collections.abc import Mapping, Sequence

import pandas as pd

from mortgagelab.config.adjustments import Multiplier, Range
from mortgagelab.errors import InputError, notice

QUANTITIES = ("default", "prepay", "severity")
_REPORT = ["source", "applies_to", "quantity", "lowest", "highest", "loans", "share_of_balance"]


def apply_multipliers(
    pool: pd.DataFrame, multipliers: Sequence[Multiplier], mid_course: Mapping[str, float]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The pool with all multipliers combined, and the report of what was overridden.

    They multiply one another, and those of the tape's own columns.
    """
    pool, report = pool.copy(), []

    def record(source: str, scope: str, quantity: str, values: pd.Series) -> None:
        changed = values[values != 1]
        if len(changed):
            share = pool.balance[changed.index].sum() / pool.balance.sum()
            report.append(
                (source, scope, quantity, changed.min(), changed.max(), len(changed), share)
            )

    def apply(source: str, scope: str, rows: pd.Index, values: Mapping[str, float]) -> None:
        for quantity in QUANTITIES:
            scale = pd.Series(values.get(quantity, 1.0), rows, float)
            pool.loc[rows, f"{quantity}_multiplier"] *= scale
            record(source, scope, quantity, scale)

    for quantity in QUANTITIES:
        record("tape", "single loans", quantity, pool[f"{quantity}_multiplier"])
    apply("mid-course scaling", "all loans", pool.index, mid_course)
    for multiplier in multipliers:
        rows, where = pool, multiplier.where or {}
        for column, condition in where.items():
            if column not in pool:
                raise InputError(
                    f"multipliers: {column} is not a column of the pool. Use one such as loan_id, "
                    "state, fico, original_ltv, occupancy, age or delinquency."
                )
            rows = rows[_meets(rows[column], condition)]
        scope = "; ".join(f"{c} {_describe(v)}" for c, v in where.items()) or "all loans"
        if rows.empty:
            notice(f"A multiplier applies to no loan: {scope}.")
        apply("config", scope, rows.index, multiplier.model_dump())
        if multiplier.rescission is not None and len(rows):
            pool.loc[rows.index, "rescission_chance"] = chance = multiplier.rescission
            share = rows.balance.sum() / pool.balance.sum()
            report.append(("config", scope, "rescission", chance, chance, len(rows), share))
    return pool, pd.DataFrame(report, columns=_REPORT)


def _meets(values: pd.Series, condition: list[str] | Range) -> pd.Series:
    numeric = pd.api.types.is_numeric_dtype(values)
    if isinstance(condition, Range):
        if not numeric:
            raise InputError(f"multipliers: {values.name} is not a number, so list its values.")
        low = float("-inf") if condition.at_least is None else condition.at_least
        high = float("inf") if condition.below is None else condition.below
        return values.between(low, high, inclusive="left")
    if numeric:
        return values.isin(pd.to_numeric(pd.Series(condition), errors="coerce").dropna())
    return values.astype(str).str.casefold().isin([text.casefold() for text in condition])


def _describe(condition: list[str] | Range) -> str:
    if isinstance(condition, list):
        return ", ".join(condition)
    return " and ".join(
        f"{name.replace('_', ' ')} {value:g}" for name, value in condition if value is not None
    )
