"""Default by LTV band."""

from typing import Any

import pandas as pd

from mortgagelab.config import Config
from mortgagelab.figures.hazards import ltv_bands, ltv_bands_by_year
from mortgagelab.report.chapter import Chapter

TITLE = "Default by LTV"
_FEWEST_DEFAULTS = 5


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    bands, by_year = pd.read_csv(inputs.bands), pd.read_csv(inputs.by_year)
    ltv = "Combined LTV" if config.bands.ltv == "combined_ltv" else "LTV"
    chapter.text(
        f"{ltv} is the debt at the start of a period over the house's value, indexed by its metro, "
        "else its state, else the nation. The last band holds every higher LTV too."
    )
    caption = (
        f"Defaults per loan-month, with {config.bands.confidence:.0%} intervals. The scale may cut "
        "off the widest."
    )
    chapter.figure("overall", ltv_bands(bands), caption, bands)
    chapter.figure(
        "by_year",
        ltv_bands_by_year(by_year, bands, _FEWEST_DEFAULTS),
        f"The same by calendar year, for bands with at least {_FEWEST_DEFAULTS} defaults.",
        by_year,
    )
    formats = dict.fromkeys(["monthly_pd", "pd_low", "pd_high"], ".3%") | dict.fromkeys(
        ["ltv_low", "ltv_high"], ".0%"
    )
    chapter.table("bands", bands, "The bands as a table.", formats, folded=True)
