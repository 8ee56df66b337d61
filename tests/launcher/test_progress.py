"""What a run shows while it works, and which failure it reports."""

import json
import subprocess
import sys

import pytest

from mortgagelab.launcher.progress import Progress

STARTED = """\
localrule simulate_shard:
    output: simulation/shard-1
    log: shard.log
    jobid: 7
    wildcards: shard=1
"""


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def feed(progress, text):
    for line in text.splitlines(keepends=True):
        progress.read(line)


def test_only_a_slow_step_is_mentioned_and_only_when_it_has_news(tmp_path, capsys):
    clock, log = Clock(), tmp_path / "shard.log"
    progress = Progress(tmp_path, clock)
    feed(progress, STARTED)

    def shown_at(seconds):
        clock.now = seconds
        progress.tick()
        return capsys.readouterr().out

    assert shown_at(60) == "  simulate_shard 1: waiting to start after 1 min\n"
    feed(progress, STARTED)
    log.write_text(
        "2026-01-05 10:00:00,001 INFO Block 2 of 79\n"
        "2026-01-05 10:00:01,001 INFO Block 3 of 79\n"
        "2026-01-05 10:00:02,001 WARNING A notice\n"
        "2026-01-05 10:00:03,001 INFO Block 4 o"
    )
    assert shown_at(65) == ""
    assert shown_at(70) == "  simulate_shard 1: Block 3 of 79\n"
    assert shown_at(80) == ""
    assert shown_at(180) == "  simulate_shard 1: at work after 2 min\n"
    feed(progress, "Finished jobid: 7 (Rule: simulate_shard)\n3 of 9 steps (33%) done\n")
    assert shown_at(900) == "[3/9] simulate_shard 1\n"


def test_a_retry_names_its_own_job_though_another_finished_meanwhile(tmp_path, capsys):
    progress = Progress(tmp_path)
    feed(progress, STARTED + "Error in rule simulate_shard:\n    jobid: 7\n")
    assert progress.failure().startswith("step simulate_shard 1 did not finish.")
    feed(progress, "Finished jobid: 8 (Rule: draw_fan)\nTrying to restart job 7.\n")
    assert capsys.readouterr().out == "  simulate_shard 1 failed, and will be tried again\n"
    assert progress.failure() is None


SNAKEFILE = """
rule all:
    input: expand("{fate}.txt", fate=config["fates"])

rule work:
    output: out="{fate}.txt"
    log: "logs/{fate}.log"
    resources: attempt=lambda wildcards, attempt: attempt
    script: "work.py"
"""
SCRIPT = """
import os
from mortgagelab.errors import InputError
from mortgagelab.launcher.step import step

with step(snakemake):
    if snakemake.wildcards.fate == "killed":
        os.kill(os.getpid(), 9)
    if snakemake.resources.attempt == 1:
        raise InputError("A passing fault.")
    snakemake.output.out.touch()
"""


@pytest.mark.parametrize(
    ("fate", "retries", "failure"),
    [
        ("flaky", 1, None),
        ("flaky", 0, "A passing fault."),
        ("killed", 0, "step work killed did not finish."),
    ],
)
def test_failures_are_read_from_what_snakemake_really_prints(
    tmp_path, capsys, fate, retries, failure
):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    (tmp_path / "work.py").write_text(SCRIPT)
    words = ["--cores", "1", "--retries", str(retries), "--config", f"fates={json.dumps([fate])}"]
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *words],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    progress = Progress(tmp_path)
    # On a cluster, what a step prints does not reach the launcher.
    feed(progress, done.stdout.replace("mortgagelab error", "elsewhere"))
    if failure:
        assert progress.failure().startswith(failure)
    else:
        assert (done.returncode, progress.failure()) == (0, None)
        assert capsys.readouterr().out.splitlines() == [
            "  work flaky failed, and will be tried again",
            "[1/2] work flaky",
            "[2/2] all",
        ]
