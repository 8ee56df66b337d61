"""The JSON form of fitted models and other records."""

import json
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, ValidationError

from mortgagelab.errors import InputError


class Record(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    def __eq__(self, other: object) -> bool:
        """By fields alone. Pydantic would also compare cached arrays, and fail on them."""
        fields = type(self).model_fields
        same_type = type(other) is type(self)
        return same_type and all(getattr(self, name) == getattr(other, name) for name in fields)


class Stored(Record):
    """A record with a file of its own. A subclass raises the default version when it changes."""

    format_version: int = 1

    def save(self, path: str | Path) -> None:
        Path(path).write_text(self.model_dump_json(indent=1) + "\n", encoding="utf-8")

    @classmethod
    def load(cls, path: str | Path) -> Self:
        try:
            content = json.loads(Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"{path}: cannot be read ({error.strerror}).") from error
        except ValueError as error:
            raise InputError(f"{path}: not valid JSON ({error}).") from error
        version = content.get("format_version") if isinstance(content, dict) else None
        if isinstance(version, int) and version > cls.model_fields["format_version"].default:
            raise InputError(f"{path}: format {version} is from a newer mortgagelab. Upgrade it.")
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"]))
            raise InputError(
                f"{path}: not a {cls.__name__} file ({place}: {first['msg']})."
            ) from error
