"""What all sections of the config share. Default values live in config/ alone."""

import datetime
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_validator,
)


class Section(BaseModel):
    # A step reads a few sections, and building the validators of all would slow its start.
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*", mode="wrap")
    @classmethod
    def _truth_is_no_number(cls, given: Any, validate: Callable[[Any], Any]) -> Any:
        value = validate(given)
        if isinstance(given, bool) and type(value) in (int, float):
            raise ValueError("should be a number")
        return value


def month_or(*words: str) -> Callable[[Any], str]:
    """A validator for a month written as 2007-12, a date in that month, or one of the words."""

    def check(value: Any) -> str:
        if isinstance(value, datetime.date):
            return f"{value:%Y-%m}"
        text = str(value).strip().lower()
        if text in words:
            return text
        match = re.fullmatch(r"(\d{4})[-/](0?[1-9]|1[0-2])([-/]\d\d?)?", text)
        if not match:
            raise ValueError("should be " + " or ".join(["a month such as 2007-12", *words]))
        return f"{match[1]}-{int(match[2]):02d}"

    return check


def from_config_folder(path: str, info: ValidationInfo) -> str:
    if not path.strip():
        raise ValueError("should name a file or folder")
    folder = (info.context or {}).get("folder", Path.cwd())
    if "\\" in path and not (folder / path).exists():
        path = path.replace("\\", "/")  # written on Windows
    return str((folder / os.path.expanduser(path)).resolve())  # noqa: PTH111


def as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


Month = Annotated[str, BeforeValidator(month_or())]
UserPath = Annotated[str, AfterValidator(from_config_folder)]
Share = Annotated[float, Field(ge=0, le=1)]
Seed = Annotated[int, Field(ge=0)]
