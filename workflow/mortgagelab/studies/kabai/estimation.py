"""From a tape to the behaviour that prices the products: filter, bands, backtest, look-back."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, IntArray
from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.config.models import BandSettings
from mortgagelab.errors import notice
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.backtest import compare_models, gather_vintages
from mortgagelab.studies.kabai.behaviour import BandBehaviour, pool_thin_bands, read_bands
from mortgagelab.studies.kabai.population import (
    count_by_year_and_band,
    describe_defaults,
    describe_filter,
    passes,
    tabulate_bands,
    with_starting_ltv,
)
from mortgagelab.studies.kabai.results import Tables
from mortgagelab.tape.tables import Panel


@dataclass(frozen=True)
class Tape:
    loans: pd.DataFrame  # described, with at least LOAN_COLUMNS; the panel's `loan` is a row of it
    panel: Panel  # of factors


def estimate_behaviour(
    tape: Tape | None,
    history: MacroHistory,
    settings: KabaiSettings,
    bands: BandSettings,
    seed: int,
) -> Tables:
    """Whichever tables the inputs allow; none without a tape that has defaults or a bands file."""
    own = settings.behaviour
    tables: Tables = {}
    defaults, step = _scan(tape, bands.ltv) if tape else (np.zeros(0, int), 1)
    selected = _select(tape.loans, defaults, settings) if tape else None
    if tape and selected:
        kept, source = selected
        tables |= describe_defaults(tape.loans[kept])
        if not own.bands_file:
            cells = count_by_year_and_band(tape.panel, kept, bands)
            tables |= tabulate_bands(cells, bands, own.min_band_defaults)
    if own.bands_file:
        tables["bands"] = pool_thin_bands(read_bands(own.bands_file), own.min_band_defaults)
        source = "kabai.behaviour.bands_file"
    if not tables:
        return tables
    fitted = 0
    if tape and selected:
        loans = with_starting_ltv(tape.loans[kept], bands.ltv == "combined_ltv")
        if vintages := list(gather_vintages(loans, history, step, settings, seed)):
            tables |= compare_models(vintages, BandBehaviour.from_bands(tables["bands"]), step)
            fitted = int(tables["models"].set_index("model").parameter["bands_with_trend"])
    if own.lookback_months == "fit" and not fitted:
        notice("With no backtest to fit a look-back to, Kabai's borrowers follow no price trend.")
    lookback = fitted if own.lookback_months == "fit" else own.lookback_months
    about = {"source": source, "lookback_months": lookback}
    return tables | {"behaviour": pd.DataFrame([about])}


def _scan(tape: Tape, ltv: str) -> tuple[IntArray, int]:
    """Each loan's defaults with a known LTV, and the months in the panel's period."""
    defaults, step = np.zeros(len(tape.loans), int), 1
    for batch in tape.panel.batches(["loan", "months", "defaulted", ltv]):
        np.add.at(defaults, batch.loan[(batch.defaulted > 0) & batch[ltv].notna()], 1)
        step = int(batch.months.to_numpy().max(initial=step))
    return defaults, step


def _select(
    loans: pd.DataFrame, defaults: IntArray, settings: KabaiSettings
) -> tuple[BoolArray, str] | None:
    """The loans that pass the filter, else all, if they have enough defaults."""
    fewest, wanted = settings.behaviour.min_defaults, describe_filter(settings.loans)
    kept = passes(loans, settings.loans).to_numpy()
    if (found := defaults[kept].sum()) >= fewest:
        return kept, f"{kept.sum():,} loans of the tape ({wanted})"
    if defaults.sum() < fewest:
        return None
    notice(
        f"kabai.loans ({wanted}) leaves {found:,} defaults, and kabai.behaviour.min_defaults is "
        f"{fewest:,}: the whole tape stands in."
    )
    return np.ones_like(kept), f"all {len(loans):,} loans of the tape"
