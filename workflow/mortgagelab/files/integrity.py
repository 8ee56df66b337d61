"""Checksums, and writes that happen in full or not at all."""

import hashlib
import os
from pathlib import Path


def checksum(path: Path) -> str:
    """SHA-256, as sha256sum prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def write_atomically(path: Path, text: str) -> None:
    """A file that already holds the text keeps its time, so that nothing is rerun for it."""
    content = text.encode()
    if path.is_file() and path.read_bytes() == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    staged = path.with_name(f".{path.name}.{os.getpid()}")
    staged.write_bytes(content)
    staged.replace(path)
