"""The backtest, against lifelines, closed forms and a tape whose models are known."""

import numpy as np
import pandas as pd
import pytest
from lifelines import AalenJohansenFitter
from scipy import stats

from mortgagelab.config import load_config
from mortgagelab.errors import InputError
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.chapters import backtest as backtest_chapter
from mortgagelab.simulation.expectation import expect_along
from mortgagelab.simulation.pool import entering_pool
from mortgagelab.tape.tables import Panel, read_table
from mortgagelab.validation import cohorts
from mortgagelab.validation.backtest import run_backtests
from mortgagelab.validation.predictions import auc
from mortgagelab.validation.segments import segment_loans
from mortgagelab.validation.stability import Populations
from mortgagelab.validation.tally import Tally

SETTINGS = load_config().backtest.model_copy(update={"cohort_every_months": 48})


def followed_loans(count, censoring, seed=1):
    """Monthly chances of 2% to default, 3% to prepay. Horizons are of 6 or 60 months."""
    random = np.random.default_rng(seed)
    horizon = random.choice([6, 60], count)
    leaves, is_default = random.geometric(0.05, count), random.random(count) < 0.4
    watched = np.minimum(horizon, random.geometric(censoring, count))
    return pd.DataFrame(
        {
            "group": 0,
            "default_probability": 0.4 * (1 - 0.95**horizon),
            "horizon": horizon,
            "months_seen": np.minimum(leaves, watched),
            "defaulted": (leaves <= watched) & is_default,
            "prepaid": (leaves <= watched) & ~is_default,
        }
    )


def compare(loans):
    return cohorts.compare_counts(cohorts.count_exits(loans, ["group"]), "group")


def test_incidence_is_lifelines():
    random = np.random.default_rng(2)
    months, kind = random.permutation(300) + 1, random.integers(0, 3, 300)
    theirs = AalenJohansenFitter(calculate_variance=False).fit(months, kind, event_of_interest=1)
    ours = cohorts.cumulative_incidence(months, kind == 1, kind == 2)
    assert ours == pytest.approx(theirs.cumulative_density_.iloc[-1, 0])
    early = cohorts.cumulative_incidence(months, kind == 1, kind == 2, horizon=100)
    assert early == pytest.approx(theirs.cumulative_density_.loc[100].iloc[0])


def test_unequal_horizons_with_censoring_are_unbiased():
    row = compare(followed_loans(200_000, censoring=0.04)).iloc[0]
    assert row.realised == pytest.approx(row.predicted, rel=0.015)


def test_without_censoring_the_rate_is_a_count_and_the_bounds_cover():
    loans = followed_loans(200_000, censoring=1e-12).assign(group=np.arange(200_000) // 400)
    table = compare(loans)
    np.testing.assert_allclose(table.realised, table.defaults / table.loans)
    assert table.realised.between(table.low, table.high).mean() == pytest.approx(0.95, abs=0.025)


def test_auc_and_its_error():
    random = np.random.default_rng(3)
    happened = np.arange(400) < 80
    scores = np.round(random.normal(happened, 1, (400, 400)), 1)
    pairs = stats.mannwhitneyu(scores[0, happened], scores[0, ~happened]).statistic
    assert auc(scores[0], happened)[0] == pytest.approx(pairs / (80 * 320))
    copies = random.integers(1, 4, 400)
    repeated = auc(np.repeat(scores[0], copies), np.repeat(happened, copies))
    assert auc(scores[0], happened, copies) == pytest.approx(repeated)
    areas, errors = np.array([auc(score, happened) for score in scores]).T
    assert areas.mean() == pytest.approx(stats.norm.cdf(0.5**0.5), abs=0.005)
    assert errors.mean() == pytest.approx(areas.std(), rel=0.1)
    assert np.isnan(auc([0.1, 0.2], [0, 0])[0])


def tally(chance, happened):
    counted = Tally()
    columns = {"default_probability": chance, "prepay_probability": chance}
    counted.add(pd.DataFrame(columns).assign(defaulted=happened, prepaid=happened))
    return counted


def test_fine_bins_give_the_exact_auc_to_five_places():
    random = np.random.default_rng(5)
    chance = np.exp(random.normal(-5, 1, 100_000)).clip(max=1)
    happened = random.random(len(chance)) < chance
    found = tally(chance, happened).summary()
    exact = auc(chance, happened)
    assert (found["auc"], found["auc_std_error"]) == pytest.approx(exact, abs=1e-5)
    assert found["predicted_defaults"] == pytest.approx(chance.sum())


def test_calibration_tells_right_predictions_from_doubled_ones():
    random = np.random.default_rng(4)
    chance = random.uniform(0.01, 0.1, 100_000)
    happened = random.random(len(chance)) < chance
    right, doubled = (tally(k * chance, happened).calibration(10) for k in (1, 2))
    assert right.rows.tolist() == pytest.approx([10_000] * 10, rel=0.01)
    assert right.realised.between(right.low, right.high).sum() >= 8
    assert (doubled.realised < doubled.low).all()
    bounds = np.array(stats.binom.interval(0.95, right.rows, right.predicted))
    np.testing.assert_allclose([right.low, right.high], bounds / right.rows.to_numpy())


def stability_index(earlier, later, bins):
    values = np.concatenate([earlier, later])
    population = Populations(len(values))
    for rows in np.array_split(np.random.default_rng(1).permutation(len(values)), 3):
        population.add(values[rows], rows >= len(earlier))
    return population.stability_index(bins)


def test_stability_index():
    normal = stats.norm.ppf((np.arange(50_000) + 0.5) / 50_000)
    assert stability_index(normal, normal, 10) == 0
    # With fine bins it is the symmetric divergence, which for normals is the squared shift.
    assert stability_index(normal, normal + 0.5, 100) == pytest.approx(0.25, rel=0.01)
    rare, common = (1.0 * (np.arange(100) < ones) for ones in (2, 20))
    assert stability_index(rare, common, 10) == pytest.approx(0.18 * np.log(10 * 0.98 / 0.8))
    assert stability_index(normal, np.where(normal > 1, np.nan, normal), 10) > 1


def test_segments_leave_out_what_is_unknown_or_the_same_for_all():
    loans = pd.DataFrame(
        {"loan_id": list("abc"), "original_ltv": [0.8, 0.81, np.nan], "state": ["NY", None, "CA"]}
    ).assign(product=None, fico=700.0, original_balance=1e5, margin=0.0)
    groups = segment_loans(loans, SETTINGS.segments.model_copy(update={"states": 1}))
    assert groups.astype(object).fillna("").to_dict("list") == {
        "ltv": ["over 0.7 to 0.8", "over 0.8", ""],
        "state": ["other", "", "CA"],
    }


def backtest(world, refit, until="latest", rows=slice(None), **changes):
    settings = SETTINGS.model_copy(update=changes)
    tape = (world.factors[rows], world.panel[rows], world.described, world.economy)
    return run_backtests(*tape, world.models, refit, settings, until)


def never(rows):
    raise AssertionError("Nothing should be refitted.")


@pytest.fixture
def recent(demo_world):
    return demo_world.panel.period.between("2008-01", "2011-12")


def test_the_synthetic_tape_backtests_and_the_refit_sees_no_later_row(demo_world, recent):
    seen = []

    def refit(rows):
        seen.append(pd.Timestamp(rows.column("period").max()))
        return demo_world.refit(rows)

    tables = backtest(demo_world, refit, rows=recent, split="2010-06")
    summary, predictions = tables["summary"].set_index("sample"), tables["predictions"]
    assert seen == [pd.Timestamp("2010-06")]
    assert summary.tested_from["out of time"] == "2010-07"
    assert (predictions.out_of_time_probability.notna() == (predictions.period > seen[0])).all()
    assert summary.predicted_over_realised["in sample"] == pytest.approx(1, abs=0.15)
    assert (summary.auc > 0.7).all()
    cohort = tables["cohorts"].iloc[0]
    assert cohort.low < cohort.realised < cohort.high
    by_state = tables["segments"].query("segment == 'state'").groupby("sample").defaults.sum()
    assert by_state.to_dict() == summary.defaults.to_dict()
    by_size = tables["segment_cohorts"].query("segment == 'balance'")
    assert by_size.loans.sum() == tables["cohorts"].loans.sum()


def test_fit_until_divides_the_samples_without_a_refit(demo_world, recent):
    tables = backtest(demo_world, never, "2009-12", recent)
    assert tables["summary"].iloc[:, :4].to_numpy().tolist() == [
        ["in sample", "2009-12", "2008-01", "2009-12"],
        ["out of time", "2009-12", "2010-01", "2011-12"],
    ]
    by_vintage = tables["vintages"].groupby("sample").defaults.sum()
    assert by_vintage.tolist() == tables["summary"].defaults.tolist()


def test_batches_and_threads_change_nothing(demo_world, recent, monkeypatch, tmp_path):
    rows = recent & (demo_world.panel.period < "2008-04")
    whole = backtest(demo_world, None, rows=rows)
    frames = demo_world.factors[rows], demo_world.panel[rows]
    tape = [Panel(frame, batch_rows=397, threads=3) for frame in frames]
    known = (demo_world.described, demo_world.economy, demo_world.models)
    batched = run_backtests(*tape, *known, None, SETTINGS, predictions=tmp_path / "p.parquet")
    batched["predictions"] = read_table(tmp_path / "p.parquet")
    assert set(batched) == set(whole)
    for name, table in whole.items():
        pd.testing.assert_frame_equal(batched[name], table.reset_index(drop=True), rtol=1e-10)


def test_cohorts_default_as_the_full_projection_expects(real_world):
    pool = entering_pool(real_world.panel[::100], real_world.described)
    known = (real_world.economy, real_world.models, np.arange(len(pool)) % 40 + 1)
    np.testing.assert_allclose(
        cohorts.default_probabilities(pool, *known),
        expect_along(pool, *known).loans.default_probability,
        rtol=1e-10,
    )


def test_imported_models_on_a_tiny_tape_with_no_default(demo_world, recent, tmp_path):
    sound = demo_world.loans.query("outcome == 'active'").loan_id
    rows = recent & demo_world.panel.loan_id.isin(sound)
    rows &= demo_world.panel.loan_id == demo_world.panel.loan_id[rows].iloc[0]
    tables = backtest(demo_world, None, rows=rows)
    assert tables["summary"]["sample"].tolist() == ["out of sample"]
    assert tables["summary"].fitted_to.isna().all()
    for name, table in tables.items():
        table.to_csv(tmp_path / name, index=False)
    chapter = Chapter(tmp_path / "chapter", "", synthetic=True)
    backtest_chapter.build(chapter, pd.Series({name: tmp_path / name for name in tables}), None)
    chapter.save()
    assert "No defaults to test on" in (tmp_path / "chapter/chapter.json").read_text()


def test_a_split_that_leaves_nothing_to_fit_or_to_test(demo_world, recent, caplog):
    rows = recent & (demo_world.panel.period < "2008-04")
    tables = backtest(demo_world, demo_world.refit, rows=rows, split="2008-01")
    assert tables["summary"]["sample"].tolist() == ["in sample"]
    assert "no out-of-time test" in caplog.text
    with pytest.raises(InputError, match="both sides"):
        backtest(demo_world, never, rows=rows, split="2008-03")


@pytest.mark.parametrize("group", [3, -4])
def test_a_tally_refuses_a_group_that_it_lacks(group):
    columns = ["default_probability", "defaulted", "prepay_probability", "prepaid"]
    with pytest.raises(IndexError):
        Tally(2).add(pd.DataFrame([[0.1, 0, 0.1, 0]], columns=columns), group)
