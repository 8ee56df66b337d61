"""Settings for reading and downloading the economic series."""

import re
from typing import Annotated, Literal
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
)

from mortgagelab.config.base import Section, UserPath, as_list


def _file_name(name: str) -> str:
    if not re.fullmatch(r"\w[\w .+-]*", name):
        raise ValueError("should be a file's name, without a folder")
    return name


def _web_address(address: str) -> str:
    parts = urlsplit(address)
    if parts.scheme not in ("http", "https") or not parts.hostname or re.search("[^!-~]", address):
        raise ValueError("should be an address that starts with https://, without spaces")
    return address


def _email(address: str) -> str:
    if not re.fullmatch("[!-~]+@[!-~]+", address):
        raise ValueError("should be an e-mail address")
    return address


FileName = Annotated[str, AfterValidator(_file_name)]
WebAddress = Annotated[str, AfterValidator(_web_address)]


class DownloadSettings(Section):
    files: dict[FileName, WebAddress | None]
    second_sources: dict[FileName, WebAddress | None] = Field(default_factory=dict)
    email: Annotated[str, AfterValidator(_email)] | None
    email_hosts: list[str]
    retries: NonNegativeInt
    wait_seconds: NonNegativeFloat
    timeout_seconds: PositiveFloat
    max_megabytes: PositiveFloat


class MacroSettings(Section):
    dir: Annotated[list[UserPath], BeforeValidator(as_list)] | None
    max_carry_months: NonNegativeInt
    house_prices: Literal["auto", "fmhpi", "purchase-only", "case-shiller", "expanded-data"]
    fed_prices: Literal["restated", "as-published"] = "restated"
    nation: str | None
    rates: Literal["auto", "percent", "fraction"]
    date_order: Literal["auto", "mdy", "dmy"]
    download: DownloadSettings


def macro_folders(settings: MacroSettings) -> list[str]:
    """The folders that macro.dir names, once each."""
    return list(dict.fromkeys(settings.dir or []))
