"""Settings for reading and cleaning a loan tape."""

import codecs
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from mortgagelab.config.base import Month, Section, UserPath, as_list

DefaultDefinition = Literal["foreclosure", "90-days", "180-days", "disposition"]
Unit = Literal["fraction", "percent", "basis_points", "months", "years", "days", "thousands"]


def _known_encoding(name: str) -> str:
    try:
        return name if name == "auto" else codecs.lookup(name).name
    except LookupError:
        raise ValueError("should be auto or an encoding such as cp1251") from None


def _as_text(value: Any) -> Any:
    """YAML reads a code such as 0, or a month, as something other than text."""
    return value if value is None or isinstance(value, dict | list) else str(value)


Text = Annotated[str, BeforeValidator(_as_text)]


class TapeSettings(Section):
    format: Literal["auto", "freddie", "fannie", "dcr", "table"]
    files: Annotated[list[UserPath], BeforeValidator(as_list)]
    default_definition: DefaultDefinition
    forbearance_is_default: bool = False
    deduct_make_whole: bool = False
    cure_months: Annotated[int, Field(ge=1)]
    anomaly_threshold: Annotated[float, Field(gt=0)]
    shard_mb: Annotated[float, Field(ge=0)]
    encoding: Annotated[str, AfterValidator(_known_encoding)]
    decimal: Literal["auto", "point", "comma"]
    date_order: Literal["auto", "mdy", "dmy"]
    sheet: Text | None
    columns: dict[Text, Text | None]
    codes: dict[str, dict[Text, Text]]
    units: dict[str, Unit]
    assume: dict[str, Text]
    period_months: Literal["auto", 1, 3, 6, 12]
    snapshot_month: Month | None
    observed_from: Month | None
