"""Write small loan files, and clean them."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mortgagelab.config import load_config
from mortgagelab.config.tape import TapeSettings
from mortgagelab.errors import quietly
from mortgagelab.files.finding import common_folder
from mortgagelab.tape.cleaning import clean_shards, clean_tape
from mortgagelab.tape.recognition import data_files, kind_of, tape_shape
from mortgagelab.tape.schema import TapeSummary
from mortgagelab.tape.shards import read_shard
from mortgagelab.tape.tables import read_table

_DEFAULTS = load_config().tape.model_dump()


@dataclass
class Cleaned:
    summary: TapeSummary
    quality: pd.DataFrame
    loans: pd.DataFrame  # by loan id
    panel: pd.DataFrame
    rejected: pd.DataFrame

    def count(self, rule):
        return self.quality.rows[self.quality.rule == rule].sum()

    def rows(self, loan):
        return self.panel[self.panel.loan_id == loan]


def clean(folder, *paths, threads=1, **settings):
    """Also checks what must hold for every tape: the kind is foreseen, no row goes missing, and
    a job for each file gives the same bytes."""
    paths, settings = list(map(str, paths)), TapeSettings(**_DEFAULTS | settings)
    loans, panel, rejected = (folder / f"clean-{name}" for name in ("loans", "panel", "rejected"))
    summary, quality = clean_tape(paths, settings, loans, panel, threads, rejected=rejected)
    cleaned = Cleaned(
        summary,
        quality,
        read_table(loans).set_index("loan_id"),
        read_table(panel),
        pd.read_csv(rejected, dtype={"loan_id": str}, keep_default_na=False),
    )
    shape = tape_shape(paths, settings)
    assert kind_of(shape) == summary.kind
    if shape == "panel":
        whole = (summary, quality.to_csv(), *(p.read_bytes() for p in (loans, panel, rejected)))
        assert _clean_by_file(folder, data_files(paths), settings) == whole
    for name, table in (("loans", cleaned.loans), ("panel", cleaned.panel)):
        rows = quality[quality.table == name].groupby("action").rows.sum()
        assert rows.get("read", 0) - rows.get("dropped", 0) == rows.get("kept", 0) == len(table)
        assert rows.get("dropped", 0) == (cleaned.rejected.table == name).sum()
    return cleaned


def _clean_by_file(folder, paths, settings):
    with tempfile.TemporaryDirectory(dir=folder) as scratch, quietly():
        shards = [Path(scratch, f"shard-{number}") for number in range(len(paths))]
        for path, shard in zip(paths, shards, strict=True):
            read_shard([path], settings, common_folder(paths), shard)
        loans, panel, rejected = (Path(scratch, name) for name in ("loans", "panel", "rejected"))
        read = {path: path.read_bytes() for shard in shards for path in shard.iterdir()}
        summary, quality = clean_shards(shards, settings, loans, panel, rejected=rejected)
        assert all(path.read_bytes() == content for path, content in read.items())
        return summary, quality.to_csv(), *(p.read_bytes() for p in (loans, panel, rejected))


def clean_text(folder, text, **settings):
    path = folder / "pool.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return clean(folder, path, **settings)


def piped(width, fields):
    """A line of an agency's file, from its fields by position."""
    return "|".join(str(fields.get(n, "")) for n in range(1, width + 1)) + "\n"


def freddie_loan(loan, changes=()):
    """Made in November 2006, with the first payment in January 2007."""
    terms = {1: 720, 2: 200701, 4: 203612, 6: 0, 8: "P", 9: 80, 10: 30, 11: 100000, 12: 80, 13: 6}
    terms |= {16: "FRM", 17: "ND", 18: "SF", 20: loan, 21: "P", 22: 360, 31: "N"}
    return piped(32, terms | dict(changes))


def freddie_report(loan, age, status=0, changes=(), width=32):
    month = 200701 + 100 * ((age - 1) // 12) + (age - 1) % 12
    fields = {1: loan, 2: month, 3: 100000 - 100 * age, 4: status, 5: age, 11: 6}
    return piped(width, fields | dict(changes))


def clean_freddie(folder, loans, reports, **settings):
    (folder / "orig.txt").write_text("".join(loans))
    (folder / "perf.txt").write_text("".join(reports))
    return clean(folder, folder / "orig.txt", folder / "perf.txt", **settings)
