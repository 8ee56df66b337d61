"""Donchev's hazard, scenarios, pool and notes."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from mortgagelab.config import load_config, resolve_config
from mortgagelab.config.donchev import NoteStructure
from mortgagelab.errors import InputError
from mortgagelab.severity.beta import Beta
from mortgagelab.studies.donchev.claims import measure_paper
from mortgagelab.studies.donchev.example import example_default_probability
from mortgagelab.studies.donchev.intensity import Intensity
from mortgagelab.studies.donchev.notes import note_layers, note_losses
from mortgagelab.studies.donchev.pool import Case, after_decline, calibrate, pool_losses
from mortgagelab.studies.donchev.scenarios import Scenario, simulate_scenarios
from mortgagelab.studies.donchev.storm import describe_losses, simulate_storm
from mortgagelab.studies.scorecard import measured_table, score
from mortgagelab.studies.tables import select

SETTINGS = load_config().donchev
MODEL = Intensity(SETTINGS.coefficients.model_dump(), np.array([10, 40]), np.array([1e-4, 9e-4]))
RECOVERY = Beta.from_moments(0.8959, 0.1919)
LOANS = pd.DataFrame(
    {"balance": [1.0, 5, 2, 2], "dti": [0.2, 0.5, 0.3, 0.3], "age": [0, 5, 20, 20]}
)


def scenarios(months=12, paths=4000):
    return simulate_scenarios(SETTINGS.rate, SETTINGS.unemployment, months, paths, seed=3)


def small(**changes):
    return resolve_config({"donchev": {"paths": 50, "pool": {"loans": 20}} | changes}).donchev


@pytest.fixture(scope="module")
def storm():
    return simulate_storm(SETTINGS.model_copy(update={"horizons": [12]}))


def test_one_calibrated_number_gives_the_papers_tables(storm):
    scores = score("donchev", measured_table(measure_paper(storm, SETTINGS)))
    implied = select(scores, reading="implied")
    assert list(select(implied, exhibit="table 5.4a").verdict) == ["calibrated", *["match"] * 3]
    assert list(select(implied, exhibit="table 5").verdict) == ["match"] * 84
    # The same tolerances reject the printed Beta parameters.
    assert "differs" in set(select(scores, reading="stated", exhibit="table 5").verdict)
    assert list(select(scores, exhibit="table 5.4b").verdict) == ["match"] * 6


def test_the_hazard_along_the_path_thins_the_tail(storm):
    notes = select(storm.notes, scenario="stress", decline=0.2, note="E").set_index("variant")
    assert notes.default_probability["path_consistent"] < 0.01
    assert notes.default_probability["implied"] > 0.13


def test_the_worked_example_is_equation_3_2():
    expected = (0.01603 - 0.01071) / (1 - 0.01071)
    assert example_default_probability(SETTINGS) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("timing", ["end", "path"])
def test_default_probability_integrates_the_hazard(timing):
    scenario = scenarios(paths=1)["stress"]

    def hazard(time):
        month = int(time) + 1 if timing == "path" else 12
        baseline = 1e-5 if 5 + time < 10 else 8e-4 / 30
        factors = [0.5, scenario.unemployment[0, month], scenario.rate[0, month]]
        return baseline * np.exp(np.dot(factors, list(MODEL.coefficients.values())))

    expected = 1 - np.exp(-integrate.quad(hazard, 0, 12, points=range(1, 12))[0])
    assert MODEL.default_probability(LOANS, scenario, timing)[0, 1] == pytest.approx(expected)


def test_the_baseline_goes_on_at_its_mean_slope():
    assert MODEL.baseline(np.array([0, 25, 80])) == pytest.approx([0, 5e-4, 18e-4])


def test_scenarios_have_their_closed_form_means():
    stress, rate = scenarios()["stress"], SETTINGS.rate
    mean_rate = rate.mean + (rate.start - rate.mean) * np.exp(-12 * rate.speed)
    for paths, expected in ((stress.rate, mean_rate), (stress.unemployment, 0.048 * 1.0405**12)):
        assert abs(paths[:, 12].mean() - expected) < 3 * stats.sem(paths[:, 12])


def test_a_longer_horizon_keeps_the_first_year():
    short, long = scenarios(12, 20)["base"], scenarios(36, 20)["base"].until(12)
    assert np.array_equal(short.rate, long.rate)
    assert np.array_equal(short.unemployment, long.unemployment)


def test_a_decline_scales_the_mean_recovery_and_keeps_its_spread():
    lower = after_decline(RECOVERY, 0.2)
    oracle = stats.beta(lower.alpha, lower.beta)
    assert (oracle.mean(), oracle.std()) == pytest.approx((0.8 * 0.8959, 0.1919))


def test_pool_losses_agree_with_direct_beta_draws():
    still = Scenario(np.full((20_000, 13), 0.08), np.full((20_000, 13), 0.02))
    (losses,) = pool_losses(LOANS, [Case(MODEL, still, RECOVERY)], seed=1)
    weights = MODEL.default_probability(LOANS, still)[0] * LOANS.balance.to_numpy() / 10
    direct = (1 - RECOVERY.draw(np.random.default_rng(1), (20_000, 4))) @ weights
    assert stats.ks_2samp(losses, direct).pvalue > 0.01
    assert losses.std() == pytest.approx(0.1919 * np.linalg.norm(weights), rel=0.03)


def test_a_case_does_not_depend_on_the_others():
    loans = pd.DataFrame({"balance": 1.0, "dti": np.linspace(0.1, 0.5, 3001), "age": 6})
    case = Case(MODEL, scenarios(paths=400)["base"], RECOVERY)
    other = Case(MODEL, case.scenario, after_decline(RECOVERY, 0.3), "path")
    assert pool_losses(loans, [other, case], 1)[1] == pytest.approx(
        pool_losses(loans, [case], 1)[0]
    )


@pytest.mark.parametrize("mean_loss", [1e-6, 0.001, 0.09])
def test_calibration_reaches_its_target(mean_loss):
    scenario = scenarios(paths=100)["stress"]
    model = calibrate(LOANS, Case(MODEL, scenario, RECOVERY, "path"), mean_loss)
    chance = model.default_probability(LOANS, scenario, "path").mean(axis=0)
    assert np.average(chance, weights=LOANS.balance) * 0.1041 == pytest.approx(mean_loss)


def test_the_error_of_the_sd_is_the_normal_theory_one():
    table = describe_losses(np.random.default_rng(1).normal(0, 2, 50_000))
    assert table.std_error["sd"] == pytest.approx(2 / np.sqrt(2 * 50_000), rel=0.03)


def test_storm_notes_attach_above_the_spread_and_their_enhancement():
    assert list(note_layers(SETTINGS.deal, 12).attachment) == pytest.approx(
        [0.055, 0.055, 0.055, 0.035, 0.023, 0.015, 0.005]
    )
    assert note_layers(SETTINGS.deal, 36).attachment["E"] == pytest.approx(0.015)


@pytest.mark.parametrize("seed", range(20))
def test_losses_are_conserved_and_taken_in_order(seed):
    random = np.random.default_rng(seed)
    sizes = [
        *random.dirichlet(np.ones(random.integers(1, 8))).clip(max=1),
        random.uniform(0.001, 0.05),
    ]
    ranks = random.integers(1, 6, len(sizes))
    notes = [{"name": f"n{i}", "size": s, "rank": ranks[i]} for i, s in enumerate(sizes)]
    deal = NoteStructure(excess_spread=random.uniform(0, 0.02), notes=notes)
    months, loss = random.integers(1, 60), np.append(random.random(200) ** 3, [0, 1])
    lost = note_losses(loss, note_layers(deal, months)).to_numpy()
    absorbed = np.minimum(loss, deal.excess_spread * months / 12)
    assert lost @ sizes + absorbed == pytest.approx(loss, abs=1e-12)
    for note, rank in enumerate(ranks):
        assert lost[lost[:, note] > 0][:, ranks > rank] == pytest.approx(1)


def test_a_changed_design_is_still_scored():
    settings = small(
        declines=[0.15],
        horizons=[6],
        baseline={"yearly": 1e-4},
        unemployment={"drifts": {"boom": -0.02}},
        deal={"notes": [{"name": "senior", "size": 1, "rank": 1}]},
    )
    results = simulate_storm(settings)
    assert set(results.baselines.yearly_baseline) == {1e-4}
    assert "boom" in set(results.notes.scenario)
    assert "calibrated" not in set(
        score("donchev", measured_table(measure_paper(results, settings))).verdict
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"recovery": {"sd": 0.5}}, "donchev.recovery: No Beta"),
        ({"declines": [0.99]}, "decline of 0.99 is too large"),
        ({"baseline": {"mean_loss": 0.5}}, "donchev.baseline.mean_loss: No baseline"),
        ({"deal": {"notes": [{"name": "A", "size": 0.5, "rank": 1}]}}, "at least 1, not 0.5"),
        ({"example": {"defaulted_in_a_year": 0.001}}, "above defaulted_by_now"),
    ],
)
def test_impossible_settings_are_explained(changes, message):
    with pytest.raises(InputError, match=message):
        simulate_storm(small(**changes))


@pytest.mark.parametrize(
    ("loans", "message"),
    [
        (LOANS.drop(columns="dti"), "no column 'dti'"),
        (LOANS.assign(dti=np.nan), "dti should be a number"),
        (LOANS.assign(age="six"), "age should be a number"),
        (LOANS.assign(balance=-1), "balance should not be negative"),
        (LOANS.iloc[:0], "no balance"),
    ],
)
def test_a_bad_pool_is_explained(loans, message):
    with pytest.raises(InputError, match=message):
        pool_losses(loans, [Case(MODEL, scenarios(paths=5)["base"], RECOVERY)], 1)
