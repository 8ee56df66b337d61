"""The wheel holds the whole workflow, and runs it read-only outside the checkout."""

import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from support.runs import run_cli, write_config

CHECKOUT = Path(__file__).resolve().parents[2]
READ_BY_THE_WORKFLOW = (
    "Snakefile",
    "config/**/*",
    "profiles/**/*",
    "data/published/**/*",
    "data/reference/**/*",
    "notebooks/*.ipynb",
    "workflow/**/*",
)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Unpacking a wheel of pure Python installs it, but for its commands."""
    dist, site = tmp_path_factory.mktemp("dist"), tmp_path_factory.mktemp("site")
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", dist]
    subprocess.run(build, cwd=CHECKOUT, check=True)
    with zipfile.ZipFile(next(dist.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    modes = {path: path.stat().st_mode for path in site.rglob("*")}
    for path, mode in modes.items():
        path.chmod(mode & ~0o222)
    yield site
    for path, mode in modes.items():
        path.chmod(mode)


def run_installed(site, folder, *words):
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    done = run_cli(*words, cwd=folder, env=environment)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def test_the_wheel_holds_all_that_the_workflow_reads(installed):
    for pattern in READ_BY_THE_WORKFLOW:
        names = [path.relative_to(CHECKOUT) for path in CHECKOUT.glob(pattern) if path.is_file()]
        names = [name for name in names if not re.search(r"/\.|__pycache__", name.as_posix())]
        assert names, pattern
        for name in names:
            packed = installed / "mortgagelab/_project" / name
            if name.is_relative_to("workflow/mortgagelab"):
                packed = installed / name.relative_to("workflow")
            assert packed.read_bytes() == (CHECKOUT / name).read_bytes(), name
    (commands,) = installed.glob("*.dist-info/entry_points.txt")
    assert "mortgagelab = mortgagelab.cli.main:main" in commands.read_text()


def test_the_whole_demo_is_planned_from_the_wheel_alone(installed, tmp_path):
    plan = run_installed(installed, tmp_path, "run", "--", "--dry-run")
    rules = set(re.findall(r"^(?:local)?rule (\w+):", plan, re.MULTILINE))
    assert {"generate_demo", "simulate_shard", "write_workbook", "run_notebook"} <= rules
    assert str(installed / "mortgagelab/_project/workflow/report") in plan
    assert str(CHECKOUT / "workflow") not in plan


def test_the_wheel_builds_a_tape_and_writes_nothing_into_itself(installed, tmp_path):
    before = set(installed.rglob("*"))  # permissions do not stop root
    config = write_config(tmp_path / "small.yaml", demo={"loans": 1000})
    run_installed(installed, tmp_path, "run", config, "--target", "tape", "--cores", 1)
    assert (tmp_path / "results/demo/tape/panel.parquet").is_file()
    assert set(installed.rglob("*")) == before
