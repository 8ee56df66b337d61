"""The allowances that two models give one pool. Both tables of loans are in the pool's order."""

from collections.abc import Iterable

import pandas as pd

from mortgagelab.risk.reserves import ALLOWANCES, sum_by_segment

_AMOUNTS = {
    "loss_12m": "Loss from defaults in 12 months",
    "loss_undiscounted": "Lifetime loss, undiscounted",
    "cecl": "CECL allowance",
    "ifrs9": "IFRS 9 allowance",
    "irb_capital": "Basel IRB capital",
}


def compare_measures(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """Each measure under `a` and `b`, and their `difference`, in the row's `unit`."""

    def measures(loans: pd.DataFrame) -> dict[tuple[str, str], float]:
        weights = loans.balance / loans.balance.sum()
        return {
            ("12-month PD, by balance", "share"): weights @ loans.pd_12m,
            ("Lifetime PD, by balance", "share"): weights @ loans.pd_lifetime,
            ("Downturn LGD, by balance", "share"): weights @ loans.downturn_lgd,
            ("Balance in stage 2", "share"): weights @ (loans.stage == 2),
            ("Balance in stage 3", "share"): weights @ (loans.stage == 3),
            **{(label, "money"): loans[name].sum() for name, label in _AMOUNTS.items()},
            ("CECL over balance", "share"): loans.cecl.sum() / loans.balance.sum(),
        }

    table = pd.DataFrame({"a": measures(a), "b": measures(b)}).rename_axis(["measure", "unit"])
    return table.assign(difference=table.b - table.a).reset_index()


def compare_segments(a: pd.DataFrame, b: pd.DataFrame, groups: pd.DataFrame) -> pd.DataFrame:
    """Both allowances in money, for the pool and for each segment of each column of `groups`."""
    both = _paired(a, b, ALLOWANCES)
    return sum_by_segment(a[["balance"]].assign(**both), groups, ["balance", *both])


def compare_loans(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """Each loan's stage, 12-month PD and allowances under both, widest gap in CECL first."""
    table = a[["loan_id", "balance"]].assign(**_paired(a, b, ["stage", "pd_12m", *ALLOWANCES]))
    return table.iloc[(-(b.cecl - a.cecl).abs()).argsort(kind="stable")].reset_index(drop=True)


def _paired(a: pd.DataFrame, b: pd.DataFrame, names: Iterable[str]) -> dict[str, pd.Series]:
    return {f"{name}_{side}": t[name] for name in names for side, t in (("a", a), ("b", b))}
