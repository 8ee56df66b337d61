"""How a tape's loans performed, summed over batches of the panel."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import IntArray
from mortgagelab.months import to_months
from mortgagelab.tape.tables import Panel, loan_places

# Payments behind; the last also holds all later ones.
STATUSES = ("current", "30 days", "60 days", "90 days", "120+ days")
EXITS = ("defaulted", "prepaid")
FEWEST_AT_RISK = 30
LOAN_COLUMNS = ["loan_id", "origination", "outcome", "last_period", "default_balance", "loss"]


def monthly_speeds(panel: Panel, loans: pd.DataFrame) -> pd.DataFrame:
    """By period: CPR and CDR, which are the annualised shares of the opening balance that paid off
    or defaulted, and the severity of that period's defaults whose loss is final."""
    keys = ["period", "months"]
    parts = [
        rows.assign(loans=1, **{name: rows[name] * rows.balance for name in EXITS})
        .groupby(keys)
        .sum()
        for rows in panel.batches([*keys, "balance", *EXITS])
    ]
    flows = pd.concat(parts).groupby(keys).sum().reset_index("months")
    final = loans[(loans.outcome == "default") & loans.loss.notna() & (loans.default_balance > 0)]
    losses = final.groupby("last_period")
    table = flows[["loans", "balance"]].assign(
        cpr=1 - (1 - flows.prepaid / flows.balance) ** (12 / flows.months),
        cdr=1 - (1 - flows.defaulted / flows.balance) ** (12 / flows.months),
        final_losses=losses.size().reindex(flows.index, fill_value=0),
        severity=losses.loss.sum() / losses.default_balance.sum(),
    )
    return table.reset_index()


def vintage_curves(panel: Panel, loans: pd.DataFrame) -> pd.DataFrame:
    """By year of origination and age: the Aalen-Johansen shares of loans that have defaulted and
    prepaid, which allow for late entry and for loans that are still running.

    Ages with under FEWEST_AT_RISK loans are left out, as one exit there would bend the curve.
    """
    ids, years, keys = pd.Index(loans.loan_id), loans.origination.dt.year, ["vintage", "age"]
    parts = [
        pd.DataFrame(
            {
                "vintage": years.to_numpy()[loan_places(rows.loan_id, ids)],
                "age": -(-rows.age // rows.months) * rows.months,
                "at_risk": 1,
                "defaults": rows.defaulted.astype(int),
                "prepayments": rows.prepaid.astype(int),
            }
        )
        .groupby(keys)
        .sum()
        for rows in panel.batches(["loan_id", "age", "months", *EXITS])
    ]
    counts = pd.concat(parts).groupby(keys).sum()
    table = counts[counts.at_risk >= FEWEST_AT_RISK].reset_index()
    hazards = table[["defaults", "prepayments"]].div(table.at_risk, axis="index")
    survival = (1 - hazards.sum(axis="columns")).groupby(table.vintage).cumprod()
    reaching = survival.groupby(table.vintage).shift(fill_value=1)
    shares = hazards.mul(reaching, axis="index").groupby(table.vintage).cumsum()
    return table.assign(cumulative_default=shares.defaults, cumulative_prepay=shares.prepayments)


def roll_rates(panel: Panel) -> pd.DataFrame:
    """From each status at the end of a period, the shares of loans in each at the end of the next.
    Empty if the tape has no delinquency. The panel must be sorted by loan and period."""
    batches = panel.whole_loans(["period", "months", "delinquency", *EXITS], "loan_id")
    counts = np.sum([_count_moves(rows) for rows in batches], axis=0)
    totals = counts.sum(axis=1)
    table = pd.DataFrame(counts / np.maximum(totals, 1)[:, None], columns=[*STATUSES, *EXITS])
    table.insert(0, "status", STATUSES)
    table.insert(1, "observations", totals)
    return table[totals > 0].reset_index(drop=True)


def _count_moves(rows: pd.DataFrame) -> IntArray:
    """[status, status or exit], between a loan's consecutive periods. Unknown is negative."""
    size, ids, months = len(STATUSES), rows.loan_id.to_numpy(), rows.months.to_numpy()
    status = rows.delinquency.astype(float).fillna(-1).clip(upper=size - 1).to_numpy(int)
    reached = np.select([rows[name] == 1 for name in EXITS], size + np.arange(len(EXITS)), status)
    adjacent = (ids[1:] == ids[:-1]) & (np.diff(to_months(rows.period)) == months[1:])
    before, after = status[:-1], reached[1:]
    moved = adjacent & (before >= 0) & (after >= 0)
    counts = np.zeros((size, size + len(EXITS)), np.int64)
    np.add.at(counts, (before[moved], after[moved]), 1)
    return counts
