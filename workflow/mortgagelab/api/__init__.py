"""The Python interface: a front on the functions that the workflow's steps call."""

import logging

from mortgagelab.errors import NOTICES


class _Printer(logging.Handler):
    """Prints each notice once, unless the program has its own logging."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if not logging.getLogger().handlers and (text := record.getMessage()) not in self._said:
            self._said.add(text)
            print(f"Note: {text}")


NOTICES.addHandler(_Printer())
