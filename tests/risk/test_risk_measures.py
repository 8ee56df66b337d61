"""Tail measures and tranches against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import load_config, resolve_config
from mortgagelab.deals import tranching
from mortgagelab.deals.tranches import indicative_rating, tranche_loss
from mortgagelab.errors import InputError
from mortgagelab.risk import measures

SCALE = 0.02
RISK = load_config().risk


def exponential(count):
    return stats.expon.ppf((np.arange(count) + 0.5) / count, scale=SCALE)


def exact(level):
    var = -SCALE * np.log(1 - level)
    return {
        measures.value_at_risk: var,
        measures.expected_shortfall: var + SCALE,
        measures.tail_expected_loss: (1 - level) * SCALE / (1 - var),
    }


@pytest.mark.parametrize("level", [0.95, 0.99])
def test_measures_of_an_exponential_loss(level):
    for measure, value in exact(level).items():
        assert measure(exponential(100_000), level).value == pytest.approx(value, rel=2e-3)


def test_a_level_between_paths_splits_the_path_at_the_var():
    losses = np.arange(1, 11) / 100
    assert measures.value_at_risk(losses, 0.7).value == 0.07
    assert measures.value_at_risk(losses, 0.75).value == 0.08
    assert measures.expected_shortfall(losses, 0.75).value == pytest.approx(0.23 / 2.5)


def test_errors_have_the_right_size_and_coverage():
    samples = np.random.default_rng(1).exponential(SCALE, (1000, 2000))
    for measure, truth in exact(0.95).items():
        values, errors = np.array([measure(sample, 0.95) for sample in samples]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.12)
        assert 0.91 <= np.mean(abs(values - truth) < 1.96 * errors) <= 0.98


def test_the_papers_shortfall_is_the_loss_of_the_tranche_above_var():
    losses = 15 * exponential(1000)  # some pass 100%
    var = measures.value_at_risk(losses, 0.9).value
    assert measures.tail_expected_loss(losses, 0.9).value == pytest.approx(
        tranche_loss(losses, var, 1).mean()
    )


def test_a_pool_that_never_loses_has_zero_measures_and_a_notice(caplog):
    names = ["loss", "gross_loss", "default_rate", "prepay_rate"]
    paths = pd.DataFrame(0.0, range(200), names)
    summary = measures.summarise_portfolio(paths, pd.DataFrame({"balance": [1.0]}), [0.95])
    tail = summary[summary.measure.str.contains("_9")]
    assert len(tail) == 9
    assert (tail[["value", "std_error"]] == 0).all(axis=None)
    assert "99.9% level" in caplog.text
    assert "95% level" not in caplog.text


def test_tranches_share_out_the_whole_loss():
    random = np.random.default_rng(2)
    points, losses = np.r_[0, np.sort(random.random(5)), 1], random.random((50, 1))
    lost = tranche_loss(losses, points[:-1], points[1:]) @ np.diff(points)
    np.testing.assert_allclose(lost, losses[:, 0])
    assert tranche_loss(np.array([0.1, 0.2]), 0.1, 0.1).tolist() == [0, 1]
    with pytest.raises(ValueError, match="detach"):
        tranche_loss(losses, 0.2, 0.1)


def test_a_rating_needs_its_target_met():
    found = [indicative_rating(loss, RISK.ratings) for loss in (0, 0.000055, 0.000056, 0.2)]
    assert found == ["Aaa", "Aaa", "Aa1", "unrated"]


def test_tranching_a_uniform_loss():
    # Losses are uniform up to 0.2, so a tranche inside that range loses 1 - (A + D) / 0.4.
    losses = (np.arange(20_000) + 0.5) / 100_000
    table = tranching.tranche_table(losses, RISK).set_index(["method", "tranche"])
    rated = table.loc["expected_loss"]
    top = rated.attachment["Aaa"]
    assert (0.2 - top) ** 2 / 0.4 / (1 - top) == pytest.approx(0.000055, rel=1e-4)
    # 2.1% of paths reach the Aaa tranche, so no rating down to Baa2's 1.98% can lie below it.
    assert (rated.status["Aa1":"Baa2"] == "cannot be met").all()
    assert rated.attachment["Baa3"] == pytest.approx(0.4 * (1 - 0.03355) - top, rel=1e-5)
    met = rated[rated.status == "met"]
    assert list(met.indicative_rating) == list(met.index)
    assert (rated.detachment - rated.attachment).sum() == pytest.approx(1)
    assert table.attachment["default_probability", "PD 1%"] == pytest.approx(0.198, abs=1e-5)
    given = table.loc["given", "upper mezzanine"]
    assert (given.default_probability, given.expected_loss) == pytest.approx((0.65, 0.45))


@pytest.mark.parametrize("count", [7, 100, 1001])
def test_tranching_by_probability_is_the_value_at_risk(count):
    losses = np.random.default_rng(count).random(count)
    for target in (0.001, 0.07, 0.29, 0.5):
        var = measures.value_at_risk(losses, 1 - target).value
        assert tranching.attachment_for_probability(losses, target) == var


def test_statuses_when_paths_are_few_or_nothing_is_left():
    assert tranching.tranche_table(exponential(200), RISK).status[0] == "too few paths"
    safe = tranching.tranche_table(np.zeros(200), RISK).query("method == 'expected_loss'")
    assert safe.attachment[0] == 0
    assert set(safe.status[1:]) == {"nothing left"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"tranches": [{"name": "a", "attachment": 0.2, "detachment": 0.1}]}, "below"),
        ({"ratings": [{"name": n, "expected_loss": 0.1} for n in "ab"]}, "lowest expected loss"),
        ({"contributions": {"level": 0.9}}, "level minus window"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        resolve_config({"risk": settings})
