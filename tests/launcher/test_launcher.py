"""Reruns, interruptions and mistakes, on the first steps of the workflow."""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from mortgagelab.config import load_config
from mortgagelab.launcher.dependencies import library_files
from mortgagelab.resources import LIBRARY, PROJECT
from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.freddie_files import write_freddie_files
from mortgagelab.synthetic.loans import generate_tape
from mortgagelab.synthetic.macro_files import write_macro_files
from mortgagelab.tape.cleaning import clean_tape
from support.runs import command, run_cli, write_config


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """A tape so small that it has too few defaults, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("it's [my] $pool")
    economy = generate_economy(1, metros=2)
    write_macro_files(economy, folder / "macro")
    write_freddie_files(generate_tape(economy, 60, 1), folder / "loans", 1)
    write_config(folder / "my.yaml", tape={"files": ["loans/*.txt"]}, macro={"dir": "macro"})
    return folder


def snakemake(folder, project, *arguments):
    environment = os.environ | {"PYTHONPATH": str(project / "workflow")}
    words = [
        sys.executable,
        "-m",
        "snakemake",
        *arguments,
        "--cores",
        "2",
        "--configfile",
        folder / "my.yaml",
    ]
    done = subprocess.run(
        words, cwd=project, env=environment, capture_output=True, text=True, check=False
    )
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def checkout(tmp_path):
    for name in ("config", "profiles", "workflow", "notebooks", "data/published"):
        shutil.copytree(PROJECT / name, tmp_path / name)
    shutil.copy(PROJECT / "Snakefile", tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"simulation": {"path": 10}},
            "simulation.path is not a setting. Did you mean simulation.paths?",
        ),
        ({"tape": {"files": ["nothing.csv"]}}, "no file matches"),
        ({"tape": {"files": ["loans"]}}, "macro.dir is not set"),
        ({"model": "reference-prim"}, "reference-prime"),
        (
            {"tape": {"files": ["loans"]}, "macro": {"dir": "macro"}},
            "defaults, and a fit needs at least 30",
        ),
    ],
)
def test_a_mistake_stops_the_run_early_with_one_message(inputs, tmp_path, settings, message):
    done = run_cli("run", write_config(inputs / "wrong.yaml", **settings), "--out", tmp_path)
    assert done.returncode == 1
    assert message in done.stderr
    assert len(done.stderr.splitlines()) == 1
    assert not list(tmp_path.glob("*/factors/*"))
    assert not list(tmp_path.glob("*/replication/*/scores.csv"))


def test_snakemake_itself_shows_no_traceback_for_a_bad_key(tmp_path, checkout):
    write_config(tmp_path / "my.yaml", bnds={})
    code, output = snakemake(tmp_path, checkout)
    assert code != 0
    assert "Did you mean bands?" in output
    assert "Traceback" not in output


def test_a_changed_input_or_library_file_reruns_just_its_steps(inputs, checkout):
    targets = ("tape/quality.csv", "macro/coverage.csv")

    def rerun():
        code, output = snakemake(inputs, checkout, *targets)
        assert code == 0, output
        return {rule for rule in ("clean_tape", "read_macro") if f"rule {rule}:" in output}

    assert rerun() == {"clean_tape", "read_macro"}
    with (checkout / "workflow/mortgagelab/tape/outcomes.py").open("a") as module:
        module.write("\n# changed\n")
    assert rerun() == {"clean_tape"}
    rates = inputs / "macro/UNRATE.csv"
    rates.write_text(rates.read_text() + "2019-01-01,4.0\n")
    os.utime(rates, (1e9, 1e9))  # as when an old download is unpacked
    assert rerun() == {"read_macro"}


def test_a_job_for_each_file_gives_the_same_tape_and_leaves_no_shards(inputs, tmp_path):
    tape = {"files": ["loans"], "shard_mb": 0}
    config = write_config(inputs / "sharded.yaml", tape=tape, macro={"dir": "macro"})
    words, results = ("run", config, "--out", tmp_path, "--target", "tape"), tmp_path / "sharded"
    done = run_cli(*words)
    assert done.returncode == 0, done.stderr
    assert "read_tape_shard 1" in done.stdout
    assert not list(results.glob("tape/shard*"))
    whole = tmp_path / "loans.parquet", tmp_path / "panel.parquet"
    clean_tape(sorted(inputs.glob("loans/*")), load_config().tape, *whole)
    for path in whole:
        assert (results / "tape" / path.name).read_bytes() == path.read_bytes()
    assert "Nothing to be done" in run_cli(*words).stdout


def test_steps_depend_on_the_modules_that_they_import_and_no_others():
    files = library_files(PROJECT / "workflow/scripts/simulate/simulate_shard.py")
    assert str(LIBRARY / "factors/formulas.py") in files
    assert not [file for file in files if "figures" in file or "hazards/bands" in file]


def test_a_run_whose_launcher_is_killed_ends_by_itself(tmp_path):
    config = write_config(tmp_path / "demo.yaml", demo={"loans": 2000})
    words = command("run", config, "--out", tmp_path, "--target", "tape")
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        while not list(tmp_path.glob("demo/logs/generate_demo.log")):
            assert process.poll() is None, "the run ended before it could be killed"
            time.sleep(0.01)
        others = psutil.Process(process.pid).children(recursive=True)
        process.kill()

    def at_work(other):
        with suppress(psutil.NoSuchProcess):
            return other.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 300
    while any(map(at_work, others)):
        assert time.monotonic() < deadline, "a process of the run was left behind"
        time.sleep(0.1)
    assert len(others) >= 2
    assert run_cli(*words[3:]).returncode == 0


def test_a_killed_run_leaves_nothing_half_written_and_resumes(tmp_path):
    config = write_config(tmp_path / "demo.yaml", demo={"loans": 2000})
    words, results = ("run", config, "--out", tmp_path, "--target", "tape"), tmp_path / "demo"
    with subprocess.Popen(
        command(*words), start_new_session=True, stdout=subprocess.DEVNULL
    ) as process:
        while not list(results.glob(".snakemake/staging/*/loans/loans.parquet")):
            assert process.poll() is None, "the run ended before it could be killed"
            time.sleep(0.002)
        os.killpg(process.pid, signal.SIGSTOP)
        second = run_cli(*words)
        os.killpg(process.pid, signal.SIGKILL)
    assert "another run is writing here" in second.stderr
    assert not list(results.glob("tape/*"))
    done = run_cli(*words)
    assert done.returncode == 0, done.stderr
    assert "generate_demo" not in done.stdout
    assert len(pd.read_parquet(results / "tape/loans.parquet")) == 2000
    assert not list(results.glob(".snakemake/staging/*"))
