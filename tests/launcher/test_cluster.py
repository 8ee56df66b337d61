"""Profiles and locks. cluster/check_slurm.sh tries them on a real SLURM."""

import errno
import fcntl
import os
import re
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest

from mortgagelab.errors import InputError
from mortgagelab.launcher.lock import STAGING, claim_results, launch_file, step_at_work
from mortgagelab.launcher.profiles import combine_profiles, split_profiles
from mortgagelab.resources import PROJECT
from support.runs import write_config

SLURM = PROJECT / "profiles/slurm/config.yaml"


def test_every_job_asks_for_twice_the_memory_and_time_on_a_retry():
    profile, sets_cores = combine_profiles([])
    assert not sets_cores
    groups = [profile["default-resources"], *profile["set-resources"].values()]
    for formula in {formula for group in groups for formula in group.values()}:
        for size in (0, 30.5, 1e6):
            first, second = (
                eval(formula, {"attempt": n, "input": SimpleNamespace(size_mb=size)})
                for n in (1, 2)
            )
            assert isinstance(first, int)
            assert 0 < 2 * first == second


def test_the_profiles_name_only_rules_that_exist():
    """Snakemake passes over an unknown name in silence."""
    text = "\n".join(path.read_text() for path in PROJECT.glob("workflow/rules/**/*.smk"))
    profiles = "\n".join(path.read_text() for path in PROJECT.glob("profiles/*/config.yaml"))
    named = set(re.findall(r"(?m)^  (\w+):", profiles)) - {"mem_mb", "runtime"}
    assert {"fit_hazards", "simulate_shard"} <= named <= set(re.findall(r"rule (\w+):", text))


@pytest.mark.parametrize(
    "site",
    [
        {
            "default-resources": {"slurm_account": "risk"},
            "set-resources": {"simulate_shard": {"runtime": 30}},
        },
        {
            "default-resources": ["slurm_account=risk"],
            "set-resources": ["simulate_shard:runtime=30"],
        },
    ],
)
def test_a_sites_profile_changes_only_what_it_names(tmp_path, site):
    expected, _ = combine_profiles([])
    expected["default-resources"]["slurm_account"] = "risk"
    shard = expected["set-resources"]["simulate_shard"]
    expected["set-resources"]["simulate_shard"] = shard | {"runtime": 30}
    file = write_config(tmp_path / "site.yaml", **site, cores=3)
    assert combine_profiles([file]) == (expected | {"set-threads": {}}, True)


def test_a_named_profile_is_found_where_snakemake_keeps_them(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    (folder := tmp_path / "snakemake/site").mkdir(parents=True)
    for name in ("config.yaml", "config.v8+.yaml", "config.v99+.yaml"):
        (folder / name).touch()
    assert split_profiles(["--profile=site"], slurm=False) == ([folder / "config.v8+.yaml"], [])


def test_the_packaged_profile_is_found_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    assert split_profiles([], slurm=True) == ([SLURM], [])
    assert split_profiles(["-n", "--profile", "profiles/slurm"], slurm=False) == ([SLURM], ["-n"])
    with pytest.raises(InputError, match="--profile sulrm: no such"):
        split_profiles(["--profile=sulrm"], slurm=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="sbatch is not on the PATH"):
        combine_profiles([SLURM])


def test_a_step_that_outlives_its_run_keeps_the_next_run_out(tmp_path):
    (tmp_path / STAGING / "half").mkdir(parents=True)
    with step_at_work(tmp_path), pytest.raises(InputError, match="a step of an earlier run"):
        claim_results(tmp_path)
    assert (tmp_path / STAGING / "half").exists()


def test_a_killed_runs_settings_are_removed_and_a_live_runs_are_kept(tmp_path):
    with launch_file(tmp_path, "{}", ".json") as live:
        stale = Path(live).with_name("run-killed.json")
        stale.touch()
        with launch_file(tmp_path, "{}", ".json"):
            assert Path(live).read_text() == "{}"
            assert not stale.exists()


def test_a_file_system_without_locks_still_runs(tmp_path, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with launch_file(tmp_path, "{}", ".json") as live, launch_file(tmp_path, "{}", ".json"):
        claim_results(tmp_path)
        with step_at_work(tmp_path):
            assert Path(live).exists()


def test_the_slurm_check_leaves_a_configured_machine_alone(tmp_path):
    # With no interpreter, the script could not get far even if its guard were broken.
    environment = os.environ | {"SLURM_CONF": "site.conf", "PYTHON": str(tmp_path / "none")}
    done = subprocess.run(
        [PROJECT / "cluster/check_slurm.sh"],
        env=environment,
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 1
    assert "has a SLURM of its own" in done.stderr
