"""Compare a run's files with a manifest: its own, or another run's."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.errors import InputError
from mortgagelab.files.integrity import checksum
from mortgagelab.launcher.manifest import MANIFEST, Manifest, flattened, is_path, output_files

# Drawn from the tables, and may hold dates, paths or the machine's fonts.
_PRESENTATION = (".html", ".ipynb", ".pdf", ".png", ".svg", ".xlsx")
# A published replication has its scorecard at the top. Its pages are written from that.
_SCORECARD, _PAGES = "scorecard.csv", (".md", ".tex")
_NEED_REAL_DATA = ("real-data/", "findings.csv")
_MOST_ROWS_SHOWN = 20
_TABLE_READERS = {
    ".csv": lambda path: pd.read_csv(path, float_precision="round_trip"),
    ".parquet": pd.read_parquet,
    ".json": lambda path: pd.DataFrame([dict(flattened(json.loads(path.read_bytes())))]),
}


@dataclass
class Verdict:
    matching: int = 0
    differences: list[str] = field(default_factory=list)
    # What may explain a difference, but is none in the results.
    remarks: list[str] = field(default_factory=list)


def verify_run(results: Path, manifest: Path | None = None, tolerance: float = 0.0) -> Verdict:
    """Every file is read afresh. `tolerance` needs the other run's tables beside its manifest."""
    own = _load(results / MANIFEST)
    source = manifest / MANIFEST if manifest and manifest.is_dir() else manifest
    is_own = source is None or source.resolve() == (results / MANIFEST).resolve()
    source = source or results / MANIFEST
    expected, files, verdict = _load(source), output_files(results), Verdict()
    published = _SCORECARD in expected.outputs
    presentation = _PRESENTATION + _PAGES * published
    without_data = published and bool(expected.inputs) and not own.inputs
    for name, recorded in expected.outputs.items():
        other = source.parent / name
        if without_data and name.startswith(_NEED_REAL_DATA):
            continue
        if name not in files:
            verdict.differences.append(f"missing: {name}")
        elif checksum(files[name]) == recorded:
            verdict.matching += 1
        elif not is_own and (name.endswith(presentation) or name.startswith("notices/")):
            verdict.remarks.append(f"presentation differs: {name}")
        elif name == _SCORECARD and other.is_file() and checksum(other) == recorded:
            _compare_scorecards(files[name], other, tolerance, without_data, verdict)
        elif other.suffix in _TABLE_READERS and other.is_file() and checksum(other) == recorded:
            gap = _largest_gap(files[name], other)
            verdict.matching += gap <= tolerance
            size = f"by up to {gap:.2g}" if np.isfinite(gap) else "in shape or text"
            found = verdict.remarks if gap <= tolerance else verdict.differences
            found.append(f"differs {size}: {name}")
        else:
            verdict.differences.append(f"differs: {name}")
    verdict.remarks += [f"not in the manifest: {n}" for n in files if n not in expected.outputs]
    if is_own:
        _check_inputs_on_disk(own, verdict)
    elif without_data:
        skipped = sum(name.startswith(_NEED_REAL_DATA) for name in expected.outputs)
        verdict.remarks.append(f"not checked, as they need real data: {skipped} files")
    else:
        _compare_origins(own, expected, verdict)
    return verdict


def _load(path: Path) -> Manifest:
    if not path.is_file():
        raise InputError(f"{path}: no such manifest. A finished run has one in results/<name>/.")
    return Manifest.load(path)


def _check_inputs_on_disk(manifest: Manifest, verdict: Verdict) -> None:
    for path, recorded in manifest.inputs.items():
        if not Path(path).is_file():
            verdict.remarks.append(f"input not here to check: {path}")
        elif checksum(Path(path)) != recorded:
            verdict.differences.append(f"input changed since the run: {path}")


def _compare_origins(own: Manifest, expected: Manifest, verdict: Verdict) -> None:
    """Inputs are compared by content, since two machines keep them in different places."""
    for one, other, text in ((expected, own, "not used here"), (own, expected, "used only here")):
        sums = set(other.inputs.values())
        verdict.differences += [
            f"input {text}: {p}" for p, s in one.inputs.items() if s not in sums
        ]
    verdict.remarks += _changes("setting", _settings(own), _settings(expected))
    verdict.remarks += _changes("code", own.code, expected.code)
    shared = {name: own.environment[name] for name in own.environment.keys() & expected.environment}
    verdict.remarks += _changes("version of", shared, {n: expected.environment[n] for n in shared})


def _settings(manifest: Manifest) -> dict[str, Any]:
    return {key: value for key, value in flattened(manifest.config) if not is_path(value)}


def _changes(kind: str, here: Mapping[str, Any], there: Mapping[str, Any]) -> list[str]:
    return [
        f"{kind} {key}: {here.get(key)} here, {there.get(key)} in the manifest"
        for key in sorted({*here, *there})
        if here.get(key) != there.get(key)
    ]


def _compare_scorecards(
    ours: Path, theirs: Path, tolerance: float, without_data: bool, verdict: Verdict
) -> None:
    """Row by row, since each has its own units. A verdict must be the same. A value may differ by
    `tolerance` times its size, or times the row's own tolerance if that is larger."""
    keys = ["paper", "exhibit", "item", "reading"]
    left, right = (pd.read_csv(path, dtype=dict.fromkeys(keys, str)) for path in (ours, theirs))
    if without_data:
        real = right[right.data == "real"]
        verdict.remarks.append(f"not checked, as they need real data: {len(real)} scorecard rows")
        # Synthetic loans stood in here, and may test items that the real ones could not.
        right = right[right.data.notna() & (right.data != "real")]
        expected = left.set_index(keys).index.isin(right.set_index(keys).index)
        left = left[expected | (left.data == "paper")]
    rows = left.merge(right, "outer", keys, suffixes=("", "_then"))
    same = rows.verdict == rows.verdict_then
    for name in ("published", "reproduced", "tolerance"):
        now, then = rows[name], rows[f"{name}_then"]
        allowed = tolerance * np.maximum(then.abs(), rows.tolerance_then)
        same &= ((now - then).abs() <= allowed) | (now.isna() & then.isna())
    verdict.matching += int(same.all())
    verdict.differences += [
        f"differs: {_SCORECARD}, {row.paper}, {row.exhibit}, {row.item}, {row.reading}: "
        f"{row.reproduced:.7g} ({row.verdict}) here, "
        f"{row.reproduced_then:.7g} ({row.verdict_then}) before"
        for row in rows[~same].head(_MOST_ROWS_SHOWN).itertuples()
    ]
    if (more := (~same).sum() - _MOST_ROWS_SHOWN) > 0:
        verdict.differences.append(f"differs: {_SCORECARD}, in {more} more rows")


def _largest_gap(ours: Path, theirs: Path) -> float:
    """The largest difference of two tables' numbers, over the largest size in their column."""
    try:
        left, right = (_TABLE_READERS[ours.suffix](path) for path in (ours, theirs))
    except (ValueError, OSError):
        return np.inf
    numeric = left.select_dtypes("floating").columns
    alike = left.shape == right.shape and left.dtypes.equals(right.dtypes)
    if not alike or not left.drop(columns=numeric).equals(right.drop(columns=numeric)):
        return np.inf
    a, b = (table[numeric].to_numpy(float, na_value=np.nan) for table in (left, right))
    scale = np.where(np.isfinite(b), np.abs(b), 0).max(axis=0, initial=0)
    with np.errstate(all="ignore"):
        gaps = np.where((a == b) | (np.isnan(a) & np.isnan(b)), 0, np.abs(a - b) / scale)
    return float(np.where(np.isnan(gaps), np.inf, gaps).max(initial=0))
