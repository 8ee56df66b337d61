"""What stops a tape from being cleaned, and what its owner should hear of afterwards."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import InputError, notice
from mortgagelab.tape.headers import chosen_headers, require_field
from mortgagelab.tape.ledger import Ledger
from mortgagelab.tape.outcomes import AFTER_DEFAULT, FORBORNE
from mortgagelab.tape.panel import Totals
from mortgagelab.tape.recognition import Part, Shape
from mortgagelab.tape.schema import NEEDED
from mortgagelab.tape.shapes import EXIT_FIELDS
from mortgagelab.tape.spelling import UNITS
from mortgagelab.tape.vocabulary import check_codes

_LOAN_FILES = {"freddie": "Freddie Mac origination", "fannie": "Fannie Mae acquisition"}
_NEEDED_WORDS = {"fico": "credit score", "ltv": "LTV"}
_SIZES = {"original_balance", "current_balance", "original_ltv", "current_ltv", "original_cltv"}


def check_settings(settings: TapeSettings) -> None:
    check_codes(settings.codes)
    for field, unit in settings.units.items():
        require_field(field, list(UNITS), "tape.units")
        if unit not in UNITS[field]:
            raise InputError(
                f"tape.units.{field} is {unit}, but should be {' or '.join(UNITS[field])}."
            )


def check_parts(parts: Sequence[Part], shape: Shape, settings: TapeSettings) -> None:
    if not parts:
        raise InputError("tape.files names no file.")
    layouts = {part.layout: part.sheet.name for part in reversed(parts)}
    if len(layouts) > 1:
        found = ", ".join(f"{name} is {layout}" for layout, name in layouts.items())
        raise InputError(f"tape.files: a tape has one layout, but {found}.")
    first = parts[0]
    if first.layout == "table":
        _check_tables(parts, shape, settings)
    elif all(part.role == "reports" for part in parts):
        raise InputError(
            f"{first.sheet.name}: holds {first.title}, which needs the {_LOAN_FILES[first.layout]} "
            "file of the same loans. Add that to tape.files."
        )


def _check_tables(parts: Sequence[Part], shape: Shape, settings: TapeSettings) -> None:
    fields = {name for part in parts for name in part.columns}
    unused = ", ".join(dict.fromkeys(name for part in parts for name in part.unused()))
    for field, header in chosen_headers(settings.columns).items():
        if header is not None and field not in fields:
            raise InputError(
                f'tape.columns.{field} is "{header}", but no file has that header. '
                f"Those not in use are: {unused or 'none'}."
            )
    for part in parts:
        if shape == "panel" and "loan_id" not in part.columns:
            raise InputError(f"{part.sheet.name}: has no loan id. Name it in tape.columns.loan_id.")
        _check_choice(part, parts, shape, settings)
    if shape in ("snapshot", "originations") and not (fields | set(settings.assume)) & _SIZES:
        raise InputError(
            f"{parts[0].sheet.name}: no column is recognised as a balance. Name it in tape.columns "
            f"as current_balance or original_balance. Those not in use are: {unused or 'none'}."
        )
    if (
        shape != "panel"
        and shape != "spells"
        and "end" in fields
        and fields.isdisjoint(EXIT_FIELDS)
    ):
        notice("The end dates are not used: no column says how the loans ended. See tape.columns.")
    if unused:
        notice(f"These columns are not used; tape.columns can name them: {unused[:600]}.")


def _check_choice(part: Part, parts: Sequence[Part], shape: Shape, settings: TapeSettings) -> None:
    if not part.choice:
        return
    elsewhere = {name for other in parts if other.header != part.header for name in other.columns}
    needless = {"date": settings.snapshot_month, "current balance": shape == "originations"}
    for kind, headers in part.choice.plausible.items():
        if elsewhere.isdisjoint(NEEDED[kind]) and not needless.get(kind):
            field, listed = NEEDED[kind][0], " or ".join(f'"{cell}"' for cell in headers[:4])
            raise InputError(
                f"{part.sheet.name}: no column gives the loans' {_NEEDED_WORDS.get(kind, kind)}, "
                f"but the values of {listed} would suit. Name the right one in tape.columns, as in "
                f"{{{field}: {headers[0]}}}, or set {field} to null there to go without."
            )
    for remark in part.choice.remarks:
        notice(f"{Path(part.sheet.name).name}: {remark}")


def nothing_left(ledger: Ledger, what: str) -> InputError:
    causes = "; ".join(f"{rule} ({place})" for rule, place in ledger.first_rejected.items())
    cause = f"Rows were dropped for: {causes}." if causes else "The files have no rows."
    return InputError(f"tape.files: no {what} is left. {cause}")


def give_notices(
    ledger: Ledger, loans: pd.DataFrame, totals: Totals, settings: TapeSettings
) -> None:
    dropped: Counter[str] = Counter()
    unreadable: Counter[str] = Counter()
    for (rule, field, action, table, _), rows in ledger.counts.items():
        if action == "dropped" and rule != AFTER_DEFAULT:
            dropped[rule] += rows
        many = rows > 0.05 * (len(loans) if table == "loans" else totals.rows)
        if action == "set to unknown" and (
            rule.startswith("not ") or (many and rule == "impossible value")
        ):
            unreadable[f"{field}, {rule}"] += rows
    if dropped:
        causes = "; ".join(f"{rule}: {rows:,}" for rule, rows in dropped.items())
        notice(f"Rows were rejected ({causes}). tape/rejected.csv has each one's file and line.")
    if unreadable:
        causes = "; ".join(f"{cause}: {rows:,}" for cause, rows in unreadable.items())
        notice(f"Values were set to unknown ({causes}).")
    if loans.original_rate.isna().all() and loans.first_rate.isna().all():
        notice(
            "The tape has no interest rates. To project its loans, set tape.assume.original_rate."
        )
    if spared := sum(rows for entry, rows in ledger.counts.items() if entry[0] == FORBORNE):
        notice(
            f"Loans that fell {settings.default_definition.replace('-', ' ')} behind only through "
            f"forbearance are not in default for that: {spared:,}. tape.forbearance_is_default "
            "counts them."
        )
    elif totals.seriously_late and not totals.defaults and totals.rows > len(loans):
        notice(
            f"Loans fall 90 days late, but none meets the {settings.default_definition} "
            "definition of default. tape.default_definition sets another."
        )
    if totals.gaps > totals.rows / 2:
        notice("Most rows follow a gap. If the tape is not monthly, set tape.period_months.")
