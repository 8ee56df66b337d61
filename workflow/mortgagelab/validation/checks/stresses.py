"""Whether the pool loses more under each stress than under the baseline, and if not, why."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortgagelab.factors.definitions import compute_factor
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.scenario_files import QUANTITIES, Scenario, read_scenario, read_scenarios
from mortgagelab.simulation.expectation import expect_along, expected_months
from mortgagelab.simulation.scenarios import scenario_economy, summarise_scenario
from mortgagelab.validation.checks.evidence import Alarm, Evidence

_JUDGED_MONTHS = 36
# The mean departure from the baseline that counts as adverse: in log prices, and in rates.
_PRICE_STEP, _RATE_STEP = -0.03, 0.005
_LOANS_TRACED, _MONTHS_TRACED = 1000, 180


def stress_raises_loss(evidence: Evidence) -> Iterator[Alarm]:
    """A scenario of lower prices, fewer jobs or higher rates loses no less than the baseline."""
    config, pool = evidence.config, evidence.pool
    scenarios = [s for s in read_scenarios(config.scenarios, config.stresses).values() if s.points]
    if not scenarios:
        return
    months = config.simulation.horizon_months

    def economy_of(scenario: Scenario) -> Economy:
        return scenario_economy(scenario, pool, evidence.history, evidence.economy, months)

    baseline = economy_of(read_scenario("baseline", config.stresses))
    usual = evidence.losses.get("baseline")
    if usual is None:
        result = expect_along(pool, baseline, evidence.models, months, config.insurance.primary)
        usual = summarise_scenario(result.loans, config.insurance.pool)["expected_loss"]
    for scenario in scenarios:
        loss = evidence.losses[scenario.name]
        if loss < usual and is_stress(scenario, economy := economy_of(scenario), baseline):
            effects = factor_effects(evidence, economy, baseline)
            cause = "No factor of the hazards explains it."
            if (effects < 0).any():
                model, factor = effects.idxmin()
                cause = f"The factor behind it is {factor}, in the model of {model}."
            detail = f"The stress loses {loss:.3%}, less than the baseline's {usual:.3%}. {cause}"
            yield Alarm(scenario.name, "warning", detail)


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


def factor_effects(evidence: Evidence, economy: Economy, baseline: Economy) -> pd.Series:
    """By hazard and factor, the first-order change in loss from the baseline, in money.

    A higher default hazard brings a month's loss. Either hazard takes away the later ones.
    """
    pool, models = evidence.pool, evidence.models
    pool = pool.iloc[:: -(-len(pool) // _LOANS_TRACED)]
    months = min(evidence.config.simulation.horizon_months, _MONTHS_TRACED)
    usual, stressed = (
        list(expected_months(pool, along, models, months, evidence.config.insurance.primary))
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
