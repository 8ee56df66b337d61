"""Reach the files inside compressed files and archives, without writing them anywhere."""

import bz2
import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Any, Literal

from mortgagelab.errors import InputError
from mortgagelab.files import limits

_COMPRESSED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZh91AY": bz2, b"\xfd7zXZ": lzma}
_WORKBOOK_MEMBERS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_PAPERWORK = re.compile(r"(\.|~\$|thumbs\.db).*|.*\.(pdf|docx?|md|html?|rtf)", re.IGNORECASE)
_PAPER_NAME = re.compile(r"(read.?me|licen[cs]e).*", re.IGNORECASE)
_CONTAINERS = (*_COMPRESSED, b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0")
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass(frozen=True)
class Source:
    """A file on disk, or one that is reached from it by opening each layer in turn."""

    path: str
    layers: tuple[str | bytes, ...] = ()  # a zip member's name, or a compression's signature
    form: Literal["text", "workbook", "parquet"] = "text"

    @property
    def name(self) -> str:
        return "/".join([self.path, *(layer for layer in self.layers if isinstance(layer, str))])

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with ExitStack() as stack:
                file: IO[bytes] = stack.enter_context(Path(self.path).open("rb"))
                for layer in self.layers:
                    file = stack.enter_context(self._enter(file, layer))
                yield file
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or error
            remedy = " It may be damaged or cut short: fetch it again." if self.layers else ""
            raise InputError(f"{self.name}: cannot be read ({cause}).{remedy}") from error

    def blocks(self, size: int) -> Iterator[bytes]:
        with self.open() as file:
            packed, unpacked = Path(self.path).stat().st_size, 0
            while block := file.read(size):
                unpacked += len(block)
                limits.check_expansion(self.name, packed, unpacked)
                yield block

    def _enter(self, file: IO[bytes], layer: str | bytes) -> IO[bytes]:
        if isinstance(layer, bytes):
            return _COMPRESSED[layer].open(file)
        try:
            return zipfile.ZipFile(file).open(layer)
        except RuntimeError as error:
            raise InputError(
                f"{self.name}: has a password or an unusual compression. Unzip it first."
            ) from error


def is_paperwork(name: str) -> bool:
    """Whether a name is like that of a guide, a licence or an operating system's own file."""
    base = PurePosixPath(name).name
    return "__MACOSX/" in name or bool(_PAPERWORK.fullmatch(base) or _PAPER_NAME.fullmatch(base))


def holds_no_data(source: Source) -> bool:
    """Documents are known by their format, and plain text by having no rows of figures."""
    base = PurePosixPath(source.name).name
    if "__MACOSX/" in source.name or _PAPERWORK.fullmatch(base):
        return True
    with source.open() as file:
        start = file.read(1 << 13)
    if start.startswith(_CONTAINERS):
        return False
    lines = start.replace(b"\0", b"").splitlines()
    rows = [line for line in lines if len(re.findall(rb"\d[\d.]*", line)) > 1]
    if any(3 * sum(mark in row for row in rows) >= max(len(lines), 1) for mark in b",;|\t"):
        return False
    # A server's error page in place of a download is no paperwork.
    is_prose = len(start.split()) > 30 and b"<" not in start[:100] and 10 * len(rows) < len(lines)
    return bool(_PAPER_NAME.fullmatch(base)) or (is_prose and not base.lower().endswith("sv"))


def unpack(path: str | Path) -> Iterator[Source]:
    """The data files that a path holds, told by content and not by name."""
    waiting, members, unpacked = [Source(str(path))], 0, 0
    while waiting:
        source = waiting.pop()
        if len(source.layers) > limits.NESTING:
            raise InputError(
                f"{path}: holds archives more than {limits.NESTING} deep, which is the limit. "
                "Unpack it first."
            )
        with source.open() as file:
            start = file.read(8)
            entries = _entries(source, file) if start[:4] == b"PK\x03\x04" else []
        members, unpacked = members + len(entries), unpacked + sum(e.file_size for e in entries)
        if members > limits.MEMBERS:
            raise InputError(f"{path}: holds over {limits.MEMBERS:,} files, which is the limit.")
        limits.check_expansion(str(path), Path(path).stat().st_size, unpacked)
        names = sorted(entry.filename for entry in entries if not entry.is_dir())
        if signature := next((mark for mark in _COMPRESSED if start.startswith(mark)), None):
            waiting.append(Source(source.path, (*source.layers, signature)))
        elif _WORKBOOK_MEMBERS & set(names) or start[:4] == b"\xd0\xcf\x11\xe0":
            yield Source(source.path, source.layers, "workbook")
        elif entries:
            inside = [Source(source.path, (*source.layers, name)) for name in reversed(names)]
            waiting += [member for member in inside if not holds_no_data(member)]
        else:
            yield Source(source.path, source.layers, "parquet" if start[:4] == b"PAR1" else "text")


def _entries(source: Source, file: IO[bytes]) -> list[zipfile.ZipInfo]:
    try:
        return zipfile.ZipFile(file).infolist()
    except zipfile.BadZipFile as error:
        raise InputError(
            f"{source.name}: is a zip file or workbook that was cut short. Fetch it again."
        ) from error
