"""Settings for reading the economic series."""

from typing import Any, Literal

from pydantic import NonNegativeInt

from mortgagelab.config.base import Section, UserPath, as_list

Folders: Any = UserPath | list[UserPath] | None


class MacroSettings(Section):
    dir: Folders
    max_carry_months: NonNegativeInt
    house_prices: Literal["auto", "fmhpi"]


def macro_folders(settings: MacroSettings) -> list[str]:
    """The folders that macro.dir names, once each."""
    return list(dict.fromkeys(as_list(settings.dir) or []))
