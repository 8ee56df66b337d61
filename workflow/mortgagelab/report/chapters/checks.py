"""The run's alarms."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.report.chapter import Chapter
from mortgagelab.validation.checks.alarms import describe_checks

TITLE = "Alarms"


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    alarms = pd.read_csv(inputs.alarms, dtype=str, keep_default_na=False)
    if len(alarms):
        count = f"{len(alarms)} alarm{'s' * (len(alarms) > 1)}"
        chapter.headline("Did the checks find anything?", count, alarms.detail.iloc[0])
        caption = "After an error, do not use the results. After a warning, first find out why."
        chapter.table("alarms", alarms, caption)
    else:
        chapter.text("No check raised an alarm.")
    chapter.text("The checks ask that these hold:")
    chapter.bullets([f"{name}: {asks}" for name, asks in describe_checks().items()])
