"""From a tape to the behaviour that prices the products: filter, bands, backtest, look-back."""

from dataclasses import dataclass

import pandas as pd

from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.config.models import BandSettings
from mortgagelab.errors import notice
from mortgagelab.macro.history import MacroHistory
from mortgagelab.studies.kabai.backtest import compare_models, gather_vintages
from mortgagelab.studies.kabai.behaviour import BandBehaviour, pool_thin_bands, read_bands
from mortgagelab.studies.kabai.population import (
    describe_defaults,
    describe_filter,
    passes,
    tabulate_bands,
    with_starting_ltv,
)
from mortgagelab.studies.kabai.results import Tables

PANEL_COLUMNS = ["loan", "period", "months", "defaulted", "unemployment"]


@dataclass(frozen=True)
class Tape:
    loans: pd.DataFrame  # described
    panel: pd.DataFrame  # factors: PANEL_COLUMNS and the bands' LTV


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
    selected = _select(tape, settings, bands.ltv) if tape else None
    if selected:
        tape, source = selected
        tables |= describe_defaults(tape.loans)
        if not own.bands_file:
            tables |= tabulate_bands(tape.panel, bands, own.min_band_defaults)
    if own.bands_file:
        tables["bands"] = pool_thin_bands(read_bands(own.bands_file), own.min_band_defaults)
        source = "kabai.behaviour.bands_file"
    if not tables:
        return tables
    fitted = 0
    if tape and selected:
        loans = with_starting_ltv(tape.loans, bands.ltv == "combined_ltv")
        step = int(tape.panel.months.max())
        if vintages := list(gather_vintages(loans, history, step, settings, seed)):
            tables |= compare_models(vintages, BandBehaviour.from_bands(tables["bands"]), step)
            fitted = int(tables["models"].set_index("model").parameter["bands_with_trend"])
    if own.lookback_months == "fit" and not fitted:
        notice("With no backtest to fit a look-back to, Kabai's borrowers follow no price trend.")
    lookback = fitted if own.lookback_months == "fit" else own.lookback_months
    about = {"source": source, "lookback_months": lookback}
    return tables | {"behaviour": pd.DataFrame([about])}


def _select(tape: Tape, settings: KabaiSettings, ltv: str) -> tuple[Tape, str] | None:
    """The filtered tape, else the whole one, if it has enough defaults with a known LTV."""
    fewest, wanted = settings.behaviour.min_defaults, describe_filter(settings.loans)
    kept = passes(tape.loans, settings.loans).to_numpy()
    rows, counted = kept[tape.panel.loan], tape.panel.defaulted * tape.panel[ltv].notna()
    if (found := counted[rows].sum()) >= fewest:
        text = f"{kept.sum():,} loans of the tape ({wanted})"
        return Tape(tape.loans[kept], tape.panel[rows]), text
    if counted.sum() < fewest:
        return None
    notice(
        f"kabai.loans ({wanted}) leaves {found:,} defaults, and kabai.behaviour.min_defaults is "
        f"{fewest:,}: the whole tape stands in."
    )
    return tape, f"all {len(tape.loans):,} loans of the tape"
