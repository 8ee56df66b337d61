"""The benchmarks' bookkeeping, and the NumPy yardstick's agreement with the kernel."""

from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest

from benchmarks import __main__ as command
from benchmarks import table
from benchmarks.alike import current_settings
from benchmarks.bench import QUICK, Bench
from benchmarks.checks import MOST_ERRORS, Check, close, count, within_errors
from benchmarks.numpy_peer import SERVED, NumpyPeer, gaps_in_errors, totals_of
from benchmarks.sides import unpack_release
from mortgagelab.benchmarks.workload import Workload, full_models
from mortgagelab.config import resolve_config
from mortgagelab.factors.definitions import CHANGING_FACTORS
from mortgagelab.macro.paths import simulate_economy
from mortgagelab.seeds import stream
from mortgagelab.simulation.blocks import PoolSimulator, past_of


def timed(ours, holds=True):
    return [table.faster("Work", ours, "R", 12.0, 3, "So.", [Check(holds, "equal")])]


def test_a_failure_loses_no_other_row_and_a_rerun_replaces_its_own(tmp_path, monkeypatch):
    def broken(bench):
        raise RuntimeError("no disk")

    rows = {"a": lambda _: timed(4.0), "b": broken, "c": lambda _: timed(5.0)}
    monkeypatch.setattr(command, "BENCHMARKS", rows)
    assert command.main(["--out", str(tmp_path)]) == 1
    page = (tmp_path / "benchmarks.md").read_text()
    assert "| Work | R | 12 s | 4 s | 3x | 3x | met |" in page
    assert "| Work | R | 12 s | 5 s | 2.4x | 3x | missed |" in page

    rows["a"] = lambda _: timed(1.0, holds=False)
    rows["b"] = lambda _: [table.at_most("Work", "memory", 5000, "MB", 4096, [])]
    assert command.main(["b", "a", "--out", str(tmp_path)]) == 1
    saved = pd.read_csv(tmp_path / "benchmarks.csv")
    assert saved.name.tolist() == ["a", "b", "c"]
    assert saved.verdict.tolist() == ["check failed", "missed", "missed"]
    assert "| 5,000 MB |  | at most 4,096 MB |" in (tmp_path / "benchmarks.md").read_text()


def test_checks_tell_unequal_work():
    ours = {"rows": 9, "none": 0, "rate": 0.5, "rate_error": 0.003}
    theirs = ours | {"rate": 0.525, "rate_error": 0.004}
    assert count("rows", ours, theirs).holds
    assert not count("rows", ours, theirs, 10).holds
    assert not count("none", ours, theirs).holds
    assert close("rate", ours, theirs, 0.05).holds
    assert not close("rate", ours, theirs, 0.04).holds
    assert str(within_errors("rate", ours, theirs)) == (
        "FAILED: rate 0.5 against 0.525 (5.0 standard errors)"
    )


def test_inputs_are_written_once_and_whole(tmp_path):
    def interrupted(draft):
        (draft / "half").touch()
        raise KeyboardInterrupt

    bench = Bench(tmp_path, QUICK, 1)
    with pytest.raises(KeyboardInterrupt):
        bench.kept("tape", interrupted)
    bench.kept("tape", lambda draft: (draft / "whole").touch())
    assert [file.name for file in bench.kept("tape", interrupted).iterdir()] == ["whole"]


def test_a_yardstick_is_kept_only_on_request(tmp_path):
    bench, times = Bench(tmp_path, QUICK, 1), iter(range(9))
    bench.current = bench.released = SimpleNamespace(home=tmp_path)

    def yardstick():
        return bench.both("job", lambda _: {"seconds": next(times)})[1]

    assert [yardstick(), yardstick()] == [{"seconds": 1}, {"seconds": 3}]
    bench.keep_yardsticks = True
    kept = yardstick()
    assert kept["seconds"] == 3 and "kept_from" in kept


def test_todays_code_takes_the_releases_settings(tmp_path):
    try:
        unpack_release(tmp_path)
    except (RuntimeError, FileNotFoundError):
        pytest.skip("needs git and the project's history")
    config = resolve_config(current_settings(tmp_path))
    assert config.economy.model == "stein"
    assert "adjustable" not in config.hazards.default_factors


def test_the_numpy_yardstick_agrees_with_the_kernel(tmp_path):
    def served(model):
        unserved = CHANGING_FACTORS.keys() - SERVED
        terms = [t for t in model.terms if t.factor not in unserved and ":" not in t.factor]
        return model.model_copy(update={"terms": terms})

    workload, config, full = Workload.create(tmp_path, 3), resolve_config({}), full_models()
    pool, models = (
        workload.pool(1000),
        replace(full, default=served(full.default), prepay=served(full.prepay)),
    )
    pool["premium_at_origination"] = pool.rate - pool.rate.mean()
    past = past_of(pool, workload.history())
    simulator = PoolSimulator(pool, past, models, config.simulation, config.insurance)
    economy = simulate_economy(workload.economy_model(), past, simulator.months, 1, 0)
    ours = totals_of(simulator.run_block(economy, 0))
    theirs = NumpyPeer(simulator).run(economy, stream(1, "peer"))
    assert max(gaps_in_errors(ours, theirs).values()) < MOST_ERRORS
    assert gaps_in_errors(ours, 1.03 * theirs)["prepayments"] > MOST_ERRORS
    with pytest.raises(ValueError, match="does not serve"):
        NumpyPeer(PoolSimulator(pool, past, full, config.simulation, config.insurance))
