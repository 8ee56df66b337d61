"""Tell quickly what a tape's files hold."""

from collections.abc import Sequence

from mortgagelab.config.tape import TapeSettings
from mortgagelab.tape.schema import TapeKind


def tape_kind(paths: Sequence[str], settings: TapeSettings) -> TapeKind:
    """Both layouts that can be read follow loans through time."""
    return "panel"
