"""What a check may look at, and what it may say."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.simulation.models import LoanModels


@dataclass(frozen=True)
class Evidence:
    config: Config
    pool: pd.DataFrame
    quality: pd.DataFrame  # tape/quality.csv
    models: LoanModels
    history: MacroHistory
    economy: EconomyModel
    losses: Mapping[str, float]  # by scenario, as shares of the balance


class Alarm(NamedTuple):
    subject: str
    level: Literal["error", "warning"]  # do not use the results, or find out why first
    detail: str
