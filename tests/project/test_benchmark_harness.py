"""The benchmarks' table, and the simulation's check of its peer."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mortgagelab.benchmarks.harness import main, record, row
from mortgagelab.benchmarks.simulation import _require_agreement


def test_a_rerun_replaces_its_own_rows_alone(tmp_path):
    record(tmp_path, "simulation", [row("old", "time", 1.0, "s")], quick=False)
    record(tmp_path, "cox", [row("a|b", "time", 0.12345, "s", "R", 1234.5, -2.0, 20)], quick=False)
    record(tmp_path, "simulation", [row("new", "time", 2.0, "s", target="120 s")], quick=True)
    table = pd.read_csv(tmp_path / "benchmarks.csv")
    assert table.benchmark.tolist() == ["a|b", "new"]
    assert table.value.tolist() == [0.12345, 2.0]
    page = (tmp_path / "benchmarks.md").read_text()
    assert r"| a\|b | time | 0.123 | s | R | 1,234 | -2 | 20 |" in page
    assert page.index("a\\|b") < page.index("--quick") < page.index("| new | time | 2 | s |")


def test_sizes_of_tape_stand_side_by_side(tmp_path):
    rows = [
        row(size, measure, value * scale, unit)
        for size, scale in (("9 rows", 1), ("10 rows", 2))
        for measure, value, unit in (("time", 1.5, "s"), ("memory", 300, "MB"))
    ]
    record(tmp_path, "scale", rows, quick=False)
    lines = (tmp_path / "benchmarks.md").read_text().splitlines()
    assert lines[-4] == "| Measure | 9 rows | 10 rows | Unit |"
    assert lines[-2:] == ["| time | 1.5 | 3 | s |", "| memory | 300 | 600 | MB |"]


def test_an_unknown_name_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main(["kox", "--out", str(tmp_path)])
    assert "kox is not a benchmark. Choose from cox" in capsys.readouterr().err


def test_a_kernel_that_disagrees_is_not_timed():
    random = np.random.default_rng(0)
    path = random.integers(0, 64, 6400)
    prepaid = random.random((200, 64)) < 0.5
    result = SimpleNamespace(path=path, prepaid=prepaid, losses=SimpleNamespace(net=np.ones(6400)))
    counts = random.poisson(100, (32, 3))
    reference = pd.DataFrame(counts, columns=["defaults", "prepayments", "loss"])
    _require_agreement(result, reference)
    with pytest.raises(RuntimeError, match="differs from box 1"):
        _require_agreement(result, reference.assign(loss=1.2 * reference.loss))
