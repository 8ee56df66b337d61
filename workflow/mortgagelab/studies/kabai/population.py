"""The loans that the study uses, and what the paper shows of them (sections 6.1 and 6.2)."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray
from mortgagelab.config.kabai import LoanFilter, VintageSettings
from mortgagelab.config.models import BandSettings
from mortgagelab.hazards.bands import band_of, estimate_bands, estimate_bands_by_year
from mortgagelab.seeds import stream
from mortgagelab.studies.kabai.behaviour import pool_thin_bands
from mortgagelab.studies.kabai.results import Tables
from mortgagelab.tape.tables import Panel

# All that the study reads of the described loans, whose whole table is large.
LOAN_COLUMNS = [
    *("origination", "first_payment", "first_period", "last_period", "outcome", "state"),
    *("price_region", "original_ltv", "original_cltv", "original_rate", "term_months"),
    "worst_delinquency",
]
TERMS = ["starting_ltv", "original_rate", "term_months"]
OUTCOMES = ["default", "prepaid", "removed", "active"]


def passes(loans: pd.DataFrame, wanted: LoanFilter) -> pd.Series:
    in_years = loans.origination.dt.year.between(wanted.first_vintage, wanted.last_vintage)
    return in_years & loans.state.isin(wanted.states) if wanted.states else in_years


def describe_filter(wanted: LoanFilter) -> str:
    states = ", ".join(wanted.states) or "all states"
    return f"{states}, vintages {wanted.first_vintage} to {wanted.last_vintage}"


def with_starting_ltv(loans: pd.DataFrame, combined: bool = True) -> pd.DataFrame:
    """The loans that can be run forward. All liens count as one loan, as in section 2.2."""
    ltv = np.fmax(loans.original_cltv, loans.original_ltv) if combined else loans.original_ltv
    table = loans.assign(starting_ltv=ltv, vintage=loans.origination.dt.year)
    return table.dropna(subset=[*TERMS, "origination"])


def draw_vintages(
    loans: pd.DataFrame, settings: VintageSettings, seed: int
) -> Iterator[tuple[int, pd.DataFrame, pd.DataFrame]]:
    """Each vintage that is large enough: its year, its loans, and one of them for each simulated
    house. No loan is drawn again before all have been drawn."""
    for vintage, rows in loans.groupby("vintage"):
        if len(rows) >= settings.min_loans:
            order = stream(seed, "kabai", "vintage", int(vintage)).permutation(len(rows))
            yield int(vintage), rows, rows.iloc[np.resize(order, settings.houses)]


def describe_defaults(loans: pd.DataFrame) -> Tables:
    """Figures 10 and 11: how the loans ended, and when the defaults came."""
    vintage = loans.origination.dt.year.rename("vintage")
    outcomes = pd.crosstab(vintage, loans.outcome).reindex(columns=OUTCOMES, fill_value=0)
    defaults = loans[loans.outcome == "default"]
    quarter = defaults.last_period.dt.to_period("Q").dt.start_time.rename("quarter")
    timing = defaults.groupby([vintage, quarter]).size().rename("defaults")
    return {"outcomes": outcomes.reset_index(), "default_timing": timing.reset_index()}


def count_by_year_and_band(panel: Panel, kept: BoolArray, settings: BandSettings) -> pd.DataFrame:
    """The kept loans' rows with a known LTV, added up to a small panel that has the same bands.

    Each of its rows is dated at the start of a year, and has the LTV of a band's middle.
    `unemployment` is a sum, over `unemployment_rows` rows.
    """
    parts = []
    for batch in panel.batches(
        ["loan", "period", "months", "defaulted", "unemployment", settings.ltv]
    ):
        rows = batch[kept[batch.loan] & batch[settings.ltv].notna()]
        amounts = (
            rows[["months", "defaulted"]]
            .astype(int)
            .assign(
                unemployment=rows.unemployment.astype(float),
                unemployment_rows=rows.unemployment.notna(),
                period=rows.period.to_numpy("datetime64[Y]"),
                band=band_of(rows[settings.ltv], settings.width, settings.count),
            )
        )
        parts.append(amounts.groupby(["period", "band"], as_index=False).sum())
    cells = pd.concat(parts).groupby(["period", "band"], as_index=False).sum()
    return cells.assign(**{settings.ltv: (cells.band + 0.5) * settings.width})


def tabulate_bands(cells: pd.DataFrame, settings: BandSettings, min_defaults: int) -> Tables:
    """From `count_by_year_and_band`: the bands, overall and by calendar year, and each year's
    defaults beside the bands'."""
    bands = pool_thin_bands(estimate_bands(cells, settings), min_defaults)
    years = (
        cells.assign(expected=bands.pooled_pd.to_numpy()[cells.band] * cells.months)
        .groupby(cells.period.dt.year.rename("year"))[
            ["months", "defaulted", "expected", "unemployment", "unemployment_rows"]
        ]
        .sum()
        .rename(columns={"months": "exposure", "defaulted": "defaults"})
    )
    years["unemployment"] /= years.pop("unemployment_rows")
    return {
        "bands": bands,
        "bands_by_year": estimate_bands_by_year(cells, settings),
        "years": years.reset_index(),
    }
