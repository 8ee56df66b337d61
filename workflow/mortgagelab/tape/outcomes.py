"""Find how and when each loan left: default, prepayment and removal are competing exits."""

from mortgagelab.config.tape import DefaultDefinition
from mortgagelab.tape.ledger import Ledger

# A loan that defaulted by lateness alone counts as cured after this long without arrears.
CURE_MONTHS = 12

_FORECLOSED = "min(period) FILTER (foreclosed OR exit = 'default')"
_DEFAULT_PERIOD = {
    "foreclosure": _FORECLOSED,
    "90-days": f"least(min(period) FILTER (delinquency >= 3), {_FORECLOSED})",
    "180-days": f"least(min(period) FILTER (delinquency >= 6), {_FORECLOSED})",
    "disposition": "min(period) FILTER (exit = 'default')",
}


def find_outcomes(ledger: Ledger, definition: DefaultDefinition) -> None:
    """Make the table `outcomes`, and end each loan's rows at its exit."""
    ledger.database.execute(
        """CREATE TABLE ends AS
        SELECT loan_id, min(period) AS period FROM panel WHERE exit IS NOT NULL GROUP BY ALL"""
    )
    ledger.drop("panel", "after the loan ended", "period", _later_than("ends", "period"))
    ledger.database.execute(
        f"""CREATE TABLE histories AS
        SELECT loan_id, {_DEFAULT_PERIOD[definition]} AS default_period,
            min(period) AS first_period, max(period) AS last_period,
            max(period) FILTER (delinquency > 0 OR foreclosed) AS last_late,
            max(exit) AS exit, max(loss) AS loss, max(mi_recovery) AS mi_recovery,
            max(resolved) AS resolved
        FROM panel GROUP BY loan_id"""
    )
    if definition == "foreclosure":
        _backdate_to_120_days(ledger)
    ledger.database.execute(
        f"""CREATE TABLE outcomes AS
        SELECT loan_id, first_period,
            coalesce(default_period, last_period) AS last_period,
            CASE WHEN default_period IS NOT NULL THEN 'default'
                ELSE coalesce(exit, 'active') END AS outcome,
            CASE WHEN default_period IS NULL THEN NULL
                WHEN exit = 'default' THEN loss WHEN cured IS NOT NULL THEN 0 END AS loss,
            CASE WHEN exit = 'default' THEN mi_recovery END AS mi_recovery,
            CASE WHEN default_period IS NULL THEN NULL
                WHEN exit = 'default' THEN resolved ELSE cured END AS resolved
        FROM (SELECT *, CASE WHEN exit = 'prepaid' THEN last_period
            WHEN last_late + INTERVAL {CURE_MONTHS} MONTH <= last_period
            THEN (last_late + INTERVAL {CURE_MONTHS} MONTH)::DATE END AS cured FROM histories)"""
    )
    ledger.drop("panel", "after default", "period", _later_than("outcomes", "last_period"))


def _backdate_to_120_days(ledger: Ledger) -> None:
    """A foreclosure dates from the 120th day of the arrears that led to it (section 2.7.1)."""
    ledger.database.execute(
        """WITH before AS (
            SELECT loan_id, period, delinquency,
                max(period) FILTER (delinquency = 0) OVER (PARTITION BY loan_id) AS last_current
            FROM panel JOIN histories USING (loan_id) WHERE period < default_period
        ), late AS (
            SELECT loan_id, min(period) AS period FROM before
            WHERE delinquency >= 4 AND (last_current IS NULL OR period > last_current) GROUP BY ALL
        )
        UPDATE histories SET default_period = late.period
        FROM late WHERE late.loan_id = histories.loan_id"""
    )


def _later_than(table: str, column: str) -> str:
    return f"period > (SELECT {table}.{column} FROM {table} WHERE {table}.loan_id = panel.loan_id)"
