"""Two runs compared, from Python and from the command line."""

import json
import shutil

import numpy as np
import pytest

import mortgagelab as ml
from mortgagelab.cli.main import main
from mortgagelab.files.writing import read_csv, write_csv

PLAIN = {"scenarios": [{"scenario": "adverse", "weight": 1}], "discount_rate": 0}


@pytest.fixture(scope="module")
def run(demo_run):
    return ml.Run.load(demo_run)


@pytest.fixture(scope="module")
def few(run):
    return run.with_pool(run.pool[:40].assign(loan_id=lambda t: "=<b>" + t.loan_id), reserves=PLAIN)


def losses(run):
    """Undiscounted CECL under one scenario is that scenario's loss, which other code works out."""
    loans = run.expect("adverse").loans.set_index("loan_id")
    return loans.expected_loss * loans.balance


def test_two_models_are_matched_loan_by_loan_in_any_order(few, tmp_path):
    other = few.with_pool(few.pool[::-1], multipliers=[{"default": 3}])
    result = ml.compare(few, other)
    loans = result.tables["loans"].set_index("loan_id")
    for side, one in (("a", few), ("b", other)):
        np.testing.assert_allclose(loans[f"cecl_{side}"], losses(one)[loans.index])
    gap = losses(other).sum() - losses(few).sum()
    assert result.summary().loc["CECL allowance", "difference"] == pytest.approx(gap)
    by = result.tables["segments"].groupby("by")[["cecl_a", "cecl_b"]].sum()
    np.testing.assert_allclose(by.cecl_b - by.cecl_a, gap)
    assert ["multipliers.0.default", "not set", "3.0"] in result.tables[
        "differences"
    ].values.tolist()
    page = result.save(tmp_path).read_text("utf-8")
    assert "=&lt;b&gt;" in page and "=<b>" not in page and "are synthetic" in page
    assert (tmp_path / "loans.csv").read_text("utf-8").splitlines()[1].startswith("'=")


def test_two_dates_roll_forward_from_the_earlier(run, tmp_path):
    def at(as_of):
        dated = run.with_settings(as_of=as_of, seasoning={"mid_course": False}, reserves=PLAIN)
        return dated.with_pool(dated.pool[dated.pool.loan_id.isin(ids)])

    ids = run.table("tape/loans").loan_id[::5]
    then, now = at("2007-06"), at("2009-06")
    result = ml.compare(now, then)
    steps, opening, closing = result.summary(), losses(then), losses(now)
    left = opening.drop(closing.index, errors="ignore")
    outcomes = run.table("tape/loans").set_index("loan_id").outcome[left.index]
    expected = {
        "Opening allowance": opening.sum(),
        "Loans that defaulted and left": -left[outcomes == "default"].sum(),
        "Other loans that left": -left[outcomes != "default"].sum(),
        "New loans": closing.drop(opening.index, errors="ignore").sum(),
        "Closing allowance": closing.sum(),
    }
    assert all(expected.values())
    assert steps.cecl[list(expected)].to_dict() == pytest.approx(expected)
    assert steps.cecl["Models and settings"] == pytest.approx(0, abs=1e-6)
    np.testing.assert_allclose(steps[:-1].sum()[1:], steps.iloc[-1][1:])
    assert result.months == ("2007-06", "2009-06") and result.tables["differences"].empty
    assert f"{closing.sum():,.0f}" in result.save(tmp_path).read_text("utf-8")


def test_pools_that_cannot_be_compared_are_refused(few):
    pool = few.pool
    for rows, message in (
        (pool.assign(loan_id="x" + pool.loan_id), "no loan in common"),
        (pool.assign(loan_id=np.roll(pool.loan_id, 1)), "same ids to different loans"),
        (pool[2:], "not of one pool.*: 2\\."),
    ):
        other = ml.Run(few._stages)
        other.pool = rows.reset_index(drop=True)
        with pytest.raises(ml.InputError, match=message):
            ml.compare(few, other)


def test_the_command_uses_what_each_run_reported(run, tmp_path, capsys):
    for part in ("macro", "models", "factors", "portfolio"):
        (tmp_path / "old").mkdir(exist_ok=True)
        (tmp_path / "old" / part).symlink_to(run.folder / part)
    manifest = json.loads((run.folder / "manifest.json").read_bytes())
    manifest["config"]["stresses"]["adverse"]["price_change"] = [[12, -0.5]]  # a later forecast
    (tmp_path / "old/manifest.json").write_text(json.dumps(manifest))
    shutil.copytree(run.folder / "reserves", tmp_path / "old/reserves")
    loans, file = run.table("reserves/loans"), tmp_path / "old/reserves/loans.csv"
    write_csv(loans.assign(cecl=2 * loans.cecl), file)
    words = ["compare", str(run.folder), str(tmp_path / "old")]

    assert main(words) == 0
    assert capsys.readouterr().out.count("but its settings now give") == 1
    measures = read_csv(tmp_path / f"{run.folder.name}-vs-old/measures.csv").set_index("measure")
    assert measures.difference["CECL allowance"] == pytest.approx(loans.cecl.sum())
    assert measures.difference["IFRS 9 allowance"] == 0

    assert main([*words, "--out", str(tmp_path / "old")]) == 1
    assert "holds a run" in capsys.readouterr().err
    write_csv(loans[1:], file)
    for other, message in (
        (tmp_path / "old", "of an earlier pool"),
        (tmp_path, "no finished run"),
        (run.folder, "a name of its own"),
    ):
        assert main([*words[:2], str(other)]) == 1
        assert message in capsys.readouterr().err
