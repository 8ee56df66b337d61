"""Read text files in the encodings that people save them in."""

import codecs
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from mortgagelab.errors import InputError
from mortgagelab.files import limits
from mortgagelab.files.archives import Source

_WESTERN = "mortgagelab-cp1252"


def _as_western(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


# Bytes that are not UTF-8 are read as Windows-1252, so a file may even mix the two.
codecs.register_error(_WESTERN, _as_western)


class TextBlocks:
    """A file as blocks of whole lines in UTF-8, each with the number of its first line.

    `encoding` is that of text which is not Unicode. If it is "auto", Windows-1252 is taken, and
    `guessed` says so.
    """

    def __init__(self, source: Source, encoding: str, size: int) -> None:
        self._source, self._encoding, self._size = source, encoding, size
        self.guessed = False

    def __iter__(self) -> Iterator[tuple[int, bytes]]:
        line, rest = 1, b""
        for block in self._narrow_blocks():
            text = rest + block
            held = b"\r" if text.endswith(b"\r") else b""  # its \n may open the next block
            text = text.removesuffix(held)
            if b"\r" in text:
                text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            self._check_lengths(text, line)
            end = _end_of_records(text)
            rest = text[end:] + held
            if end:
                yield line, self._as_utf8(text[:end], line)
                line += int(np.count_nonzero(np.frombuffer(text, np.uint8, end) == ord("\n")))
        if rest.strip():
            yield line, self._as_utf8(rest.rstrip(b"\r\n\x1a") + b"\n", line)

    def _narrow_blocks(self) -> Iterator[bytes]:
        blocks = self._source.blocks(self._size)
        first = next(blocks, b"")
        if wide := _wide_encoding(first[:4]):
            texts = codecs.iterdecode(chain([first], blocks), wide, "replace")
            yield from (text.encode() for text in texts)
            return
        if first.startswith((b"%PDF", b"7z\xbc", b"Rar!")) or first[257:262] == b"ustar":
            raise InputError(
                f"{self._source.name}: is not text, Excel or Parquet, plain or in a gz or zip "
                "file. Unpack it, or save it as CSV."
            )
        yield first
        yield from blocks

    def _check_lengths(self, text: bytes, line: int) -> None:
        start = 0
        while start + limits.LINE_BYTES < len(text):
            end = text.rfind(b"\n", start, start + limits.LINE_BYTES + 1)
            if end < 0:
                line += text.count(b"\n", 0, start)
                raise InputError(
                    f"{self._source.name}, line {line}: is longer than {limits.LINE_BYTES:,} "
                    "bytes, which is the limit. A table has one row to a line."
                )
            start = end + 1

    def _as_utf8(self, text: bytes, line: int) -> bytes:
        text = text.replace(b"\0", b"")
        if text.isascii():
            return text
        try:
            decoded = text.decode()
        except UnicodeDecodeError:
            decoded = self._decode_legacy(text, line)
        return decoded.replace("\ufeff", "").encode()

    def _decode_legacy(self, text: bytes, line: int) -> str:
        if self._encoding == "auto":
            self.guessed = True
            return text.decode("utf-8", _WESTERN)
        try:
            return text.decode(self._encoding)
        except UnicodeDecodeError as error:
            line += text.count(b"\n", 0, error.start)
            raise InputError(
                f"{self._source.name}, line {line}: is not text in {self._encoding}. "
                "Correct tape.encoding, or save the file as UTF-8."
            ) from error


def _wide_encoding(start: bytes) -> str | None:
    if start in (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE):
        return "utf-32"
    if start[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
        return "utf-16"
    zeros = tuple(n for n, byte in enumerate(start) if byte == 0)
    return "utf-16-le" if zeros == (1, 3) else "utf-16-be" if zeros == (0, 2) else None


def _end_of_records(text: bytes) -> int:
    """The end of the last whole line, or of one just before it if that is inside quotes."""
    last = end = text.rfind(b"\n") + 1
    quotes = text.count(b'"', 0, end) if b'"' in text else 0
    for _ in range(50):
        if quotes % 2 == 0:
            return end
        previous = text.rfind(b"\n", 0, end - 1) + 1
        quotes, end = quotes - text.count(b'"', previous, end), previous
    return last
