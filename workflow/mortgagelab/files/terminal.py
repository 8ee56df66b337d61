"""Accounts of files in plain text, for a terminal."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from logging.handlers import BufferingHandler

from mortgagelab.errors import NOTICES


@contextmanager
def hearing_notices() -> Iterator[list[str]]:
    """When the block ends, the list holds the notices that were given in it, wrapped."""
    heard, lines = BufferingHandler(10_000), list[str]()
    NOTICES.addHandler(heard)
    try:
        yield lines
    finally:
        NOTICES.removeHandler(heard)
    messages = dict.fromkeys(record.getMessage() for record in heard.buffer)
    lines += (textwrap.fill(message, 96, subsequent_indent="  ") for message in messages)


def as_text(sections: Mapping[str, Iterable[str]]) -> str:
    """Each section that has any lines, under its title."""
    texts = {title: "\n".join(lines) for title, lines in sections.items()}
    whole = "\n\n".join(f"{t}\n{textwrap.indent(text, '  ')}" for t, text in texts.items() if text)
    # A file's own text must not steer the terminal.
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in whole)
