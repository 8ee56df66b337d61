"""CECL's forecast period, and the scenario that is saved with its losses."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.macro.fed_scenarios import Fall
from mortgagelab.macro.scenario_files import Point, Scenario
from mortgagelab.risk.outlook import revert_to_history, save_outcome, saved_scenario
from mortgagelab.risk.reserves import weigh_reserves
from support.outlooks import COVER, jobless, jobs_models, make_outlook, reserve_settings
from support.pools import START, make_history, make_pool


@pytest.mark.parametrize(("months", "shares"), [(4, [0.25, 0.5, 0.75, 1, 1]), (0, [1] * 5)])
def test_inputs_revert_on_a_straight_line_to_what_was_known_at_the_start(months, shares):
    history = make_history(
        unemployment=lambda t: np.select([t > 0, t < -24], [0.09, 0.2], 0.05),
        mortgage_rate=lambda t: np.where(t > 0, 0.02, 0.06),
        hpi=lambda t: 100 * np.exp(np.where(t > 0, -0.01, 0.003) * t),
    )
    path = make_outlook(history).paths["baseline"]
    settings = reserve_settings(forecast_months=12, reversion_months=months, history_years=2)
    reverted = revert_to_history(path, history, START, settings)
    end, shares = START + 12 - path.first_month, np.array(shares)
    after = slice(end + 1, end + 6)
    for name in ("prices", "unemployment", "mortgage_rate"):
        kept, given = (getattr(e, name)[..., : end + 1, :] for e in (reverted, path))
        np.testing.assert_array_equal(kept, given)
    np.testing.assert_allclose(reverted.unemployment[0, after, 0], 0.09 - 0.04 * shares)
    np.testing.assert_allclose(reverted.mortgage_rate[after, 0], 0.02 + 0.04 * shares)
    growth = np.diff(np.log(reverted.prices[0, end : end + 6, 0]))
    np.testing.assert_allclose(growth, -0.01 + 0.013 * shares)


def test_cecl_ignores_a_recession_beyond_the_forecast_and_ifrs_9_does_not():
    pool = make_pool(term_months=40).assign(delinquency=0, status="forbearance")

    def allowances(future, **settings):
        settings = reserve_settings(**settings)
        outcomes = make_outlook(future).losses(pool, jobs_models(), COVER, settings)
        return weigh_reserves(pool, outcomes, [1], np.ones(1), settings.staging).iloc[0]

    calm, late = allowances(make_history()), jobless(0.05, after=12)
    whole, cut = allowances(late), allowances(late, forecast_months=12)
    assert whole.cecl > 1.3 * calm.cecl
    assert cut.cecl == pytest.approx(calm.cecl)
    assert cut.ifrs9 == whole.ifrs9 == whole.cecl
    assert allowances(late, forecast_months=600).cecl == whole.cecl


def test_a_scenario_is_read_back_from_its_losses(tmp_path):
    points = [Point("mine", "price_change", "FL", 24, False, -0.1)]
    scenario, path = (
        Scenario("mine", "mine", [], points, Fall(1, 9, 0.7)),
        tmp_path / "mine.parquet",
    )
    save_outcome(pd.DataFrame({"lgd": [0.4]}), scenario, path)
    assert saved_scenario(path) == scenario
    pd.DataFrame({"lgd": [0.4]}).to_parquet(path)
    assert saved_scenario(path) is None
