"""Fixtures that several test files share."""

import fcntl
import os
from pathlib import Path

import pytest

from support.runs import SMALL, run_cli, write_config
from support.world import World


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker starts on the whole runs and keeps them, so that no other waits for one."""

    def group(item):
        needs_run = "shared_run" in item.fixturenames or item.path.stem == "test_pipeline"
        return "runs" if needs_run else item.path.stem

    slowest = ["runs", "test_launcher", "test_reference_models", "test_package"]
    items.sort(key=lambda item: [*slowest, group(item)].index(group(item)))
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test names: archives hold the time, and workers must agree on the names."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("MORTGAGELAB_DATA")
    if not folder:
        pytest.skip("set MORTGAGELAB_DATA to the folder of real loan and macro files")
    assert Path(folder).is_dir(), f"MORTGAGELAB_DATA names no folder: {folder}"
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def demo_world(tmp_path_factory):
    return World.synthetic(tmp_path_factory.mktemp("demo"), loans=6000)


@pytest.fixture(scope="session")
def real_world(real_data, tmp_path_factory):
    macro = sorted((real_data / "macro").iterdir())
    return World([real_data / "loans/dcr.csv"], macro, tmp_path_factory.mktemp("real"))


@pytest.fixture(scope="session")
def shared_run(tmp_path_factory):
    """Run the whole pipeline once for all test processes, and return results/<name>/."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def run(name, *flags, **settings):
        with (shared / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (shared / name / "report.html").exists():
                config = write_config(shared / f"{name}.yaml", name=name, **settings)
                done = run_cli("run", config, "--out", shared, *flags)
                assert done.returncode == 0, done.stderr
        return shared / name

    return run


@pytest.fixture(scope="session")
def real_run(shared_run, real_data):
    tape = {"files": [str(real_data / "loans/dcr.csv")]}
    macro = {"dir": str(real_data / "macro")}
    return shared_run(
        "real-run",
        "--target=report",
        **SMALL,
        tape=tape,
        macro=macro,
        as_of="2006-12",
        papers=["stein"],
    )


@pytest.fixture(scope="session")
def demo_run(shared_run):
    return shared_run("demo-run", **SMALL)
