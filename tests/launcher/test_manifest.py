"""A manifest records a run, and `mortgagelab verify` finds what differs from it."""

import json
from hashlib import sha256
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.cli.main import main
from mortgagelab.config import resolve_config
from mortgagelab.launcher import manifest
from mortgagelab.launcher.manifest import write_manifest


def finish_run(folder, loss=0.25, loans="a,1", **settings):
    results = folder / "results"
    for name in ("portfolio", "logs"):
        (results / name).mkdir(parents=True)
    (folder / "loans.csv").write_text(loans)
    table = pd.DataFrame({"measure": ["loss", "var"], "value": [loss, 0.5]})
    table.to_csv(results / "portfolio/summary.csv", index=False)
    table.to_parquet(results / "portfolio/summary.parquet")
    (results / "portfolio/model.json").write_text(json.dumps({"terms": [{"loss": loss}]}))
    for name in ("report.html", "logs/step.log"):
        (results / name).write_text(str(folder))
    files = [str(folder / "loans.csv")]
    plan = SimpleNamespace(results=results, tape_files=files, macro_files=[], models=None)
    config = resolve_config({"tape": {"files": files}} | settings)
    write_manifest(config, plan)
    return results, config, plan


@pytest.fixture
def verify(capsys):
    return lambda *words: (main(["verify", *map(str, words)]), "".join(capsys.readouterr()))


def test_the_manifest_holds_what_is_needed_to_repeat_a_run(tmp_path):
    private = {"download": {"email": "me@example.org"}}
    results, *_ = finish_run(tmp_path, simulation={"seed": 7}, macro=private)
    text = (results / "manifest.json").read_text()
    record = json.loads(text)
    assert record["seeds"]["simulation.seed"] == 7
    assert record["environment"]["numpy"] == np.__version__
    assert record["inputs"] == {str(tmp_path / "loans.csv"): sha256(b"a,1").hexdigest()}
    assert record["outputs"]["report.html"] == sha256(str(tmp_path).encode()).hexdigest()
    assert len(record["outputs"]) == 4
    assert "example.org" not in text


def test_writing_again_reads_no_result_and_changes_nothing(tmp_path, monkeypatch):
    results, config, plan = finish_run(tmp_path)
    written, read, checksum = (results / "manifest.json").stat().st_mtime_ns, [], manifest.checksum
    monkeypatch.setattr(manifest, "checksum", lambda path: read.append(path) or checksum(path))
    write_manifest(config, plan)
    assert not [path for path in read if path.is_relative_to(tmp_path)]
    assert (results / "manifest.json").stat().st_mtime_ns == written
    (results / "report.html").write_text("new")
    outputs = json.loads(write_manifest(config, plan).read_text())["outputs"]
    assert outputs["report.html"] == sha256(b"new").hexdigest()


def test_a_run_is_checked_against_its_own_manifest(tmp_path, verify):
    results, *_ = finish_run(tmp_path)
    assert verify(results) == (0, "Files that match: 4. Differences: 0.\n")
    (results / "report.html").write_text("edited")
    (results / "portfolio/summary.csv").unlink()
    (tmp_path / "loans.csv").write_text("a,2")
    code, said = verify(results)
    assert code == 1
    for text in ("differs: report.html", "missing: portfolio/summary.csv", "input changed"):
        assert text in said


def test_two_runs_in_different_places_agree(tmp_path, verify):
    assert verify(finish_run(tmp_path / "a")[0], finish_run(tmp_path / "b")[0])[0] == 0


def test_a_difference_is_sized_and_its_likely_cause_named(tmp_path, verify):
    ours = finish_run(tmp_path / "a", loss=0.25 + 5e-10, simulation={"seed": 7})[0]
    theirs = finish_run(tmp_path / "b")[0] / "manifest.json"
    code, said = verify(ours, theirs)
    assert code == 1
    assert "differs by up to 1e-09: portfolio/summary.csv" in said
    assert "simulation.seed: 7 here, 1 in the manifest" in said
    assert verify(ours, theirs, "--tolerance", 1e-8)[0] == 0
    assert verify(ours, theirs, "--tolerance", 1e-10)[0] == 1
    assert verify(finish_run(tmp_path / "c", loss=np.nan)[0], theirs, "--tolerance", 1)[0] == 1
    assert "input not used here" in verify(finish_run(tmp_path / "d", loans="b")[0], theirs)[1]


def test_a_folder_without_a_manifest_is_refused(tmp_path, verify):
    code, said = verify(tmp_path)
    assert code == 1
    assert "no such manifest" in said
