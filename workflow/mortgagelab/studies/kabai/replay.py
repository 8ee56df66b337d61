"""The four products on real starting LTVs and the observed state index (section 6.4.2)."""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.config import resolve_config
from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.contracts.workout import PRODUCTS
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import to_months
from mortgagelab.seeds import stream
from mortgagelab.states import NATION
from mortgagelab.studies.kabai.behaviour import BandBehaviour
from mortgagelab.studies.kabai.flows import Book, cumulative_curves, expected_flows
from mortgagelab.studies.kabai.population import TERMS, draw_vintages, passes, with_starting_ltv
from mortgagelab.studies.kabai.prices import INDEX_NAMES, Houses, observed_levels, state_index
from mortgagelab.studies.kabai.results import Tables, stack
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.tables import read_table

_PAYMENTS_IN_180_DAYS = 6
_FEWEST_MONTHS = 12
_LOG = logging.getLogger(__name__)


def read_originations(paths: Sequence[str]) -> pd.DataFrame:
    """The clean loan table of files that are not the run's tape."""
    with tempfile.TemporaryDirectory() as folder, quietly():
        loans, panel = Path(folder, "loans.parquet"), Path(folder, "panel.parquet")
        try:
            clean_tape(paths, resolve_config({}).tape, loans, panel)
        except InputError as error:
            raise InputError(f"kabai.replay.files, read as a tape: {error}") from error
        return read_table(loans)


def replay_vintages(
    loans: pd.DataFrame,
    history: MacroHistory,
    behaviour: BandBehaviour,
    settings: KabaiSettings,
    seed: int,
) -> Tables:
    """Cumulative curves by vintage and product, each loan counting once, as far as the index goes.
    Where the loans carry their worst delinquency, the FRM's defaults are set beside it."""
    series, lookback = state_index(history, settings.prices.index), behaviour.lookback_months
    known, end = history.regions(series), history.monthly(series).index[-1]
    wanted = loans[passes(loans, settings.loans)]
    usable = with_starting_ltv(wanted)
    if lacking := len(wanted) - len(usable):
        notice(f"Loans with no LTV, rate or term are not in Kabai's replay: {lacking:,}.")
    curves, vintages = {}, []
    for year, rows, drawn in draw_vintages(usable, settings.replay, seed):
        months = min(settings.replay.months, end - to_months(rows.origination).max())
        if months < _FEWEST_MONTHS:
            continue
        _LOG.info("Replaying the vintage of %d", year)
        calendar = to_months(drawn.origination) + np.arange(-lookback, months + 1)[:, None]
        regions = drawn.state.where(drawn.state.isin(known), NATION)
        levels = observed_levels(history, series, regions, calendar)
        rng = stream(seed, "kabai", "replay", year)
        ltv, rate, term = drawn[TERMS].to_numpy(float).T
        book = Book(ltv, rate, term, Houses.around(levels, lookback, settings.prices, rng))
        for product in PRODUCTS:
            flows = expected_flows(product, book, behaviour, settings.pricing.foreclosure_cost)
            curves[year, product] = cumulative_curves(flows)
        late = rows.worst_delinquency.dropna() >= _PAYMENTS_IN_180_DAYS
        vintages.append(
            {
                "vintage": year,
                "loans": len(rows),
                "months": months,
                "mean_ltv": rows.starting_ltv.mean(),
                "simulated_default": curves[year, "FRM"].default_rate.iloc[-1],
                "ever_180_days_late": late.mean(),
                "index": INDEX_NAMES[series],
            }
        )
    if not curves:
        return {}
    return {
        "replay": stack(curves, "vintage", "product"),
        "replay_vintages": pd.DataFrame(vintages),
    }


def mean_outcomes(replay: pd.DataFrame) -> pd.DataFrame:
    """By product, the mean over vintages of each curve's last value."""
    last = replay.groupby(["product", "vintage"], sort=False).last().drop(columns="month")
    return last.groupby("product", sort=False).mean()
