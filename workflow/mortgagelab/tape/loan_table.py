"""Gather what the readers found into one row for each loan, and write it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mortgagelab.errors import InputError, notice
from mortgagelab.tape.arrow import as_arrow
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Page
from mortgagelab.tape.rules import drop_repeats
from mortgagelab.tape.schema import LOAN_COLUMNS

HISTORY_COLUMNS = {
    "outcome": "VARCHAR",
    "first_period": "DATE",
    "last_period": "DATE",
    "first_rate": "DOUBLE",
    "default_balance": "DOUBLE",
    "loss": "DOUBLE",  # final, in money, before mortgage insurance
    "mi_recovery": "DOUBLE",
    "resolved": "DATE",  # when the loss became final
    "anomalies": "VARCHAR",  # the fields that are far from other loans'
}
# Known of a loan on the way, where a table gives them.
_WORKING = ["month", "closing_balance", "rate", "delinquency", "age", "remaining_term"]
_WORKING += ["maturity", "original_value", "current_ltv", "severity"]
_WORKING += ["amortisation_months", "balloon", "balloon_date", "modified", "mi_ended"]
_WORKING += ["interest_only", "bullet", "first_amortising", "penalty", "paid_through"]


def gather_loans(intake: Intake) -> pd.DataFrame:
    """Dates are numbers of months. Terms on the rows of reports fill in what is unknown."""
    page = intake.ledger.page("loans", "business")
    terms = _first_terms(intake.described(), intake.ledger.page("panel", "business"))
    if intake.loans:
        loans = pd.concat(intake.loans, ignore_index=True)
        intake.loans.clear()
        if "exit" in loans:
            _tell_pools_apart(loans, intake.ledger.files, page)
        read = len(loans)
        repeated = loans.loan_id.duplicated(keep=False)
        spread = loans.file[repeated].groupby(loans.loan_id[repeated]).nunique() > 1
        files = [intake.ledger.files[n] for n in loans.file[repeated].unique()[:2]]
        loans = drop_repeats(loans, page)
        superseded = page.ledger.counts[
            "superseded by a later row", "all", "dropped", "loans", "business"
        ]
        if "exit" in loans and superseded > max(read / 3, 5):
            if spread.mean() > 0.5:
                raise InputError(
                    f"tape.files: {' and '.join(files)} use the same loan ids with other values. "
                    "To keep both pools, set tape.columns.loan_id to null, which numbers the "
                    "loans. If they are one pool at two dates, name the period there."
                )
            raise InputError(
                "tape.files: loan ids repeat with other values, but no column dates the rows. Name "
                "it in tape.columns as period, or name the right loan_id."
            )
        for name in terms.columns.difference(["loan_id", "file", "line"]):
            known = loans.loan_id.map(terms.set_index("loan_id")[name])
            loans[name] = loans[name].where(loans[name].notna(), known) if name in loans else known
    else:
        loans = terms
        page.at("reading").record("rows in the files", "all", len(loans), "read")
    for name in [*LOAN_COLUMNS, *_WORKING]:
        if LOAN_COLUMNS.get(name) == "VARCHAR":
            loans[name] = loans[name].astype(object) if name in loans else None
        elif name not in loans:
            loans[name] = np.nan
    loans["modified"] = loans.modified == 1
    return loans


def _of_other_loans(rows: pd.DataFrame) -> pd.Series:
    """Rows whose id an earlier file gave to a loan of another start and another size."""
    terms = [name for name in ("origination", "first_payment", "original_balance") if name in rows]
    if len(terms) < 2 or "original_balance" not in terms or rows.file.nunique() < 2:
        return pd.Series(False, rows.index)
    first = (
        rows.sort_values("file", kind="stable")
        .groupby("loan_id")[["file", *terms]]
        .transform("first")
    )
    again, gaps = rows.file != first.file.reindex(rows.index), (rows[terms] - first[terms]).abs()
    other = again & ~(gaps == 0).any(axis=1) & (gaps.count(axis=1) >= 2)
    # Where most are, the few that happen to share a month or a size are other loans too.
    return again if 2 * other.sum() > again.sum() else other


def _tell_pools_apart(loans: pd.DataFrame, files: list[str], page: Page) -> None:
    if (other := _of_other_loans(loans)).any():
        names = loans.file.map(dict(enumerate(files)))
        ids = loans.loan_id + " (" + names + ")"
        count = page.change(loans, "another file's loan has this id", "loan_id", other, ids)
        notice(
            f"Loans that share their id with a different loan of another file have their file's "
            f"name added to it, as in {ids[other].iloc[0]}: {count:,}."
        )


def _first_terms(described: pd.DataFrame, page: Page) -> pd.DataFrame:
    """A loan's first known terms stand, as they were known throughout."""
    if described.empty:
        return described
    if (other := _of_other_loans(described)).sum() > 0.05 * described.loan_id.nunique():
        same = described[described.loan_id == described.loan_id[other].iloc[0]]
        files = " and ".join(page.ledger.files[n] for n in same.file.unique()[:2])
        raise InputError(
            f"tape.files: {files} use the same ids, such as {same.loan_id.iloc[0]}, for different "
            "loans. To keep both pools, give the ids of one a prefix."
        )
    groups = described.groupby("loan_id", sort=False)
    first = described.drop_duplicates("loan_id").drop(columns="rows").reset_index(drop=True)
    for name in described.columns.intersection(list(LOAN_COLUMNS)).drop("loan_id"):
        if name != "current_value":
            known = groups[name].first()
            differs = described[name].notna() & (described[name] != described.loan_id.map(known))
            page.record(
                "differs from the loan's first row", name, described.rows[differs], "changed"
            )
            first[name] = known.to_numpy()
    return first


def sort_by_id(loans: pd.DataFrame) -> pd.DataFrame:
    """Empties `loans` a column at a time, as sorting it whole would hold three copies."""
    order = pc.sort_indices(pa.array(loans.loan_id, pa.string())).to_numpy()
    columns = {name: loans.pop(name).to_numpy()[order] for name in list(loans)}
    return pd.DataFrame(columns, copy=False)


def write_loans(loans: pd.DataFrame, path: Path) -> None:
    kinds = LOAN_COLUMNS | HISTORY_COLUMNS
    columns = {name: as_arrow(loans[name].to_numpy(), kind) for name, kind in kinds.items()}
    pq.write_table(pa.table(columns), path)
