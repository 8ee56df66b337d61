"""What one stage's checks found, stored with enough to tell later whether it still holds."""

import hashlib
import io
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Self

import pandas as pd
from pydantic import Field

from mortgagelab.config import Config
from mortgagelab.errors import InputError
from mortgagelab.stored import Stored
from mortgagelab.validation.checks.findings import Finding

_NAMES = dict.fromkeys(("scenario", "factor", "tranche", "rating", "group"), str)
_TAIL_BYTES = 2**20


class Stage(Stored):
    findings: list[Finding]
    tables: dict[str, str] = Field(default_factory=dict)  # as CSV
    sources: dict[str, str] = Field(default_factory=dict)  # the run's files that it read: stamps
    settings: dict[str, Any] = Field(default_factory=dict)  # the sections that it was made under

    @classmethod
    def of(
        cls,
        findings: Iterable[Finding],
        inputs: Iterable[str] = (),
        settings: str = "{}",
        **tables: pd.DataFrame,
    ) -> Self:
        """Of the `inputs`, only the results in the run's folder, the current one, are stamped."""
        results = [name for name in inputs if not name.startswith(("/", ".snakemake"))]
        return cls(
            findings=list(findings),
            tables={name: table.to_csv(index=False) for name, table in tables.items()},
            sources={name: _stamp(Path(name)) for name in results},
            settings=json.loads(settings),
        )

    def table(self, name: str) -> pd.DataFrame:
        text = io.StringIO(self.tables[name])
        return pd.read_csv(
            text, dtype=_NAMES, keep_default_na=False, na_values="", float_precision="round_trip"
        )


def current_stages(results: Path, config: Config) -> tuple[list[Stage], list[str]]:
    """The stages in a run's folder that still hold, and the names of those that are out of date,
    because a file that they read or one of their settings has changed."""
    settings, current, outdated = config.model_dump(mode="json"), [], []
    for path in sorted(results.glob("checks/stages/*.json")):
        try:
            stage = Stage.load(path)
        except InputError:  # from another version
            outdated.append(path.stem)
            continue
        same_files = all(_stamp(results / name) == was for name, was in stage.sources.items())
        if same_files and all(settings.get(name) == was for name, was in stage.settings.items()):
            current.append(stage)
        else:
            outdated.append(path.stem)
    return current, outdated


def _stamp(path: Path) -> str:
    """By content, as Snakemake reruns nothing for a file that was written again unchanged. The end
    of a large Parquet file holds the sizes and ranges of all its parts."""
    if not path.is_file():
        return ""
    size = path.stat().st_size
    with path.open("rb") as file:
        file.seek(max(size - _TAIL_BYTES, 0))
        return f"{size} {hashlib.sha256(file.read()).hexdigest()[:16]}"
