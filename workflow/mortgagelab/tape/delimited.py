"""Load a delimited file into the database as text."""

import glob
from collections.abc import Sequence

import duckdb

from mortgagelab.errors import InputError
from mortgagelab.tape.ledger import Ledger


def load_text(
    ledger: Ledger, path: str, table: str, columns: Sequence[str], delimiter: str, header: bool
) -> None:
    """Fill the table `raw`. Rows are counted as read for `table`, and broken ones as dropped."""
    ledger.database.execute("DROP TABLE IF EXISTS reject_errors; DROP TABLE IF EXISTS reject_scans")
    try:
        rows = ledger.count(
            """CREATE OR REPLACE TABLE raw AS FROM read_csv(
                ?, columns = ?, delim = ?, header = ?, quote = ?,
                auto_detect = false, store_rejects = true)""",
            [
                glob.escape(path),
                dict.fromkeys(columns, "VARCHAR"),
                delimiter,
                header,
                "" if delimiter == "|" else '"',
            ],
        )
    except duckdb.Error as error:
        raise InputError(f"{path}: cannot be read ({str(error).splitlines()[0]}).") from error
    broken = ledger.count("SELECT count(DISTINCT line) FROM reject_errors")
    ledger.record(table, "rows in the files", "all", rows + broken, "read")
    ledger.record(table, "wrong number of columns, or not text", "all", broken, "dropped")


def parse_numbers(ledger: Ledger, table: str, columns: Sequence[str]) -> None:
    """Turn columns of `raw` into numbers, counting the values that are none."""
    for column in columns:
        number = f'try_cast("{column}" AS DOUBLE)'
        unreadable = f"""trim("{column}") <> '' AND NOT coalesce(isfinite({number}), false)"""
        rows = ledger.count(f"SELECT count(*) FROM raw WHERE {unreadable}")
        ledger.record(table, "not a number", column, rows, "set to unknown")
        ledger.database.execute(
            f'ALTER TABLE raw ALTER "{column}" TYPE DOUBLE '
            f"USING CASE WHEN isfinite({number}) THEN {number} END"
        )
