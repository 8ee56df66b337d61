"""What importance sampling and conditional expectation buy in the far tail, per CPU second.

Every method is judged on one importance sample. Its weights give the variance that an estimator
would have on plain paths too, far more precisely than the few plain paths in the tail could.
"""

import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mortgagelab.arrays import FloatArray
from mortgagelab.benchmarks.harness import row
from mortgagelab.benchmarks.workload import Workload
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.risk.importance import FIRST_BLOCK, Tilt, weighted_measures, weighted_quantile
from mortgagelab.risk.measures import expected_shortfall
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.shards import run_blocks, shard_blocks

_LEVEL = 0.999
_CHECKED_LEVEL, _AGREEMENT = 0.95, 4  # standard errors, where plain paths are many enough


def run(
    scratch: Path,
    loans: int = 3000,
    paths: int = 4096,
    months: int = 360,
    metros: int = 60,
    replays: int = 8,
) -> list[dict[str, Any]]:
    workload = Workload.create(scratch, metros)
    pool, model = workload.pool(loans).assign(mi_coverage=0.0), workload.economy_model()
    drawn, blocks = workload.simulator(pool, paths, months), shard_blocks(paths, 0, 1)
    plain = np.concatenate([table.loss for _, table, _ in run_blocks(drawn, model, blocks)])
    tilt = Tilt.fit(plain, drawn.settings.seed, drawn.months, _LEVEL)

    seconds: Counter = Counter()

    def timed(name: str, work: Callable[[], Any]) -> Any:
        started = time.process_time()
        result = work()
        seconds.update({name: time.process_time() - started})
        return result

    replayed = f"Loss given the economy, from {replays} replays"
    methods = {"plain": (drawn, 1), replayed: (drawn, replays)}
    parts: dict[str, list] = {name: [] for name in (*methods, "weights")}
    for block in blocks:
        economy = timed("economy", partial(tilt.economy, model, drawn, block))
        parts["weights"].append(timed("weights", partial(tilt.weights, block)))
        for name, means in methods.items():
            parts[name].append(timed(name, partial(_mean_losses, *means, economy, block)))
    weights = np.concatenate(parts["weights"])
    losses = {name: np.concatenate(parts[name]) for name in methods}
    _require_agreement(plain, losses["plain"].sum(axis=1), weights)

    baseline, base_cost = _variances(losses["plain"], weights, 1), seconds["plain"]
    truth = weighted_measures(losses["plain"].sum(axis=1), weights, _LEVEL)
    cases = {"Importance sampling": (losses["plain"], 2, base_cost + seconds["weights"])}
    cases |= {name: (losses[name], 1, seconds[name]) for name in methods if name != "plain"}
    rows = []
    for method, (by_loan, power, cost) in cases.items():
        name = f"{method}, {loans:,} loans, {_LEVEL:.1%}"
        dearer = (cost + seconds["economy"]) / (base_cost + seconds["economy"])
        rows.append(row(name, "CPU time per path", dearer, "times plain"))
        for measure, variance in _variances(by_loan, weights, power).items():
            gain = baseline[measure] / variance / dearer
            rows.append(row(name, f"{measure}: precision per CPU second", gain, "times plain"))
        if power == 1:
            found = weighted_measures(by_loan.sum(axis=1), weights, _LEVEL)
            for measure, ours, true in zip(("VaR", "shortfall"), found, truth, strict=True):
                rows.append(row(name, f"{measure}: bias", 100 * (ours.value / true.value - 1), "%"))
    return rows


def _mean_losses(
    simulator: PoolSimulator, replays: int, economy: Economy, block: int
) -> FloatArray:
    """[path, loan], as shares of the pool's balance, over replays of the loans' own draws."""
    losses = np.zeros((BLOCK_PATHS, len(simulator.pool)))
    for replay in range(1, replays + 1):
        result = simulator.run_block(economy, replay * FIRST_BLOCK + block)
        losses[result.path, result.loan] += result.losses.net
    return losses / (replays * simulator.balance)


def _variances(by_loan: FloatArray, weights: FloatArray, power: int) -> dict[str, float]:
    """Of each estimator's influence function on one path: a plain one if `power` is 1, and a
    weighted one if it is 2. Those of the loans' contributions to the shortfall are summed."""
    losses, tail = by_loan.sum(axis=1), 1 - _LEVEL
    high, var, low = (weighted_quantile(losses, weights, share * tail) for share in (0.5, 1, 2))
    beyond, near = losses > var, (low <= losses) & (losses <= high)
    at_var = np.average(by_loan[near], axis=0, weights=weights[near])
    influences = {
        "VaR": np.full((beyond.sum(), 1), (high - low) / (1.5 * tail)),
        "shortfall": (losses[beyond, None] - var) / tail,
        "contributions": (by_loan[beyond] - at_var) / tail,
    }
    share, count = weights[beyond], len(losses)
    return {
        name: np.sum(share**power @ values**2 / count - (share @ values / count) ** 2)
        for name, values in influences.items()
    }


def _require_agreement(plain: FloatArray, shifted: FloatArray, weights: FloatArray) -> None:
    ours = weighted_measures(shifted, weights, _CHECKED_LEVEL)[1]
    theirs = expected_shortfall(plain, _CHECKED_LEVEL)
    if not abs(ours.value - theirs.value) < _AGREEMENT * np.hypot(ours.std_error, theirs.std_error):
        raise RuntimeError(f"The weighted shortfall, {ours}, differs from the plain one, {theirs}.")
