"""Estimate how late loans move, from monthly reports of their arrears."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy import optimize, special

from mortgagelab.arrays import BoolArray, FloatArray
from mortgagelab.errors import notice
from mortgagelab.factors.definitions import compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.panel import panel_situation
from mortgagelab.hazards.arrears import (
    ARREARS_MONTHS,
    DEFAULT_STATUSES,
    LTV_RANGE,
    MOST_PAYMENTS,
    MOVES,
    TYPICAL_LTV,
    ArrearsModel,
    Moves,
)
from mortgagelab.macro.economy import Economy
from mortgagelab.tape.tables import Panel, frame_of, loan_places, period_ends, rows_where

_COLUMNS = [
    *("loan_id", "period", "months", "age", "balance", "closing_balance", "rate", "delinquency"),
    *("status", "modified", "defaulted", "prepaid"),
]
ROWS = 3  # 30, 60, and 90 or more days late
_RELIEVED = np.isin(MOVES, ["cure", "improve", "prepay"])
# A tape's own moves are added to this many of the reference model's in each row, and its own
# relapses to this many expected ones. So a small tape stays near the reference.
_PRIOR_MOVES, _PRIOR_RELAPSES = 100, 10
_PRIOR_LTV_SPREAD = 0.2


def monthly_reports(
    panel: Panel, after_default: Panel, described: pd.DataFrame, economy: Economy
) -> Iterator[pd.DataFrame]:
    """Batches of a tape's whole loans, for `count_moves`. A payment holiday is left out."""
    loans, ids = Loans.locate(described, economy), pd.Index(described.loan_id)

    def reports_of(rows: pd.DataFrame) -> dict[str, np.ndarray]:
        place, ltv = loan_places(rows.loan_id, ids), np.zeros(len(rows))
        behind = rows.delinquency.to_numpy(float, na_value=np.nan)
        late = behind > 0
        now = panel_situation(rows_where(rows, late), loans.take(place[late]), economy)
        ltv[late] = compute_factor("combined_ltv", now)
        sold = (rows.defaulted == 1) & (rows.closing_balance == 0)
        return {
            "modified": rows.modified.to_numpy(),
            "prepaid": rows.prepaid.to_numpy(),
            "loan_id": place,
            "month": period_ends(rows).to_numpy(),
            "delinquency": np.where(rows.status == "forbearance", np.nan, behind),
            "in_default": (rows.status.isin(DEFAULT_STATUSES) | sold).to_numpy(),
            "ltv": ltv,
        }

    parts = [reports_of(batch) for batch in after_default.with_codes().batches(_COLUMNS)]
    later = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    del parts
    for batch in panel.with_codes().whole_loans(_COLUMNS, key="loan_id"):
        reports = reports_of(batch)
        own = np.isin(later["loan_id"], reports["loan_id"][batch.defaulted == 1], kind="table")
        if own.any():
            reports = {name: np.append(early, later[name][own]) for name, early in reports.items()}
        order = np.argsort((reports["loan_id"] << 20) + reports["month"], kind="stable")
        yield frame_of({name: values[order] for name, values in reports.items()})


def count_moves(reports: pd.DataFrame, default_payments: int) -> pd.DataFrame:
    """Counts by row, move and LTV. `reports` are whole loans in order of time, with loan_id, month,
    delinquency, in_default, prepaid and the combined ltv."""
    now, then = _with_next_month(reports, reports.delinquency.to_numpy() >= 1)
    behind, later = now.delinquency, then.delinquency
    move = np.select(
        [then.prepaid == 1, then.in_default | (later > behind), later == 0, later < behind],
        [MOVES.index(name) for name in ("prepay", "worsen", "cure", "improve")],
        MOVES.index("stay"),
    )
    ltv = now.ltv.fillna(TYPICAL_LTV).clip(*LTV_RANGE).round(2)
    moves = pd.DataFrame({"row": behind.clip(upper=ROWS) - 1, "move": move, "ltv": ltv})
    late = behind.between(1, default_payments - 1) & ~now.in_default
    late &= later.notna() | then.in_default | (then.prepaid == 1)
    return moves[late].astype({"row": int}).value_counts().reset_index(name="count")


def count_relapses(reports: pd.DataFrame) -> pd.DataFrame:
    """Of loans that are up to date, the months and the falls into arrears: for all of them, for
    those that were late in the last ARREARS_MONTHS, and for those that were modified."""
    last_late = reports.month.where(reports.delinquency > 0).groupby(reports.loan_id).ffill()
    now, then = _with_next_month(frame_of(dict(reports.items()) | {"last_late": last_late}))
    current, modified = (now.delinquency == 0) & then.delinquency.notna(), now.modified == 1
    groups = {
        "all": current,
        "relapse": current & ~modified & (now.month - now.last_late <= ARREARS_MONTHS),
        "modified": current & modified,
    }
    counts = {name: (g.sum(), (g & (then.delinquency > 0)).sum()) for name, g in groups.items()}
    return pd.DataFrame(counts, ["months", "falls"]).T


def fit_moves(counts: pd.DataFrame, slope: float | None = None) -> tuple[list[Moves], float]:
    """The multinomial logit of each row's moves, with one slope on LTV, by maximum likelihood."""
    row, move = counts.row.to_numpy(int), counts.move.to_numpy(int)
    relief = np.outer(TYPICAL_LTV - counts.ltv, _RELIEVED)
    weight = counts["count"].to_numpy() / counts["count"].sum()
    totals = np.zeros((ROWS, len(MOVES)))
    np.add.at(totals, (row, move), weight)

    def levels_at(slope: float) -> tuple[FloatArray, FloatArray]:
        """Iterative scaling: the levels that reproduce each row's counts, and their fit."""
        levels = totals
        for _ in range(50):
            chances = levels[row] * np.exp(slope * relief)
            chances /= chances.sum(axis=1, keepdims=True)
            fitted = np.zeros_like(totals)
            np.add.at(fitted, row, chances * weight[:, None])
            levels = levels * totals / np.maximum(fitted, 1e-300)
        return levels / levels.sum(axis=1, keepdims=True), chances[np.arange(len(row)), move]

    if slope is None:  # less equity never helps, so it is not negative
        slope = optimize.minimize_scalar(
            lambda slope: -special.xlogy(weight, levels_at(slope)[1]).sum(), bounds=(0, 10)
        ).x
    rows = [Moves(**dict(zip(MOVES, levels, strict=True))) for levels in levels_at(slope)[0]]
    return rows, float(slope)


def fit_arrears(
    batches: Iterable[pd.DataFrame], prior: ArrearsModel, default_payments: int
) -> tuple[ArrearsModel, int]:
    """`prior`, moved towards a tape's own reports, and the number of moves that those hold."""
    moves, relapses = [], []
    for reports in batches:
        moves.append(count_moves(reports, default_payments))
        relapses.append(count_relapses(reports))
    update: dict[str, object] = {"default_payments": default_payments}
    observed = int(sum(counts["count"].sum() for counts in moves))
    if observed:
        counts = pd.concat([*moves, _prior_counts(prior)]).groupby(["row", "move", "ltv"]).sum()
        update["moves"], update["ltv_slope"] = fit_moves(counts.reset_index())
        months, falls = np.sum(relapses, axis=0).T
        expected = months * falls[0] / max(months[0], 1)
        for place, name in enumerate(("relapse", "modified"), 1):
            believed = _PRIOR_RELAPSES / getattr(prior, name)
            update[name] = max((falls[place] + _PRIOR_RELAPSES) / (expected[place] + believed), 1.0)
    return prior.model_copy(update=update), observed


def fit_tape_arrears(batches: Iterable[pd.DataFrame], definition: str) -> ArrearsModel:
    """For a run's own tape. A foreclosure or a sale is taken to follow from 180 days late."""
    payments = 3 if definition == "90-days" else MOST_PAYMENTS
    model, observed = fit_arrears(batches, ArrearsModel.reference(), payments)
    if observed:
        notice(f"Late loans move at rates estimated from {observed:,} of the tape's late months.")
    else:
        notice(
            "The tape shows no late loan from month to month, so any take reference-prime's rates."
        )
    return model


def _prior_counts(prior: ArrearsModel) -> pd.DataFrame:
    """Half on each side of the typical LTV, so that they carry the slope too."""
    tables = []
    for row, moves in enumerate(prior.moves):
        for gap in (-_PRIOR_LTV_SPREAD, _PRIOR_LTV_SPREAD):
            odds = [getattr(moves, name) for name in MOVES] * np.exp(
                -prior.ltv_slope * gap * _RELIEVED
            )
            cells = {"row": row, "move": range(len(MOVES)), "ltv": TYPICAL_LTV + gap}
            tables.append(pd.DataFrame(cells | {"count": odds / odds.sum() * _PRIOR_MOVES / 2}))
    return pd.concat(tables)


def _with_next_month(
    reports: pd.DataFrame, among: BoolArray | bool = True
) -> tuple[pd.DataFrame, pd.DataFrame]:
    loan, month = reports.loan_id.to_numpy(), reports.month.to_numpy()
    followed = np.zeros(len(reports), bool)
    followed[:-1] = (loan[1:] == loan[:-1]) & (month[1:] == month[:-1] + 1)
    followed &= among
    now, then = (
        frame_of({name: column.values[rows] for name, column in reports.items()})
        for rows in (followed, np.roll(followed, 1))
    )
    return now, then
