"""Settings for the paths along which the pool is run."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, ValidationInfo

from mortgagelab.config.base import as_list, from_config_folder


def names_file(entry: str) -> bool:
    return (
        entry.lower().endswith((".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"))
        or "/" in entry
        or "\\" in entry
    )


def _locate(entry: str, info: ValidationInfo) -> str:
    return from_config_folder(entry, info) if names_file(entry) else entry


ScenarioList = Annotated[list[Annotated[str, AfterValidator(_locate)]], BeforeValidator(as_list)]
# By name and quantity: pairs of the months after as_of and a value.
Stresses = dict[str, dict[str, list[tuple[int, float]]]]
