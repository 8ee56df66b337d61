"""Importance sampling of the far tail: extra, weighted paths that lean towards losses."""

import logging
import tempfile
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import notice
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.risk.measures import FEWEST_TAIL_PATHS, mean, weighted_measures
from mortgagelab.risk.measures import weighted_quantile as weighted_quantile
from mortgagelab.risk.tail_sources import REPLAYED_BLOCKS, replay, tail_sources
from mortgagelab.risk.tilt import FIRST_BLOCK, Tilt
from mortgagelab.risk.tilt import SERIES as SERIES
from mortgagelab.simulation.blocks import BlockResult, PoolSimulator
from mortgagelab.simulation.shards import shard_blocks
from mortgagelab.threads import in_order

_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tail:
    """Losses are shares of the pool's balance."""

    summary: pd.DataFrame  # measure, value, std_error
    contributions: pd.DataFrame  # each loan's part of the shortfall
    sources: pd.DataFrame  # the parts of the shortfall by kind of draw
    paths: pd.DataFrame  # loss and weight, of the main run's paths and then the extra ones


def tail_weights(losses: FloatArray, weights: FloatArray, level: float) -> FloatArray:
    """Each path's share of the worst 1 - level. The path at the value at risk takes the rest."""
    order = np.argsort(-losses, kind="stable")
    filled = np.minimum(np.cumsum(weights[order]) / ((1 - level) * len(losses)), 1)
    filled[-1] = 1
    shares = np.empty(len(losses))
    shares[order] = np.diff(filled, prepend=0)
    return shares


def run_tail(
    simulator: PoolSimulator,
    model: EconomyModel,
    plain_losses: FloatArray,
    threads: int = 1,
    keep: Callable[[int, BlockResult], object] = lambda *_: None,
) -> Tail:
    """`plain_losses` are those of the main run, by path. `keep` is given each extra block."""
    settings, size = simulator.settings, len(simulator.pool)
    level, blocks = settings.tail_level, shard_blocks(settings.tail_paths, 0, 1)
    tilt = Tilt.fit(plain_losses, settings.seed, simulator.months, level, model.turbulence)

    def run(block: int) -> tuple[BlockResult, list[FloatArray]]:
        economy, common = tilt.economy(model, simulator, block), tilt.common(block)
        result = simulator.run_block(economy, FIRST_BLOCK + block, common)
        if block >= REPLAYED_BLOCKS:
            return result, []
        return result, [replay(simulator, economy, common, 2 * FIRST_BLOCK + block)]

    # Which paths are in the tail is known only at the end, so loans' losses wait on disk.
    with tempfile.TemporaryFile() as spill:
        totals, replays = [], []
        for block, (result, replayed) in enumerate(in_order(run, blocks, threads)):
            totals.append(simulator.path_losses(result))
            replays += replayed
            loss = result.losses.net / simulator.balance
            for values in (result.loan.astype(np.int32), result.path.astype(np.uint8), loss):
                np.save(spill, values)
            keep(block, result)
            _LOG.info("Block %d of %d", block + 1, len(blocks))
        losses, weights = np.concatenate(totals), np.concatenate(list(map(tilt.weights, blocks)))
        shares, contributions = tail_weights(losses, weights, level), np.zeros(size)
        spill.seek(0)
        for share in shares.reshape(-1, BLOCK_PATHS):
            loan, path, loss = (np.load(spill) for _ in range(3))
            contributions += np.bincount(loan, share[path] * loss, size)

    effective = 1 / np.sum(shares**2)
    if effective < FEWEST_TAIL_PATHS:
        notice(
            f"The weighted tail is worth only {effective:.1f} equal paths, so its measures and "
            "their errors are rough. Raise simulation.tail_paths."
        )
    var, shortfall = weighted_measures(losses, weights, level)
    rows = {
        "paths": (len(losses), 0.0),
        "effective_tail_paths": (effective, 0.0),
        "mean_weight": mean(weights),
        f"var_{100 * level:g}": var,
        f"es_{100 * level:g}": shortfall,
    }
    summary = [(name, *row) for name, row in rows.items()]
    loans = {name: simulator.pool[name] for name in ("loan_id", "balance")}
    count = len(replays) * BLOCK_PATHS
    replayed_losses = np.vstack([losses[:count], np.hstack(replays)])
    pooled = tilt.pooled_weights(len(plain_losses), blocks)
    return Tail(
        pd.DataFrame(summary, columns=["measure", "value", "std_error"]),
        pd.DataFrame(loans | {"es_contribution": contributions}),
        tail_sources(replayed_losses, shares[:count], shortfall, mean(plain_losses)),
        pd.DataFrame({"loss": np.concatenate([plain_losses, losses]), "weight": pooled}),
    )


def sample_tail(
    simulator: PoolSimulator, model: EconomyModel, plain_losses: FloatArray, threads: int = 1
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summary and the contributions of `run_tail`."""
    tail = run_tail(simulator, model, plain_losses, threads)
    return tail.summary, tail.contributions
