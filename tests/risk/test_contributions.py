"""Tail contributions and removals, against a full table of losses by path and loan."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config.risk import ContributionSettings, SensitivitySettings
from mortgagelab.risk import contributions as tail
from mortgagelab.risk.measures import expected_shortfall, value_at_risk, weighted_measures
from mortgagelab.simulation import worst_paths
from mortgagelab.validation.sensitivity import sensitivities, slopes

PATHS, LOANS = 2010, 60
SETTINGS = ContributionSettings(level=0.99, window=0.02, loans_removed=10)


@pytest.fixture(scope="module")
def losses():
    """Ten loans often default alone. Twenty rarely do, but together. The rest are safe."""
    random = np.random.default_rng(1)
    crash = random.random((PATHS, 1)) < 0.05
    chance = np.hstack(
        [np.full((PATHS, 10), 0.2), np.tile(0.9 * crash, 20), np.full((PATHS, 30), 0.01)]
    )
    lost = (random.random(chance.shape) < chance) * random.uniform(0.4, 0.6, chance.shape)
    return lost.astype(np.float32).astype(float)


def attribute(losses, folder, shards, settings=SETTINGS):
    totals, folders = losses.sum(axis=1) / LOANS, []
    blocks = np.array_split(np.arange(PATHS), 8)
    for shard in range(shards):
        folders.append(folder / f"{shard}-of-{shards}")
        folders[-1].mkdir()
        keep = worst_paths.paths_to_keep(PATHS, LOANS)
        with worst_paths.WorstPathWriter(folders[-1], keep) as writer:
            for paths in blocks[8 * shard // shards : 8 * (shard + 1) // shards]:
                row, loan = np.nonzero(losses[paths])
                table = pd.DataFrame({"path": paths, "loss": totals[paths]})
                writer.add(table, paths[row], loan, losses[paths[row], loan])
    worst = worst_paths.WorstPaths(folders, totals, np.ones(LOANS))
    loans = pd.DataFrame({"loan_id": range(LOANS), "balance": 1.0, "expected_loss": losses.mean(0)})
    table = tail.tail_contributions(worst, loans, settings)
    return table, tail.compare_removals(worst, table, settings).set_index("strategy")


@pytest.fixture
def large_pool(monkeypatch):
    monkeypatch.setattr(worst_paths, "_CHEAP_LOAN_PATHS", 0)


def var_without(losses, scores):
    left = np.delete(losses, scores.nlargest(10).index, axis=1)
    return value_at_risk(left.sum(axis=1) / LOANS, 0.99).value


def test_contributions_add_up_and_are_the_shortfalls_derivatives(losses, tmp_path, large_pool):
    table, _ = attribute(losses, tmp_path, 2)
    totals = losses.sum(axis=1) / LOANS
    shortfall = expected_shortfall(totals, 0.99).value
    assert table.expected_loss_contribution.sum() == pytest.approx(totals.mean())
    assert table.var_contribution.sum() == pytest.approx(value_at_risk(totals, 0.99).value)
    assert table.es_contribution.sum() == pytest.approx(shortfall)
    for loan in (0, 15, 20):
        more = expected_shortfall(totals + 1e-7 * losses[:, loan] / LOANS, 0.99).value
        assert table.es_contribution[loan] == pytest.approx((more - shortfall) / 1e-7, rel=1e-5)


def test_shards_change_nothing_and_keep_only_their_worst(losses, tmp_path, large_pool):
    one = attribute(losses, tmp_path, 1)
    assert pd.read_parquet(tmp_path / "0-of-1/worst_paths.parquet").path.nunique() == 202
    for shards in (3, 10):  # with 10, some have no block
        for ours, theirs in zip(one, attribute(losses, tmp_path, shards), strict=True):
            pd.testing.assert_frame_equal(ours, theirs, check_exact=True)


def test_removals_are_exact_and_favour_the_loans_that_fail_together(losses, tmp_path):
    table, removals = attribute(losses, tmp_path, 2)
    var = removals["var"]
    assert removals.exact.all()
    assert var[tail.BY_CONTRIBUTION] == pytest.approx(var_without(losses, table.var_contribution))
    assert var[tail.BY_EXPECTED_LOSS] == pytest.approx(
        var_without(losses, table.expected_loss_contribution)
    )
    assert var[tail.HELD_OUT] < 0.8 * var[tail.BY_EXPECTED_LOSS]
    assert removals.expected_loss.idxmin() == tail.BY_EXPECTED_LOSS


def test_removals_bracket_the_truth_when_too_few_paths_are_kept(losses, tmp_path, large_pool):
    skewed = losses * np.where(np.arange(LOANS) < 10, 64, 1)
    table, removals = attribute(skewed, tmp_path, 2)
    row = removals.loc[tail.BY_EXPECTED_LOSS]
    assert not row.exact
    truth = var_without(skewed, table.expected_loss_contribution)
    assert row["var"] - 1e-12 <= truth <= row.var_at_most


def test_held_out_paths_expose_a_choice_made_by_chance(tmp_path):
    random = np.random.default_rng(3)
    alike = (random.random((PATHS, LOANS)) < 0.2) * random.random((PATHS, LOANS))
    narrow = ContributionSettings(level=0.99, window=0.01, loans_removed=20)
    var = attribute(alike, tmp_path, 1, narrow)[1]["var"]
    assert var[tail.BY_CONTRIBUTION] < var[tail.HELD_OUT]


def test_a_small_pool_without_losses(tmp_path, caplog):
    settings = SETTINGS.model_copy(update={"loans_removed": 100})
    table, removals = attribute(np.zeros((PATHS, LOANS)), tmp_path, 2, settings)
    assert (table[["var_contribution", "es_contribution"]] == 0).all(axis=None)
    assert removals.loans_removed.max() == 30
    assert "half of the pool" in caplog.text


def test_sensitivities_recover_a_line_and_weight_loans_by_balance():
    change = np.random.default_rng(4).normal(0, 0.1, 3000)
    flat = {"unemployment_change": 0.0, "rate_change": 0.0}
    paths = pd.DataFrame({"price_change": change, "loss": 0.1 - 0.2 * change, **flat})
    loans = pd.DataFrame(
        {"original_ltv": [0.5, 0.9, 0.9], "balance": [1, 1, 3], "expected_loss": [0.01, 0.02, 0.06]}
    ).assign(original_cltv=np.nan, fico=np.nan, premium_at_origination=0.0)
    table = sensitivities(paths, loans, SensitivitySettings(bins=12, sparse_below=100))
    assert slopes(table).to_dict() == pytest.approx({"price_change": -0.2, "original_cltv": 0.1})
    by_path = table[table.by == "path"]
    assert by_path["count"].sum() == 3000
    assert by_path["sparse"].iloc[[0, 5, -1]].tolist() == [True, False, True]


def test_a_runs_contributions_add_up_to_its_own_measures(demo_run):
    losses = pd.read_parquet(demo_run / "portfolio/paths.parquet").loss.to_numpy()
    totals = pd.read_csv(demo_run / "risk/contributions.csv").filter(like="contribution").sum()
    weighted = pd.read_parquet(demo_run / "tail/paths.parquet").to_numpy().T
    measures = [losses.mean(), *(found.value for found in weighted_measures(*weighted, 0.995))]
    np.testing.assert_allclose(totals, measures, rtol=1e-6)
