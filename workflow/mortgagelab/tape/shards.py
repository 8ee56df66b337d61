"""Read some of a panel's files in a job of their own, and take up what such jobs found.

A shard is a folder that holds an `Intake`. Its files and loans are numbered from zero, and are
renumbered when it is taken up. The rules that look across files run only after that.
"""

import logging
import shutil
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.stored import Stored
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.ledger import Entry, Ledger
from mortgagelab.tape.reading import read_parts
from mortgagelab.tape.recognition import find_parts
from mortgagelab.tape.schema import FileRecord
from mortgagelab.tape.spool import Spool

_LOG = logging.getLogger(__name__)


class _Account(Stored):
    layout: str
    files: list[FileRecord]
    counts: list[tuple[Entry, int]]
    first_rejected: dict[str, str]


def read_shard(
    paths: Sequence[str], settings: TapeSettings, tape_folder: Path, shard: Path
) -> None:
    """`tape_folder` is the common folder of all the tape's files, which `recognise_tape` passed."""
    with quietly():
        parts = list(find_parts(paths, settings))
    shard.mkdir()
    ledger = Ledger(shard / "rejected.csv")
    intake = Intake(settings, ledger, Spool(shard))
    read_parts(intake, parts, "panel", tape_folder)
    tables = {
        "ids": [pd.DataFrame({"loan_id": list(intake.spool.numbers)}, dtype=object)],
        "loans": intake.loans,
        "terms": [intake.described()],
        "losses": intake.losses,
    }
    for name, frames in tables.items():
        if frames := [frame for frame in frames if len(frame)]:
            pd.concat(frames, ignore_index=True).to_parquet(shard / f"{name}.parquet")
    _Account(
        layout=parts[0].layout,
        files=intake.records,
        counts=list(ledger.counts.items()),
        first_rejected=ledger.first_rejected,
    ).save(shard / "account.json")


def take_up_shards(intake: Intake, shards: Sequence[Path]) -> str:
    """Leave the intake as if it had read the shards' files itself. Returns their layout."""
    for number, shard in enumerate(shards, 1):
        _LOG.info("Taking up shard %d of %d", number, len(shards))
        account, first_file = _Account.load(shard / "account.json"), len(intake.records)
        intake.records += account.files
        _add_account(intake.ledger, account, shard / "rejected.csv")
        for ids in _stored(shard, "ids", first_file):
            intake.spool.copy_from(shard, ids.loan_id.to_numpy(), first_file)
        intake.loans += _stored(shard, "loans", first_file)
        intake.losses += _stored(shard, "losses", first_file)
        for terms in _stored(shard, "terms", first_file):
            intake.add_terms(terms)
    return account.layout


def _stored(shard: Path, name: str, first_file: int) -> list[pd.DataFrame]:
    path = shard / f"{name}.parquet"
    if not path.exists():
        return []
    table = pd.read_parquet(path)
    if "file" in table:
        table["file"] += first_file
    return [table]


def _add_account(ledger: Ledger, account: _Account, rejected: Path) -> None:
    ledger.files += [file.name for file in account.files]
    ledger.counts.update(dict(account.counts))
    for reason, place in account.first_rejected.items():
        ledger.first_rejected.setdefault(reason, place)
    if ledger.rejected:
        with rejected.open("rb") as rows, ledger.rejected.open("ab") as listed:
            rows.readline()  # the header
            shutil.copyfileobj(rows, listed)
