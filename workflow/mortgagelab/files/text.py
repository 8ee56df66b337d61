"""Open text files, compressed or not."""

import codecs
import gzip
import io
from itertools import islice
from pathlib import Path
from typing import IO, Any

from mortgagelab.errors import InputError


def open_text(path: str | Path) -> IO[str]:
    with Path(path).open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
    binary: Any = gzip.open(path) if compressed else Path(path).open("rb")  # noqa: SIM115
    wide = binary.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return io.TextIOWrapper(binary, encoding="utf-16" if wide else "utf-8-sig", errors="replace")


def first_lines(path: str | Path, count: int = 20) -> list[str]:
    """The first lines that are not blank."""
    try:
        with open_text(path) as file:
            return list(islice((line.rstrip("\n") for line in file if line.strip()), count))
    except (OSError, EOFError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from error
