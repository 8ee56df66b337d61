"""Each vintage's cumulative default, simulated on the observed index and realised (section 6.3).

A loan's clock starts at its first report, so one that entered the tape late is not credited with
the months that it is known to have survived.
"""

import logging
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.macro.bootstrap import disperse_houses
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import to_months
from mortgagelab.seeds import stream
from mortgagelab.studies.kabai.behaviour import Behaviour, double_trigger, threshold
from mortgagelab.studies.kabai.flows import survival_before
from mortgagelab.studies.kabai.population import TERMS, draw_vintages
from mortgagelab.studies.kabai.prices import observed_levels
from mortgagelab.studies.kabai.results import Tables
from mortgagelab.validation.cohorts import cumulative_incidence

MODELS = ("threshold", "double_trigger", "bands", "bands_with_trend")
_THRESHOLDS = np.round(np.arange(0.8, 2.51, 0.05), 2)
_TRIGGER_PROBABILITIES = np.geomspace(2e-4, 1, 55)
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Vintage:
    """What was realised by month since first report, and simulated houses as months by paths."""

    year: int
    loans: int
    realised: FloatArray
    unprepaid: FloatArray  # the share that would reach each month if nobody defaulted
    ltv: FloatArray
    levels: FloatArray  # of the index, from the longest look-back before the first month

    def simulate(self, behaviour: Behaviour, lookback: int = 0) -> FloatArray:
        months, lead = len(self.ltv), len(self.levels) - len(self.ltv)
        trend = self.levels[lead:] / self.levels[lead - lookback :][:months] if lookback else 1.0
        hazard = behaviour(self.ltv, trend) * (self.ltv > 0)
        return np.cumsum((survival_before(hazard) * hazard).mean(axis=1) * self.unprepaid)


def realised_curves(loans: pd.DataFrame, months: int, step: int) -> tuple[FloatArray, FloatArray]:
    """Cumulative default by month, and the share that prepayment alone would leave for each."""
    seen = to_months(loans.last_period) - to_months(loans.first_period) + step
    events = [(loans.outcome == outcome).to_numpy() for outcome in ("default", "prepaid")]
    default, prepaid = (
        np.array([cumulative_incidence(seen, event, other, m) for m in range(months + 1)])
        for event, other in (events, events[::-1])
    )
    could_prepay = np.maximum(1 - default[1:] - prepaid[:-1], 1e-12)
    return default[1:], survival_before(np.minimum(np.diff(prepaid) / could_prepay, 1))


def gather_vintages(
    loans: pd.DataFrame, history: MacroHistory, step: int, settings: KabaiSettings, seed: int
) -> Iterator[Vintage]:
    """A vintage is followed no further than the tape could follow half of its loans."""
    loans = loans[loans.first_period.notna()]
    end, prices = to_months(loans.last_period).max(initial=0) + step, settings.prices
    for year, rows, drawn in draw_vintages(loans, settings.backtest, seed):
        _LOG.info("Backtesting the vintage of %d", year)
        room = int(np.median(end - to_months(rows.first_period)))
        months = min(settings.backtest.months, room) // step * step
        lead = settings.behaviour.max_lookback_months
        origination = to_months(drawn.origination)
        # As in the panel, a month's LTV is that at the end of the month before.
        calendar = to_months(drawn.first_period) - 1 + np.arange(-lead, months)[:, None]
        asked = np.vstack([origination, calendar])
        levels = observed_levels(history, "hpi", drawn.price_region, asked)
        age = np.maximum(calendar[lead:] - origination, 1)
        rng = stream(seed, "kabai", "backtest", year)
        own = disperse_houses(age.max(), len(drawn), prices.dispersion_a, prices.dispersion_b, rng)
        value = levels[1 + lead :] / levels[0] * np.take_along_axis(own, age - 1, axis=0)
        first_payment = to_months(drawn.first_payment.fillna(drawn.origination))
        ltv, rate, term = drawn[TERMS].to_numpy(float).T
        debt = scheduled_balance(ltv, rate, term, calendar[lead:] + 1 - first_payment)
        yield Vintage(
            year, len(rows), *realised_curves(rows, months, step), debt / value, levels[1:]
        )


def compare_models(vintages: list[Vintage], bands: Behaviour, step: int) -> Tables:
    """Search each model's grid for the least squared error, with one parameter for all vintages."""
    ends = slice(step - 1, None, step)
    curves = pd.concat(
        pd.DataFrame(
            {
                "vintage": v.year,
                "loans": v.loans,
                "month": np.arange(1, len(v.realised) + 1),
                "realised": v.realised,
            }
        ).iloc[ends]
        for v in vintages
    ).reset_index(drop=True)
    lookbacks = range(1, len(vintages[0].levels) - len(vintages[0].ltv) + 1)
    candidates: list[tuple[str, float, Behaviour, int]] = [
        *(("threshold", level, threshold(level), 0) for level in _THRESHOLDS),
        *(("double_trigger", p, double_trigger(p), 0) for p in _TRIGGER_PROBABILITIES),
        ("bands", np.nan, bands, 0),
        *(("bands_with_trend", months, bands, months) for months in lookbacks),
    ]
    simulated = np.array(
        [
            np.concatenate([v.simulate(behaviour, lookback)[ends] for v in vintages])
            for _, _, behaviour, lookback in candidates
        ]
    )
    squared = ((simulated - curves.realised.to_numpy()) ** 2).mean(axis=1)
    spread = ((curves.realised - curves.groupby("month").realised.transform("mean")) ** 2).mean()
    grid = pd.DataFrame([c[:2] for c in candidates], columns=["model", "parameter"]).assign(
        rmse=np.sqrt(squared),
        # The gain on giving every vintage the mean of the realised curves
        variance_explained=1 - squared / (spread or np.nan),
    )
    best = grid.groupby("model", sort=False).rmse.idxmin()
    curves[list(best.index)] = simulated[best].T
    return {"backtest": curves, "grid": grid, "models": grid.loc[best]}
