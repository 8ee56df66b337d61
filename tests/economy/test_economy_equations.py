"""Each estimator recovers known parameters from data that the test itself generates."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from mortgagelab.config import load_config
from mortgagelab.macro.autoregression import match_variances, slope_variance
from mortgagelab.macro.cir import CIR
from mortgagelab.macro.curve import MATURITIES, RateFactor, YieldCurve
from mortgagelab.macro.kalman import unscented_filter
from mortgagelab.macro.prices import PriceEquation
from mortgagelab.macro.shocks import Shocks
from mortgagelab.macro.spreads import MortgageEquation, SpreadEquation
from mortgagelab.macro.unemployment import UnemploymentEquation

SETTINGS = load_config().economy
QUARTERS = 20_000
NONE = np.empty(0)


@pytest.fixture
def random():
    return np.random.default_rng(7)


def wander(random, mean, sd, lag=0.9):
    return mean + lfilter([1], [1, -lag], random.normal(0, sd * (1 - lag**2) ** 0.5, QUARTERS))


def column(values):
    return np.ascontiguousarray(values)[:, None]


def test_a_flat_curve_has_the_textbook_par_yields():
    still = RateFactor(speed=1, mean=0.15, volatility=1e-3, risk_price=0)
    curve = YieldCurve(factors=[still], shift=0.1, noise=1e-3)
    state = np.array([0.15])
    assert curve.par_yield(state, 10) == pytest.approx(2 * np.expm1(0.05 / 2), abs=1e-6)
    assert curve.par_yield(state, 0.25) == pytest.approx(4 * np.expm1(0.05 / 4), abs=1e-6)


def test_the_filter_is_statsmodels_kalman_filter_on_a_linear_problem(random):
    # Par yields are linear in tiny factors, and with t[3] = 0 the variance is constant.
    size, decay = 1e-6, np.array([0.9, 0.5])
    transition = np.column_stack([size * (1 - decay), decay, [(size / 20) ** 2] * 2, [0, 0]])
    b = np.array([[0.25, 0.4, 0.7], [0.2, 0.25, 0.3]])
    design = b.T / np.array([[0.25], [0.5], [1]])
    yields = design.sum(axis=1) * size + random.normal(0, size / 20, (60, 3))
    seen = random.random(yields.shape) < 0.8
    states = np.full((61, 2), size)
    likelihood = unscented_filter(
        yields, seen, transition, np.zeros(3), b, np.arange(3), size / 30, states, np.zeros((2, 2))
    )
    linear = KalmanFilter(3, 2, design=design, transition=np.diag(decay), selection=np.eye(2))
    linear["state_intercept"], linear["state_cov"] = 1 - decay, np.eye(2) / 20**2
    linear["obs_cov"] = np.eye(3) / 30**2
    linear.bind(np.where(seen, yields / size, np.nan))
    linear.initialize_known(np.ones(2), np.eye(2) / 20**2)
    expected = linear.filter()
    np.testing.assert_allclose(states[1:] / size, expected.filtered_state.T, rtol=1e-4)
    assert likelihood + seen.sum() * np.log(size) == pytest.approx(expected.llf, rel=1e-4)


def test_the_curve_recovers_two_factors(random):
    fast = RateFactor(speed=0.8, mean=0.02, volatility=0.08, risk_price=-0.1)
    slow = RateFactor(speed=0.2, mean=0.04, volatility=0.05, risk_price=-0.12)
    truth = YieldCurve(factors=[fast, slow], shift=0, noise=0.0005)
    states = truth.simulate([0.02, 0.04], 1200, 1 / 12, 1, random)[..., 0]
    yields = pd.DataFrame({name: truth.par_yield(states, t) for name, t in MATURITIES.items()})
    yields += random.normal(0, truth.noise, yields.shape)
    yields = yields.mask(random.random(yields.shape) < 0.1)
    fit = YieldCurve.fit(yields, slowest=0.01, shift=0)
    assert fit.noise == pytest.approx(truth.noise, rel=0.03)
    for found, true in zip(fit.factors, truth.factors, strict=True):
        assert found.volatility == pytest.approx(true.volatility, rel=0.08)
        pricing_speed = true.speed + true.risk_price
        assert found.speed + found.risk_price == pytest.approx(pricing_speed, rel=0.08)
        assert found.speed * found.mean == pytest.approx(true.speed * true.mean, rel=0.15)
        # Three asymptotic standard errors, for a hundred years of data.
        assert found.speed == pytest.approx(true.speed, abs=3 * (2 * true.speed / 100) ** 0.5)
    assert np.std(fit.states(yields, 1 / 12) - states, axis=1).max() < 0.001


def test_a_cir_step_has_the_closed_form_moments(random):
    rates = CIR(speed=0.5, mean=0.05, volatility=0.08).advance(np.full(200_000, 0.02), 2, random)
    decay = np.exp(-1)
    variance = 0.08**2 / 0.5 * (1 - decay) * (0.02 * decay + 0.05 * (1 - decay) / 2)
    assert (rates.mean(), rates.var()) == pytest.approx((0.05 - 0.03 * decay, variance), rel=0.01)


def test_national_prices_are_recovered_through_seasons(random):
    rate, shocks = wander(random, 0.04, 0.02), random.normal(size=QUARTERS)
    growth = 0.014 - 0.1 * rate + lfilter([0.004], [1, -0.5, -0.3], shocks)
    seasons = np.tile([0.004, 0, -0.001, -0.003], QUARTERS // 4)
    truth = PriceEquation(constant=0.014, loading=-0.1, lag1=0.5, lag2=0.3, sigma=0.004)
    assert dict(PriceEquation.fit_nation(growth + seasons, rate)) == pytest.approx(
        dict(truth), rel=0.12
    )
    run = truth.run((0, 0), column(np.append(0, rate.cumsum())), column(shocks), NONE)
    np.testing.assert_allclose(np.diff(run[:, 0]), growth, atol=1e-10)


def test_regional_prices_are_recovered_but_for_their_own_trend(random):
    parent = wander(random, 0.01, 0.012)
    own = lfilter([0.006], [1, -0.4, -0.3], random.normal(size=QUARTERS))
    fit = PriceEquation.fit_region(0.02 + 1.6 * parent + own, parent, 0.01, SETTINGS)
    assert (fit.loading, fit.sigma) == pytest.approx((1.6, 0.006), rel=0.04)
    assert (fit.lag1, fit.lag2) == pytest.approx((0.4, 0.3), abs=0.04)
    assert fit.constant + fit.loading * 0.01 == pytest.approx(0.01)
    assert (1 - fit.pull) ** 60 == pytest.approx(0.5)


def test_the_variance_of_a_slope_allows_for_autocorrelation(random):
    drivers, errors = (wander(random, 0, 1, lag=0.8).reshape(-1, 100) for _ in range(2))
    slopes = [np.polyfit(x, e, 1)[0] for x, e in zip(drivers, errors, strict=True)]
    stated = [slope_variance(x, e) for x, e in zip(drivers, errors, strict=True)]
    # Ignoring the autocorrelation would give 0.01, a quarter of the truth.
    assert np.mean(stated) == pytest.approx(np.var(slopes), rel=0.3)


def test_noise_in_the_index_does_not_hide_its_long_swings(random):
    smooth = lfilter([0.004], [1, -0.9], random.normal(size=QUARTERS))
    growth = smooth + np.diff(random.normal(0, 0.006, QUARTERS + 1))

    def five_years(values):
        return np.convolve(values, np.ones(20), "valid").std()

    fit = match_variances(growth)
    again = lfilter([fit["sigma"]], [1, -fit["lag1"], -fit["lag2"]], random.normal(size=QUARTERS))
    assert five_years(again) == pytest.approx(five_years(smooth), rel=0.08)


def unemployment_by_hand(equation, first, second, shocks):
    e, rates = equation, [0.06] * 3
    for x, y, shock in zip(first, second, shocks, strict=True):
        now, last, before = rates[-1], rates[-1] - rates[-2], rates[-2] - rates[-3]
        change = e.constant + e.lag1 * last + e.lag2 * before + e.surge * max(before - 0.002, 0)
        change += e.band_pull * max(0.04 - now, 0) - e.pull * now
        rates.append(now + change + e.loadings[0] * x + e.loadings[1] * y + e.sigma * shock)
    return np.array(rates[3:])


def test_national_unemployment_is_recovered(random):
    fixed = {"threshold": 0.002, "band": (0.04, 0.2), "band_pull": 0.25, "largest_change": 1}
    terms = {"constant": 0.0025, "lag1": 0.3, "lag2": 0.15, "surge": 0.3, "pull": 0.06}
    truth = UnemploymentEquation(**terms, **fixed, loadings=(0.02, -0.04), sigma=0.002)
    rate, growth = wander(random, 0.04, 0.02), wander(random, 0.01, 0.012)
    shocks = random.normal(size=QUARTERS)
    jobless = unemployment_by_hand(truth, rate, growth, shocks)
    assert (jobless < 0.04).mean() > 0.03, "the band should be at work"
    fit = UnemploymentEquation.fit_nation(jobless, rate, growth, SETTINGS)
    assert {name: getattr(fit, name) for name in terms} == pytest.approx(terms, rel=0.15)
    assert (*fit.loadings, fit.sigma) == pytest.approx((0.02, -0.04, 0.002), rel=0.1)
    run = truth.run((0.06, 0, 0), (column(rate), column(growth)), column(shocks), NONE)
    np.testing.assert_allclose(run[1:, 0], jobless, atol=1e-12)


def test_regional_unemployment_is_recovered(random):
    terms = {"lag1": 0.2, "lag2": 0.15, "pull": 0.1, "sigma": 0.002}
    truth = UnemploymentEquation(**terms, loadings=(0.8, 0.13))
    parent = wander(random, 0.06, 0.01)
    before = np.append(0.06, parent[:-1])
    jobless = unemployment_by_hand(truth, parent - before, before, random.normal(size=QUARTERS))
    fit = UnemploymentEquation.fit_region(jobless, parent, SETTINGS)
    assert {name: getattr(fit, name) for name in terms} == pytest.approx(terms, rel=0.1)
    assert fit.loadings == pytest.approx(truth.loadings, rel=0.05)
    assert abs(fit.surge) < 0.03


def test_the_libor_spread_is_recovered(random):
    bill, shocks = wander(random, 0.1, 0.01), random.normal(size=QUARTERS)
    moves = np.diff(bill, prepend=bill[0])
    spread = 0.005 + lfilter([1], [1, -0.7], 0.002 * shocks - 0.1 * moves)
    truth = SpreadEquation(mean=0.005, lag=0.7, loading=-0.1, sigma=0.002, lowest=spread.min())
    assert dict(SpreadEquation.fit(spread, bill, 0.1)) == pytest.approx(dict(truth), rel=0.08)
    run = truth.run(bill[0] + spread[0], column(bill), column(shocks[1:]), NONE)
    np.testing.assert_allclose(run[:, 0], bill + spread, atol=1e-12)


def test_the_mortgage_rate_is_recovered(random):
    treasury, bill = wander(random, 0.1, 0.015), wander(random, 0.08, 0.015)
    spread, shocks = wander(random, 0.005, 0.005), random.normal(size=QUARTERS)
    moves = np.diff(0.8 * treasury + 0.3 * spread - 0.1 * (treasury - bill))
    rates = [0.12] * 3
    for t in range(QUARTERS - 1):
        lags = 0.1 * (rates[-1] - rates[-2]) - 0.08 * (rates[-2] - rates[-3])
        pull = 0.2 * (treasury[t] + 0.017 - rates[-1])
        rates.append(rates[-1] + moves[t] + lags + pull + 0.001 * shocks[t])
    rates = np.array(rates[2:])
    truth = MortgageEquation(
        **{"treasury": 0.8, "libor_spread": 0.3, "slope": -0.1, "lag1": 0.1, "lag2": -0.08},
        **{"pull": 0.2, "mean_spread": 0.017, "sigma": 0.001},
        lowest_spread=(rates - treasury).min(),
    )
    others = {"libor_spread": spread, "slope": treasury - bill}
    fit = MortgageEquation.fit(rates, treasury, others, 0.1)
    assert dict(fit) == pytest.approx(dict(truth), rel=0.05)
    yields = tuple(map(column, (treasury, bill, bill + spread)))
    run = truth.run((0.12, 0, 0), yields, column(shocks[:-1]), NONE)
    np.testing.assert_allclose(run[:, 0], rates, atol=1e-12)


def test_shocks_are_standard_normal_and_independent():
    keys = [(series, r) for series in ("hpi", "unemployment") for r in ("US", "CA", "CO", "10180")]
    blocks = [Shocks(seed, block, (400, 64)) for seed, block in ((1, 0), (1, 1), (2, 0))]
    draws = np.array([shocks(*key).ravel() for shocks in blocks for key in keys], float)
    assert np.abs(np.cov(draws) - np.eye(len(draws))).max() < 0.03
    moments = [np.mean(draws**power) for power in (1, 2, 3, 4)]
    assert moments == pytest.approx([0, 1, 0, 3], abs=0.03)
    assert abs(np.mean(draws[:, 1:] * draws[:, :-1])) < 0.005
