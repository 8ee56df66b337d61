"""The whole pipeline on the demo and on the real panel."""

import re
import shutil

import pandas as pd
import pytest
import yaml

from support.runs import SMALL, run_cli, write_config

COLUMNS = {
    "tape/loans.parquet": "loan_id state fico original_ltv original_balance original_rate outcome",
    "tape/quality.csv": "rule field rows action",
    "models/coefficients.csv": "model factor coefficient std_error",
    "bands/bands.csv": "ltv_low ltv_high exposure defaults monthly_pd",
    "backtest/predictions.parquet": "loan_id period default_probability defaulted",
    "portfolio/summary.csv": "measure value std_error",
    "portfolio/loans.csv": "loan_id default_probability prepay_probability expected_loss",
    "scenarios/history/loans.csv": "loan_id default_probability prepay_probability expected_loss",
    "replication/scorecard.csv": "paper exhibit item reading published reproduced tolerance "
    "verdict",
}


def read(path):
    return (
        pd.read_parquet(path)
        if path.suffix == ".parquet"
        else pd.read_csv(path, dtype={"loan_id": str})
    )


def settings_of(run):
    return yaml.safe_load(run.with_suffix(".yaml").read_text())


def would_run(run, config):
    done = run_cli("run", config, "--out", run.parent, "--", "--dry-run")
    assert done.returncode == 0, done.stderr
    return set(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.MULTILINE))


@pytest.mark.parametrize("run", ["demo_run", "real_run"])
def test_public_files_have_their_columns_and_agree(run, request):
    folder = request.getfixturevalue(run)
    for name, columns in COLUMNS.items():
        assert set(columns.split()) <= set(read(folder / name)), name
    measures = read(folder / "portfolio/summary.csv").set_index("measure").value
    loans = read(folder / "portfolio/loans.csv")
    assert len(loans) == measures["loans"]
    assert loans.expected_loss @ loans.balance / loans.balance.sum() == pytest.approx(
        measures["expected_loss"]
    )
    assert 0 < measures["expected_loss"] < measures["var_99"] <= measures["es_99"] < 1


def test_real_panel_is_accounted_for_and_simulated_as_of_2006(real_run, real_data):
    outcomes = read(real_run / "tape/loans.parquet").outcome.value_counts()
    assert (outcomes.sum(), outcomes["default"], outcomes["prepaid"]) == (3975, 1193, 2104)
    predictions = read(real_run / "backtest/predictions.parquet")
    assert (len(predictions), predictions.defaulted.sum()) == (49202, 1193)
    raw = pd.read_csv(real_data / "loans/dcr.csv", dtype={"id": str})
    outstanding = raw[(raw.time == 27) & (raw.status_time == 0)]  # 2006Q4
    assert set(read(real_run / "portfolio/loans.csv").loan_id) == set(outstanding.id)
    assert yaml.safe_load((real_run / "models/economy.json").read_text())["as_of"] == "2006-12"


def test_report_needs_no_other_file_and_says_what_is_synthetic(demo_run):
    page = (demo_run / "report.html").read_text()
    targets = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert page.count("<img") > 20
    assert all(target.startswith(("data:", "#")) for target in targets)
    assert all(f'id="{target[1:]}"' in page for target in targets if target.startswith("#"))
    assert "are synthetic" in page
    assert not re.search(r"\b(nan|inf)\b", re.sub(r'"data:[^"]*"', "", page))


def test_a_second_run_does_nothing(demo_run):
    before = (demo_run / "report.html").stat().st_mtime_ns
    done = run_cli("run", demo_run.with_suffix(".yaml"), "--out", demo_run.parent)
    assert "Nothing to be done" in done.stdout
    assert (demo_run / "report.html").stat().st_mtime_ns == before


@pytest.mark.parametrize(
    ("change", "reruns", "stays"),
    [
        (
            {"bands": {"count": 15}},
            {"estimate_bands", "write_report"},
            {"fit_hazards", "simulate_shard"},
        ),
        (
            {"as_of": "2010-12"},
            {"fit_economy", "simulate_shard"},
            {"clean_tape", "fit_hazards", "run_backtests"},
        ),
    ],
)
def test_a_setting_reruns_just_what_depends_on_it(demo_run, tmp_path, change, reruns, stays):
    rules = would_run(
        demo_run, write_config(tmp_path / "changed.yaml", **settings_of(demo_run) | change)
    )
    assert reruns <= rules
    assert not stays & rules


def test_results_do_not_depend_on_cores_or_shards(demo_run, tmp_path):
    settings = settings_of(demo_run)
    copy = tmp_path / demo_run.name
    shutil.copytree(demo_run, copy)
    for cores, shards in ((2, 1), (1, 3)):
        settings["simulation"]["shards"] = shards
        config = write_config(tmp_path / "sharded.yaml", **settings)
        done = run_cli(
            "run",
            config,
            "--out",
            tmp_path,
            "--cores",
            cores,
            "--",
            "--until",
            "summarise_portfolio",
        )
        assert done.returncode == 0, done.stderr
        for name in ("portfolio/summary.csv", "portfolio/loans.csv", "portfolio/cash_flows.csv"):
            assert (copy / name).stat().st_mtime > (demo_run / name).stat().st_mtime
            assert (copy / name).read_bytes() == (demo_run / name).read_bytes()


def test_one_runs_models_score_a_snapshot(demo_run, tmp_path):
    (tmp_path / "pool.csv").write_text(
        "loan_id,as_of,origination_date,term,original_balance,current_balance,rate,ltv,fico,state\n"
        "=1+1,2008-12,2007-01,360,200000,196000,6.5,95,620,FL\n"
        "007,2008-12,2004-01,360,200000,186000,5.5,50,800,TX\n"
    )
    config = write_config(
        tmp_path / "pool.yaml",
        tape={"files": ["pool.csv"]},
        macro={"dir": str(demo_run / "synthetic/macro")},
        model=str(demo_run / "models"),
        simulation=SMALL["simulation"],
        economy={"backtest_every_years": 0},
        scenarios=["history"],
        reserves=SMALL["reserves"],
        papers=[],
    )
    done = run_cli("run", config, "--out", tmp_path, "--target", "report")
    assert done.returncode == 0, done.stderr
    for name in ("portfolio/loans.csv", "scenarios/history/loans.csv"):
        loss = read(tmp_path / "pool" / name).set_index("loan_id").expected_loss
        assert loss["'=1+1"] > 10 * loss["007"]
    assert "was skipped" in (tmp_path / "pool/report.html").read_text()
