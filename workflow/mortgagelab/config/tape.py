"""Settings for reading and cleaning a loan tape."""

from typing import Annotated, Literal

from pydantic import BeforeValidator

from mortgagelab.config.base import Section, UserPath, as_list

DefaultDefinition = Literal["foreclosure", "90-days", "180-days", "disposition"]


class TapeSettings(Section):
    format: Literal["auto", "freddie", "dcr"]
    files: Annotated[list[UserPath], BeforeValidator(as_list)]
    columns: dict[str, str]
    default_definition: DefaultDefinition
