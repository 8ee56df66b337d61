"""`import mortgagelab as ml` gives the workflow's numbers."""

import doctest
import importlib
import inspect
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import mortgagelab as ml
from mortgagelab.api.stages import FILES
from mortgagelab.files.writing import read_csv, write_csv
from mortgagelab.launcher.manifest import output_files
from mortgagelab.months import parse_month

FALL = {"price_change": [[24, -0.2]]}
TAPE = pd.DataFrame(
    {
        "loan_id": ["007", "=1+1", "N-3"],
        "origination_date": ["2004-03", "2005-07", "2003-11"],
        "term": [360, 360, 360],
        "original_balance": [240000, 155000, 180000],
        "current_balance": [222400, 151500, 131800],
        "rate": [6.125, 6.625, 5.875],
        "ltv": [80, 97, 62],
        "fico": [742, 640, 790],
        "state": ["CA", "FL", "TX"],
    }
)


@pytest.fixture(scope="module")
def run(demo_run):
    return ml.Run.load(demo_run)


def test_importing_the_package_imports_no_large_library():
    code = "import sys, mortgagelab; print(*{'numpy', 'pandas', 'pydantic'} & {*sys.modules})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


def test_every_public_name_has_a_docstring():
    for name in ml.__all__:
        # A dataclass with no docstring is given its signature as one.
        assert not (getattr(ml, name).__doc__ or f"{name}(").startswith(f"{name}("), name
    for kind in (ml.Run, ml.Projection, ml.Simulation, ml.CoxFit):
        for name, member in inspect.getmembers(kind):
            assert name.startswith("_") or member.__doc__, name


def test_the_docstrings_examples_hold(demo_run, tmp_path, monkeypatch):
    (tmp_path / "results").mkdir()
    (tmp_path / "results/demo").symlink_to(demo_run)
    monkeypatch.chdir(tmp_path)
    modules = {"mortgagelab", *(getattr(ml, name).__module__ for name in ml.__all__)}
    # Without their modules' names, as when they are pasted.
    results = [doctest.testmod(importlib.import_module(name), globs={}) for name in sorted(modules)]
    assert sum(r.attempted for r in results) >= 10
    assert not any(r.failed for r in results)


def test_a_scenario_is_the_workflows(run):
    result = run.expect("history")
    for name, table in (("loans", result.loans), ("cash_flows", result.months)):
        assert_frame_equal(table, run.table(f"scenarios/history/{name}"), check_dtype=False)
    stored = run.table("scenarios/summary").set_index("scenario").loc["history"]
    assert result.summary().to_dict() == pytest.approx(stored.to_dict(), rel=1e-12)


def test_a_simulation_is_the_workflows(run):
    result = run.simulate()
    assert_frame_equal(result.paths, run.table("portfolio/paths"), check_exact=True)
    assert_frame_equal(result.loans, run.table("portfolio/loans"), check_dtype=False)
    assert_frame_equal(result.summary().reset_index(), run.table("portfolio/summary"))
    assert "var_99" in result._repr_html_()


def test_stages_that_the_workflow_did_not_build_come_out_as_it_builds_them(run, tmp_path):
    for name in ("manifest.json", "synthetic"):
        (tmp_path / name).symlink_to(run.folder / name)
    bare = ml.Run.load(tmp_path)
    assert_frame_equal(bare.pool, run.pool, check_exact=True)
    assert (bare.models, bare.economy) == (run.models, run.economy)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["manifest.json", "synthetic"]


def test_a_changed_copy_redoes_only_what_changed_and_writes_nothing(run):
    before = {name: path.stat().st_mtime_ns for name, path in output_files(run.folder).items()}
    slow = run.with_settings(multipliers=[{"prepay": 0.25}])
    assert np.allclose(slow.pool.prepay_multiplier, 0.25 * run.pool.prepay_multiplier)
    assert slow.expect(FALL).summary().expected_loss > run.expect(FALL).summary().expected_loss
    assert slow._stages._done == {"pool"}
    assert before == {n: path.stat().st_mtime_ns for n, path in output_files(run.folder).items()}
    with pytest.raises(ml.InputError, match="not with this copy's"):
        slow.table("portfolio/summary")


def test_a_refit_has_the_chosen_factors(run):
    refit = run.with_settings(hazards={"default_factors": ["updated_ltv", "fico"]}).fit()
    table = refit.table("models/coefficients").query("model == 'default'").set_index("factor")
    assert set(table.index) == set(refit.models.default.inputs) == {"updated_ltv", "fico"}
    assert table.coefficient["updated_ltv"] > 0 > table.coefficient["fico"]
    assert refit.models.prepay == run.models.prepay and refit.models.default != run.models.default


def test_every_setting_that_a_rule_reads_redoes_its_stage(run):
    """A stage that missed one would quietly give the old run's numbers."""
    changes = {
        "history": {"macro": {"max_carry_months": 7}},
        "tape": {"tape": {"cure_months": 5}},
        "loans": {"factors": {"judicial_states": ["CA"]}},
        "fitted": {"fit": {"until": "2010-01"}},
        "models": {"model": "reference-prime"},
        "economy": {"as_of": "2008-12"},
        "pool": {"seasoning": {"by_status": not run.config.seasoning.by_status}},
    }
    for stage, settings in changes.items():
        copy = run.with_settings(**settings)._stages
        assert copy._changed(stage, run._stages) and copy._changed("pool", run._stages)
    copy = run.with_settings(simulation={"paths": 7}, insurance={"pool": {"limit": 0.1}})._stages
    assert not any(copy._changed(stage, run._stages) for stage in FILES)


def test_rows_of_the_pool_add_up_to_it(run):
    weak = run.pool.fico < 700
    parts = [run.with_pool(run.pool[rows]).expect(FALL).months.loss.sum() for rows in (weak, ~weak)]
    assert sum(parts) == pytest.approx(run.expect(FALL).months.loss.sum(), rel=1e-9)
    with pytest.raises(ml.InputError, match="original_ltv was changed"):
        run.with_pool(run.pool.assign(original_ltv=0.9))


def test_a_frame_is_scored_like_its_file_on_the_runs_models(run, tmp_path):
    TAPE.to_csv(tmp_path / "loans.csv", index=False)
    other = run.with_pool(TAPE)
    loans = other.expect(FALL).loans.set_index("loan_id")
    assert other.models == run.models
    assert loans.balance.to_dict() == dict(zip(TAPE.loan_id, TAPE.current_balance, strict=True))
    assert loans.default_probability.idxmax() == "=1+1"
    assert_frame_equal(run.with_pool(tmp_path / "loans.csv").pool, other.pool)
    with pytest.raises(ml.InputError, match="no history"):
        other.fit()


def test_a_frame_starts_in_its_own_month_or_else_in_the_runs(run):
    undated = run.with_pool(TAPE.drop(columns="origination_date").assign(age=24))
    assert undated.pool.month.max() == run.pool.month.max() and undated.economy == run.economy
    assert run.with_pool(TAPE.assign(period="2009-07")).pool.month.max() == parse_month("2009-07")


def test_tables_read_back_as_they_were_written(tmp_path):
    table = pd.DataFrame({"loan_id": ["007", "=1+1", "NA", "'x"], "loss": [0.1 + 0.2, 1, 2, None]})
    write_csv(table, tmp_path / "t.csv")
    assert_frame_equal(read_csv(tmp_path / "t.csv"), table, check_exact=True)


def test_mistakes_say_what_to_do(run, tmp_path):
    for mistake, message in (
        (lambda: ml.Run.load(tmp_path), "no finished run"),
        (lambda: run.table("portfolio/sumary"), "Did you mean portfolio/summary"),
        (lambda: run.with_settings(simulation={"path": 5}), "Did you mean simulation.paths"),
        (lambda: run.expect("sever"), "severe"),
        (lambda: run.expect({"price_change": [[24, -20]]}), "fractions"),
        (lambda: run.simulate(paths=0), "simulation.paths"),
        (lambda: ml.value_at_risk(np.ones(9), 99), "fraction"),
    ):
        with pytest.raises(ml.InputError, match=message):
            mistake()


def test_a_workflow_run_from_python_returns_its_run(tmp_path):
    settings = {"results_dir": str(tmp_path), "demo": {"loans": 500}}
    run = ml.run_workflow(settings, targets=["tape"], cores=1)
    assert run.folder == tmp_path / "demo" and len(run.table("tape/loans")) == 500
    assert ml.Run.load(run.folder).config == run.config
    assert "synthetic" in repr(run)


def test_a_run_whose_loans_lack_later_columns_has_them_made_again(run, tmp_path):
    for part in ("manifest.json", "tape", "macro", "models"):
        (tmp_path / part).symlink_to(run.folder / part)
    for name in ("factors/loans.parquet", "portfolio/pool.parquet"):
        (tmp_path / name).parent.mkdir()
        run.table(name).drop(columns="rate_step").to_parquet(tmp_path / name)
    assert_frame_equal(ml.Run.load(tmp_path).pool, run.pool)
