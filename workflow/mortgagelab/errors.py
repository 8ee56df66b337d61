"""How the library tells its user about problems."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

NOTICES = logging.getLogger("mortgagelab.notices")


class InputError(ValueError):
    """A problem that the user can mend. The message names the place, the cause and the remedy."""


def notice(message: str) -> None:
    """Report an assumption or omission that does not stop the run. The report lists them all."""
    NOTICES.warning(message)


@contextmanager
def quietly() -> Iterator[None]:
    """Hold back the notices of a side calculation, which would be taken for the main one's."""
    before, NOTICES.disabled = NOTICES.disabled, True
    try:
        yield
    finally:
        NOTICES.disabled = before
