"""The Monte Carlo beside box 1 in NumPy, and whole jobs of several sizes."""

import time
from collections.abc import Callable
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.benchmarks.harness import row
from mortgagelab.benchmarks.processes import measure
from mortgagelab.benchmarks.workload import Workload
from mortgagelab.compiling import aligned_empty, compiled
from mortgagelab.lanes import SOURCES
from mortgagelab.lanes.access import load, store
from mortgagelab.lanes.functions import exp
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.paths import BLOCK_PATHS, simulate_economy
from mortgagelab.seeds import stream
from mortgagelab.simulation.blocks import BlockResult
from mortgagelab.simulation.plain import simulate_reference
from mortgagelab.simulation.shards import shard_blocks, write_shard
from mortgagelab.threads import in_order

_THREADS = 2
_TARGET_RATIO, _TARGET_SECONDS, _TARGET_MEGABYTES = 25, 120, 2048
_AGREEMENT = 4  # standard errors
_TIMED_BLOCKS = 8


def run(
    scratch: Path,
    loans: int = 10_000,
    paths: int = 10_000,
    months: int = 360,
    metros: int = 400,
    reference_paths: int = 32,
    base_paths: int = 512,
) -> list[dict[str, Any]]:
    workload = Workload.create(scratch, metros)
    rows = _beside_reference(workload, loans, months, reference_paths)

    def job(loans: int, paths: int) -> tuple[str, float, float]:
        workload.pool(loans).to_parquet(scratch / "pool.parquet")
        measured = measure(f"{__name__}:whole_job", str(scratch), paths, months)
        return f"{loans:,} loans, {paths:,} paths, {months} months, {metros} metros", *measured

    name, seconds, megabytes = job(loans, paths)
    rows += [
        row(f"Whole job, {name}", "time", seconds, "s", target=_TARGET_SECONDS),
        row(f"Whole job, {name}", "peak memory", megabytes, "MB", target=_TARGET_MEGABYTES),
    ]
    base, *base_values = job(loans, base_paths)
    for factor, sizes in (("loans", (10 * loans, base_paths)), ("paths", (loans, 10 * base_paths))):
        _, *values = job(*sizes)
        measures = zip(("time", "peak memory"), values, ("s", "MB"), base_values, strict=True)
        rows += [
            row(f"Ten times the {factor}", kind, value, unit, base, before, value / before)
            for kind, value, unit, before in measures
        ]
    return rows


def whole_job(folder: str, paths: int, months: int) -> None:
    """What the rule simulate_shard does, with all paths in one shard."""
    workload, blocks = Workload(Path(folder)), shard_blocks(paths, 0, 1)
    simulator = workload.simulator(pd.read_parquet(Path(folder, "pool.parquet")), paths, months)
    write_shard(simulator, workload.economy_model(), blocks, Path(folder, "shard"), _THREADS)


def _beside_reference(
    workload: Workload, loans: int, months: int, reference_paths: int
) -> list[dict[str, Any]]:
    """Both sides count loans times paths times months, whenever the loans exit."""
    pool = workload.pool(loans)
    simulator = workload.simulator(pool, BLOCK_PATHS, months)
    economy = simulate_economy(workload.economy_model(), simulator.past, simulator.months, 1, 0)
    result = simulator.run_block(economy, 0)

    # NumPy gets each path in arrays of its own, so that it does not stride over the others.
    singles = [_one_path(economy, path) for path in range(reference_paths)]
    models, insurance, random = simulator.models, simulator.insurance, stream(1, "reference")
    started = time.perf_counter()
    tables = [simulate_reference(pool, one, models, months, insurance, random) for one in singles]
    plain = 1e9 * (time.perf_counter() - started) / (loans * reference_paths * months)
    _require_agreement(result, pd.concat(tables, ignore_index=True))

    def nanoseconds(threads: int) -> float:
        blocks = range(_TIMED_BLOCKS)
        seconds = _timed(
            lambda: list(in_order(lambda b: simulator.run_block(economy, b), blocks, threads))
        )
        return 1e9 * seconds / (loans * len(blocks) * BLOCK_PATHS * months)

    name, unit = f"Simulation, all factors, {loans:,} loans", "ns per loan-month"
    one, two = nanoseconds(1), nanoseconds(_THREADS)
    return [
        row(name, "one thread", one, unit, "box 1 in NumPy", plain, plain / one, _TARGET_RATIO),
        row(name, "two threads", two, unit, "box 1 in NumPy", plain, plain / two),
        *(
            row(name, "one thread", one, unit, f"two bare exponentials, {kind}", bare, bare / one)
            for kind, bare in _exponential_nanoseconds().items()
        ),
    ]


def _one_path(economy: Economy, path: int) -> Economy:
    values = {field.name: getattr(economy, field.name) for field in fields(economy)}
    series: dict[str, Any] = {
        name: array[..., [path]] for name, array in values.items() if isinstance(array, np.ndarray)
    }
    return replace(economy, **series)


def _require_agreement(result: BlockResult, reference: pd.DataFrame) -> None:
    ours = {
        "defaults": np.bincount(result.path, minlength=BLOCK_PATHS),
        "prepayments": result.prepaid.sum(axis=0),
        "loss": np.bincount(result.path, result.losses.net, BLOCK_PATHS),
    }
    gap = pd.DataFrame(ours)[: len(reference)] - reference
    errors = (gap.mean() / gap.sem()).abs()
    if not (errors < _AGREEMENT).all():
        raise RuntimeError(f"The kernel differs from box 1, in standard errors: {dict(errors)}.")


@compiled(*SOURCES)
def _exponentials(values: Any, results: Any) -> None:
    for number in range(len(values)):
        store(results, (number,), exp(load(values, (number,))))


def _exponential_nanoseconds(repeats: int = 2000) -> dict[str, float]:
    """Of two, as a loan-month needs, on float32 arrays that stay in cache."""
    values, results = (aligned_empty((1024, BLOCK_PATHS)) for _ in range(2))
    values[:] = stream(1, "exponentials").uniform(-10, 0, values.shape)
    _exponentials(values, results)

    def cost(function: Callable) -> float:
        seconds = _timed(lambda: [function(values, results) for _ in range(repeats)])
        return 2e9 * seconds / (repeats * values.size)

    return {"the kernel's": cost(_exponentials), "NumPy's": cost(np.exp)}


def _timed(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
