"""Tell quickly what a tape's files hold."""

import re
from collections.abc import Sequence

from mortgagelab.config.tape import TapeSettings
from mortgagelab.files.text import first_lines
from mortgagelab.tape.schema import TapeKind


def tape_kind(paths: Sequence[str], settings: TapeSettings) -> TapeKind:
    alone = all(freddie_part(path) == "origination" for path in paths)
    return "originations" if alone else "panel"


def freddie_part(path: str) -> str | None:
    if path.endswith(".parquet"):
        import pyarrow.parquet as pq

        return "origination" if len(pq.read_schema(path).names) >= 31 else None
    for line in first_lines(path):
        fields = line.split("|")
        if len(fields) == 32 and re.fullmatch(r"\d{6}", fields[1]):
            return "origination" if re.fullmatch(r"\d{6}", fields[3]) else "performance"
    return None
