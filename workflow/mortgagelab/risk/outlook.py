"""The weighted futures behind an allowance, and their reversion to history for CECL."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.reserves import ReserveSettings
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.fed_scenarios import Fall
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import Point, Scenario
from mortgagelab.months import parse_month
from mortgagelab.risk.reserves import YEAR, credit_losses, lifetime_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import scenario_economy
from mortgagelab.states import NATION


@dataclass(frozen=True)
class Outlook:
    """The economy as it was foreseen in `month`: one path for each scenario, by name."""

    paths: dict[str, Economy]
    history: MacroHistory
    month: int

    @classmethod
    def build(
        cls,
        scenarios: Sequence[Scenario],
        pool: pd.DataFrame,
        history: MacroHistory,
        model: EconomyModel,
    ) -> Self:
        """Long enough for the pool's last loan, even if the pool is of a later month."""
        months = lifetime_months(pool)
        paths = {s.name: scenario_economy(s, pool, history, model, months) for s in scenarios}
        return cls(paths, history, parse_month(model.as_of))

    def losses(
        self,
        pool: pd.DataFrame,
        models: LoanModels,
        insurance: PrimaryInsurance,
        settings: ReserveSettings,
    ) -> list[pd.DataFrame]:
        """`credit_losses` along each path. A forecast period adds `loss_reverted`, the lifetime
        loss along the path that reverts to history."""
        outcomes, rate = [], settings.discount_rate
        for path in self.paths.values():
            outcome = credit_losses(pool, path, models, insurance, rate)
            if settings.forecast_months is not None:
                reverted = revert_to_history(path, self.history, self.month, settings)
                losses = credit_losses(pool, reverted, models, insurance, rate)
                outcome = outcome.assign(loss_reverted=losses.loss_lifetime)
            outcomes.append(outcome)
        return outcomes


def revert_to_history(
    path: Economy, history: MacroHistory, month: int, settings: ReserveSettings
) -> Economy:
    """Reversion at the input level, on a straight line (ASC 326-20-30-9).

    After the forecast, unemployment, interest rates and the growth of house prices move from
    their last forecast values to their averages over the years up to `month`, and stay there.
    """
    if settings.forecast_months is None:
        return path
    end = month + settings.forecast_months - path.first_month
    later = np.arange(1, path.months - end)
    if not len(later):
        return path
    share = np.minimum(later / max(settings.reversion_months, 1), 1)[:, None]

    def since(series: str) -> int:
        return max(month - YEAR * settings.history_years, int(history.monthly(series).index[0]))

    def observed(series: str, region: str = NATION) -> FloatArray:
        return history.window(series, region, min(since(series), month - 1), month)

    def reverting(values: FloatArray, average: FloatArray | float) -> FloatArray:
        """`values` end in the axes [month, path]."""
        last = values[..., end : end + 1, :]
        return np.concatenate([values[..., : end + 1, :], last + share * (average - last)], axis=-2)

    growth = np.diff(np.log(path.prices), axis=1, prepend=np.log(path.prices[:, :1]))
    growth = reverting(growth, np.diff(np.log(observed("hpi"))).mean())
    prices = path.prices.copy()
    prices[:, end + 1 :] = prices[:, end : end + 1] * np.exp(growth[:, end + 1 :].cumsum(axis=1))
    jobless = np.array([observed("unemployment", r).mean() for r in path.labour_regions])
    return replace(
        path,
        prices=prices,
        unemployment=reverting(path.unemployment, jobless[:, None, None]),
        mortgage_rate=reverting(path.mortgage_rate, observed("mortgage_rate").mean()),
        treasury_10y=reverting(path.treasury_10y, observed("treasury_10y").mean()),
        index_rate=reverting(
            path.index_rate, history.index_rate(since("mortgage_rate"), month).mean()
        ),
    )


def save_outcome(outcome: pd.DataFrame, scenario: Scenario, path: str | Path) -> None:
    """The scenario is kept with its losses, since its file may hold a new forecast next quarter."""
    table = outcome.copy(deep=False)
    points = [list(point[1:]) for point in scenario.points]
    table.attrs = {"points": points, "fed_fall": scenario.fed_fall}
    table.to_parquet(path)


def saved_scenario(path: Path) -> Scenario | None:
    """The scenario of a file from `save_outcome`. None for an older file, which lacks it."""
    saved = pd.read_parquet(path, columns=["lgd"]).attrs
    if "points" not in saved:
        return None
    points = [Point(path.stem, *point) for point in saved["points"]]
    return Scenario(
        path.stem, path.stem, [], points, saved["fed_fall"] and Fall(*saved["fed_fall"])
    )
