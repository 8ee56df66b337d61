"""Results that runs share are those that each would have made."""

import os
from types import SimpleNamespace

import pytest

from mortgagelab.launcher import reuse
from mortgagelab.launcher.reuse import reuse_or_make


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a step, and says whether it had to do the work."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(reuse, "code_sum", lambda: "first")
    (tmp_path / "macro").mkdir()
    for name in ("macro/rates.csv", "tape.json"):
        (tmp_path / name).write_text("1")

    def run(month=1, seed=1, rule="fit"):
        out, made = tmp_path / "model.json", []
        out.unlink(missing_ok=True)
        inputs = {"files": [str(tmp_path / "macro")], "tape": str(tmp_path / "tape.json")}
        step = SimpleNamespace(rule=rule, input=inputs, output={"model": out}, params={"s": seed})
        text = f"{rule} {month} {seed} {(tmp_path / 'macro/rates.csv').read_text()}"
        reuse_or_make(step, lambda: made.append(out.write_text(text)), month, ignoring=["tape"])
        assert out.read_text() == text
        assert not out.is_symlink()
        return bool(made)

    return run


def test_only_a_change_that_bears_on_a_step_makes_it_work_again(run, tmp_path, monkeypatch):
    assert [run(), run()] == [True, False]
    (tmp_path / "tape.json").write_text("2")
    assert not run()
    assert [run(month=2), run(seed=2), run(rule="draw"), run()] == [True, True, True, False]
    (tmp_path / "macro/rates.csv").write_text("2")
    assert run()
    monkeypatch.setattr(reuse, "code_sum", lambda: "second")
    assert run()


def test_a_damaged_entry_is_made_again(run, tmp_path):
    run()
    (kept,) = tmp_path.glob("cache/mortgagelab/steps/*/*")
    kept.write_text("fit")
    assert [run(), run()] == [True, False]


def test_a_cache_that_cannot_be_written_only_costs_time(run, tmp_path):
    (tmp_path / "cache").write_text("a file, where the folder should be")
    assert [run(), run()] == [True, True]


def test_the_entry_that_was_used_longest_ago_makes_room(run, tmp_path, monkeypatch):
    monkeypatch.setattr(reuse, "_MOST_ENTRIES", 2)
    run(month=1), run(month=2)
    for entry in tmp_path.glob("cache/mortgagelab/steps/*"):
        os.utime(entry, (1e9, 1e9))
    assert [run(month) for month in (1, 3, 1, 2)] == [False, True, False, True]
