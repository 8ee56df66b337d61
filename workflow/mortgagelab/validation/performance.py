"""How a tape's loans performed. Each query streams the panel, so its size does not matter."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

# Payments behind; the last also holds all later ones.
STATUSES = ("current", "30 days", "60 days", "90 days", "120+ days")
EXITS = ("defaulted", "prepaid")
FEWEST_AT_RISK = 30


def monthly_speeds(panel: str | Path, loans: str | Path) -> pd.DataFrame:
    """By period: CPR and CDR, which are the annualised shares of the opening balance that paid off
    or defaulted, and the severity of that period's defaults whose loss is final."""
    table = _query(
        """WITH flows AS (
            SELECT period, max(months) AS months, count(*) AS loans, sum(balance) AS balance,
                sum(balance * prepaid) AS prepaid, sum(balance * defaulted) AS defaulted
            FROM panel GROUP BY period
        ), losses AS (
            SELECT last_period AS period, count(*) AS final_losses,
                sum(loss) / sum(default_balance) AS severity
            FROM loans WHERE outcome = 'default' AND loss IS NOT NULL AND default_balance > 0
            GROUP BY ALL
        )
        SELECT period, loans, balance,
            1 - pow(1 - prepaid / nullif(balance, 0), 12 / months) AS cpr,
            1 - pow(1 - defaulted / nullif(balance, 0), 12 / months) AS cdr,
            coalesce(final_losses, 0) AS final_losses, severity
        FROM flows LEFT JOIN losses USING (period) ORDER BY period""",
        panel=panel,
        loans=loans,
    )
    return table.astype({"severity": float})


def vintage_curves(
    panel: str | Path, loans: str | Path, fewest: int = FEWEST_AT_RISK
) -> pd.DataFrame:
    """By year of origination and age: the Aalen-Johansen shares of loans that have defaulted and
    prepaid, which allow for late entry and for loans that are still running.

    Ages with under `fewest` loans at risk are left out, as one exit there would bend the curve.
    """
    table = _query(
        f"""SELECT year(origination) AS vintage, (ceil(age / months) * months)::INTEGER AS age,
            count(*) AS at_risk, sum(defaulted)::BIGINT AS defaults,
            sum(prepaid)::BIGINT AS prepayments
        FROM panel JOIN loans USING (loan_id) WHERE origination IS NOT NULL AND age IS NOT NULL
        GROUP BY ALL HAVING count(*) >= {fewest:d} ORDER BY ALL""",
        panel=panel,
        loans=loans,
    )
    hazards = table[["defaults", "prepayments"]].div(table.at_risk, axis="index")
    survival = (1 - hazards.sum(axis="columns")).groupby(table.vintage).cumprod()
    reaching = survival.groupby(table.vintage).shift(fill_value=1)
    shares = hazards.mul(reaching, axis="index").groupby(table.vintage).cumsum()
    return table.assign(cumulative_default=shares.defaults, cumulative_prepay=shares.prepayments)


def roll_rates(panel: str | Path) -> pd.DataFrame:
    """From each status at the end of a period, the shares of loans in each at the end of the next.
    Empty if the tape has no delinquency. The panel must be sorted by loan and period."""
    last = len(STATUSES) - 1
    moves = _query(
        f"""WITH pairs AS (
            SELECT *, lag(loan_id) OVER () AS last_loan, lag(period) OVER () AS last_period,
                lag(delinquency) OVER () AS before FROM panel
        )
        SELECT least(before, {last}) AS origin,
            CASE WHEN defaulted = 1 THEN {last + 1} WHEN prepaid = 1 THEN {last + 2}
                ELSE least(delinquency, {last}) END AS target, count(*) AS moves
        FROM pairs WHERE loan_id = last_loan AND date_diff('month', last_period, period) = months
            AND before >= 0 AND (delinquency >= 0 OR defaulted = 1 OR prepaid = 1)
        GROUP BY ALL""",
        panel=panel,
    )
    counts = np.zeros((len(STATUSES), len(STATUSES) + len(EXITS)), np.int64)
    counts[moves.origin.to_numpy(int), moves.target.to_numpy(int)] = moves.moves
    totals = counts.sum(axis=1)
    table = pd.DataFrame(counts / np.maximum(totals, 1)[:, None], columns=[*STATUSES, *EXITS])
    table.insert(0, "status", STATUSES)
    table.insert(1, "observations", totals)
    return table[totals > 0].reset_index(drop=True)


def _query(sql: str, **tables: str | Path) -> pd.DataFrame:
    # One thread keeps the rows in the file's order, and the sums the same on every machine.
    with duckdb.connect(config={"threads": 1}) as database:
        database.execute("SET enable_progress_bar = false")
        for name, path in tables.items():
            database.read_parquet(str(path)).create_view(name)
        return database.sql(sql).df()
