"""Whether the pool loses more under each stress than under the baseline, and if not, why."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Self

import numpy as np
import pandas as pd

from mortgagelab.config.insurance import InsuranceSettings, PrimaryInsurance
from mortgagelab.errors import quietly
from mortgagelab.factors.definitions import compute_factor
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.scenario_files import QUANTITIES, Scenario
from mortgagelab.simulation.expectation import expect_along, expected_months
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.scenarios import scenario_economy, summarise_scenario
from mortgagelab.simulation.starting import months_to_maturity
from mortgagelab.tape.tables import read_table
from mortgagelab.validation.checks.findings import Finding

_JUDGED_MONTHS = 36
# The mean departure from the baseline that counts as adverse: in log prices, and in rates.
_PRICE_STEP, _RATE_STEP = -0.03, 0.005
_LOANS_TRACED, _MONTHS_TRACED = 1000, 180
_ROUNDING = 1e-9
_HAZARDS = {"default": "default", "prepay": "prepayment"}


@dataclass(frozen=True)
class Projector:
    """What it takes to follow the pool along a scenario, as the checked losses did."""

    pool: pd.DataFrame
    models: LoanModels
    history: MacroHistory
    economy: EconomyModel
    baseline: Scenario
    months: int
    insurance: InsuranceSettings

    @classmethod
    def load(cls, baseline: Scenario, insurance: InsuranceSettings, months: int = 0) -> Self:
        """From the run in the working folder. Without `months`, for the loans' whole life."""
        pool = read_table("portfolio/pool.parquet")
        history = MacroHistory.load("macro/history.parquet")
        models, economy = LoanModels.load("models"), EconomyModel.load("models/economy.json")
        months = months or int(months_to_maturity(pool).max())
        return cls(pool, models, history, economy, baseline, months, insurance)

    def path(self, scenario: Scenario) -> Economy:
        months = max(self.months, _JUDGED_MONTHS)
        with quietly():
            return scenario_economy(scenario, self.pool, self.history, self.economy, months)

    @cached_property
    def usual(self) -> Economy:
        return self.path(self.baseline)

    def baseline_loss(self) -> float:
        terms = self.insurance
        result = expect_along(self.pool, self.usual, self.models, self.months, terms.primary)
        return summarise_scenario(result.loans, terms.pool)["expected_loss"]

    def cause(self, path: Economy) -> str:
        terms = self.insurance.primary
        effects = factor_effects(self.pool, self.models, path, self.usual, self.months, terms)
        if not (effects < 0).any():
            return "No factor of the hazards explains it."
        model, factor = effects.idxmin()
        return f"The factor behind it is {factor}, in the model of {_HAZARDS[model]}."


def check_stresses(
    losses: Mapping[str, float], scenarios: Mapping[str, Scenario], load: Callable[[], Projector]
) -> Iterator[Finding]:
    """`losses` are by scenario, as shares of the balance. `load` is slow, so it is called only if
    a scenario loses less than the baseline, or the baseline's loss is not among them."""
    projector = cache(load)
    shocks = [s for s in scenarios.values() if s.points and s.name != "baseline"]
    if not shocks:
        return
    usual = losses["baseline"] if "baseline" in losses else projector().baseline_loss()
    for shock in shocks:
        name, loss = shock.name, losses[shock.name]
        # A fully insured pool loses the same, but for rounding.
        if loss >= usual - _ROUNDING:
            detail = f"Scenario {name} loses {loss:.3%} against the baseline's {usual:.3%}."
            yield Finding("stress_raises_loss", name, "passed", detail)
        elif is_stress(shock, path := projector().path(shock), projector().usual):
            detail = f"The stress {name} loses {loss:.3%}, less than the baseline's {usual:.3%}."
            cause = projector().cause(path)
            yield Finding("stress_raises_loss", name, "warning", f"{detail} {cause}")


def is_stress(scenario: Scenario, economy: Economy, baseline: Economy) -> bool:
    """Whether something that the scenario sets is adverse, and nothing benign. Rates fall in a
    recession, so they count only where prices and jobs are as in the baseline."""
    real: set[bool] = set()
    rates: set[bool] = set()
    for series, region in {(QUANTITIES[p.quantity][0], p.region) for p in scenario.points}:
        step = _PRICE_STEP if series == "hpi" else _RATE_STEP
        moves = (_series(economy, series, region) - _series(baseline, series, region)) / step
        if len(moves) and abs(moves.mean()) >= 1:
            (real if series in ("hpi", "unemployment") else rates).add(bool(moves.mean() > 0))
    return (real or rates) == {True}


def factor_effects(
    pool: pd.DataFrame,
    models: LoanModels,
    economy: Economy,
    baseline: Economy,
    months: int,
    insurance: PrimaryInsurance,
) -> pd.Series:
    """By hazard and factor, the first-order change in loss from the baseline, in money.

    A higher default hazard brings a month's loss. Either hazard takes away the later ones.
    """
    pool = pool.iloc[:: -(-len(pool) // _LOANS_TRACED)]
    months = min(months, _MONTHS_TRACED)
    usual, stressed = (
        list(expected_months(pool, along, models, months, insurance))
        for along in (baseline, economy)
    )
    effects: Counter = Counter()
    later = np.zeros(len(pool))
    for before, after in zip(reversed(usual), reversed(stressed), strict=True):
        loss = before.defaults * before.loss_if_default
        stakes = {
            "default": loss - before.step.default * later,
            "prepay": -before.step.prepay * later,
        }
        for name, stake in stakes.items():
            for term in models.named()[name].all_terms:
                old, new = (compute_factor(term.factor, m.step.situation) for m in (before, after))
                change = term.contribution(new) - term.contribution(old)
                effects[name, term.factor] += np.sum(stake * change)
        later = later + loss
    return pd.Series(effects, dtype=float)


def _series(economy: Economy, series: str, region: str) -> np.ndarray:
    """The months that are judged, prices in logs. Empty for a region that the pool lacks."""
    first = economy.observed_until - economy.first_month + 1
    months = slice(first, first + _JUDGED_MONTHS)
    if series == "hpi":
        return np.log(economy.prices[np.equal(economy.price_regions, region), months]).ravel()
    if series == "unemployment":
        return economy.unemployment[np.equal(economy.labour_regions, region), months].ravel()
    # The index of adjustable rates follows the bill, which an economy does not hold.
    return getattr(economy, series.replace("treasury_3m", "index_rate"))[months].ravel()
