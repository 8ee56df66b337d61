"""Settings for the paths along which the pool is run."""

from typing import Literal

ScenarioList = list[Literal["history"]]
Stresses = dict[str, str]
