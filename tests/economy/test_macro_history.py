"""The rules for what was not observed."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.errors import InputError
from mortgagelab.macro.history import MacroHistory

NATIONAL = {
    "hpi US": {0: 100, 3: 800, 6: 1600},
    "unemployment US": {0: 0.04, 1: 0.04, 2: 0.05, 4: 0.07, 5: 0.08},
    "mortgage_rate US": {0: 0.06, 6: 0.06},
    "treasury_10y US": dict.fromkeys(range(7), 0.05),
}


def history(more=None, names=None):
    rows = [
        (*key.split(), month, value, (names or {}).get(key, ""))
        for key, values in (NATIONAL | (more or {})).items()
        for month, value in values.items()
    ]
    return MacroHistory(pd.DataFrame(rows, columns=["series", "region", "month", "value", "name"]))


def test_prices_are_interpolated_in_logs_and_rates_in_levels():
    known = history({"fmhpi US": {0: 1, 2: 9}})
    np.testing.assert_allclose(known.monthly("hpi")[:4], [100, 200, 400, 800])
    assert known.monthly("fmhpi")[1] == pytest.approx(3)
    assert known.monthly("unemployment")[3] == pytest.approx(0.06)


def test_outside_its_span_a_metro_follows_its_state_then_the_nation_then_stays():
    regional = {"hpi OH": {0: 10, 3: 20}, "hpi 10420": {0: 5}, "unemployment OH": {2: 0.01}}
    known = history(regional, {"hpi 10420": "Akron, OH-PA"})
    np.testing.assert_allclose(known.window("hpi", "10420", 0, 9)[::3], [5, 10, 20, 20])
    jobless = known.window("unemployment", "OH", 1, 6)
    np.testing.assert_allclose(jobless, [0.005, 0.01, 0.02, 0.03, 0.04, 0.04])


def test_until_knows_nothing_of_the_next_quarter():
    np.testing.assert_allclose(history().until(5).window("hpi", "US", 3, 5), 800)
    with pytest.raises(InputError, match="start in 1970-01, and are needed by 1969-12"):
        history().until(-1)


def test_until_gives_what_its_own_observations_would():
    regional = {"hpi OH": {0: 10, 3: 20, 9: 30}, "hpi 10420": {6: 5, 9: 6}}
    earlier = history(regional, {"hpi 10420": "Akron, OH-PA"}).until(4)
    afresh = type(earlier)(earlier.observations)
    assert earlier.coverage().equals(afresh.coverage())
    for region in ("US", "OH", "10420"):
        ours, other = (known.window("hpi", region, 0, 9) for known in (earlier, afresh))
        np.testing.assert_array_equal(ours, other)


def test_the_index_rate_is_libor_and_elsewhere_the_nearest_yield_plus_its_spread():
    libor = {2: 0.032, 3: 0.032, 4: 0.09}
    known = history({"libor_6m US": libor, "treasury_6m US": {1: 0.02, 2: 0.03, 4: 0.03, 5: 0.04}})
    rates = known.economy(0, 6, ["US"], ["US"]).index_rate[:, 0]
    np.testing.assert_allclose(rates, [0.032, 0.022, 0.032, 0.032, 0.09, 0.042, 0.032])
    np.testing.assert_allclose(history().index_rate(0, 1), 0.05)


def test_seasons_are_removed_from_an_unadjusted_series():
    seasonal = {month: 0.05 * (1 + 0.1 * np.sin(month * np.pi / 6)) for month in range(60)}
    adjusted = history({"unemployment_unadjusted OH": seasonal}).monthly("unemployment", "OH")
    np.testing.assert_allclose(adjusted, 0.05)


def test_a_series_is_carried_or_bridged_only_so_far(caplog):
    history().require_cover(0, 8, 3)
    assert "the nearest value stands in" in caplog.text
    with pytest.raises(InputError, match=r"unemployment .* run from 1970-01 to 1970-06"):
        history().require_cover(0, 9, 3)
    broken = history({"mortgage_rate US": {0: 0.06, 40: 0.05}})
    with pytest.raises(InputError, match="no value between 1970-01 and 1973-05"):
        broken.require_cover(0, 5, 24)


def test_gaps_and_different_ends_are_reported(caplog):
    known = history({"hpi UTRECHT": {0: 1}})
    coverage = known.coverage().set_index(["series", "level"])
    assert coverage.missing.to_dict() == dict.fromkeys(coverage.index, 0) | {
        ("unemployment", "nation"): 1
    }
    known.report_gaps()
    for text in ("unemployment in 1970-06", "interpolated: 1.", "After 1970-01, hpi (region)"):
        assert text in caplog.text


def test_regions_without_a_nation_point_to_the_setting():
    with pytest.raises(InputError, match=r"national house prices.*macro\.nation"):
        history({"hpi US": {}, "hpi UTRECHT": {0: 1}})
