"""Importance sampling of the far tail: extra paths whose national shocks lean towards losses.

Each path is weighted by its likelihood ratio. A share of every block is left as it was, which
bounds the weights (Hesterberg's defensive mixture).
"""

import logging
import tempfile
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd
from scipy import special, stats

from mortgagelab.arrays import FloatArray
from mortgagelab.errors import notice
from mortgagelab.macro.cycle import SPELL_YEARS
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import BLOCK_PATHS, simulate_economy
from mortgagelab.macro.shocks import Shocks
from mortgagelab.risk.measures import FEWEST_TAIL_PATHS, Estimate, mean
from mortgagelab.simulation.blocks import BlockResult, PoolSimulator
from mortgagelab.simulation.shards import in_threads, shard_blocks
from mortgagelab.states import NATION

SERIES = ("hpi", "unemployment", "mortgage_rate", "turbulence")
FIRST_BLOCK = 2**24  # beyond any main run's, so that these paths are independent of it
_EDGES = (0, 2, 4, 8, 12, 16, 24, 32, 48)  # quarters between which the shift is constant
_PLAIN_SHARE = 1 / 8
_SHIFTED = np.arange(BLOCK_PATHS) >= _PLAIN_SHARE * BLOCK_PATHS
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tilt:
    seed: int
    shift: FloatArray  # [SERIES, quarter], in standard deviations

    @classmethod
    def fit(
        cls, losses: FloatArray, seed: int, months: int, level: float, turbulence: float = 0.0
    ) -> Self:
        """From the losses of a plain run's paths, in order: the mean shocks at the level's
        quantile, were the shocks and the losses' normal scores jointly normal. `turbulence` is
        that of the economy's cycle."""
        quarters = -(-months // 3)
        spans = np.array([np.isin(range(quarters), range(*ends)) for ends in pairwise(_EDGES)])
        spans = spans[spans.any(axis=1)]
        basis = spans / np.sqrt(spans.sum(axis=1, keepdims=True))
        blocks = shard_blocks(len(losses), 0, 1)
        drivers = np.concatenate([basis @ _shocks(seed, b, quarters)[:-1] for b in blocks], -1)
        drivers = drivers.reshape(-1, drivers.shape[-1])[:, : len(losses)]
        scores = special.ndtri(stats.rankdata(losses) / (len(losses) + 1))
        slopes = np.linalg.lstsq(drivers.T, scores)[0]
        spare = len(losses) - len(slopes)
        error = np.std(scores - slopes @ drivers) / np.sqrt(spare) if spare > 0 else np.inf
        # A shift that is only noise would spread the weights for nothing.
        slopes *= abs(slopes) > 2 * error
        shift = special.ndtri(level) * slopes.reshape(len(SERIES) - 1, -1) @ basis
        return cls(seed, _with_turbulence(shift, turbulence))

    def weights(self, block: int) -> FloatArray:
        """The model's density over the mixture's, on each path."""
        shocks = _shocks(self.seed, FIRST_BLOCK + block, self.shift.shape[1])
        length = np.sum(self.shift**2)
        log_ratio = np.tensordot(self.shift, shocks) + length * (_SHIFTED - 0.5)
        return 1 / (_PLAIN_SHARE + (1 - _PLAIN_SHARE) * np.exp(log_ratio))

    def economy(self, model: EconomyModel, simulator: PoolSimulator, block: int) -> Economy:
        shifts = dict(zip(SERIES, self.shift[..., None] * _SHIFTED, strict=True))
        past, months = simulator.past, simulator.months
        return simulate_economy(model, past, months, self.seed, FIRST_BLOCK + block, shifts)


def tail_weights(losses: FloatArray, weights: FloatArray, level: float) -> FloatArray:
    """Each path's share of the worst 1 - level. The path at the value at risk takes the rest."""
    order = np.argsort(-losses, kind="stable")
    filled = np.minimum(np.cumsum(weights[order]) / ((1 - level) * len(losses)), 1)
    filled[-1] = 1
    shares = np.empty(len(losses))
    shares[order] = np.diff(filled, prepend=0)
    return shares


def weighted_quantile(losses: FloatArray, weights: FloatArray, tail: float) -> float:
    """The least loss that is exceeded with a probability of at most `tail`."""
    order = np.argsort(-losses, kind="stable")
    place = np.searchsorted(np.cumsum(weights[order]), round(tail * len(losses), 9), "right")
    return float(losses[order[min(int(place), len(losses) - 1)]])


def weighted_measures(
    losses: FloatArray, weights: FloatArray, level: float
) -> tuple[Estimate, Estimate]:
    """Value at risk and expected shortfall. The error of the first is a quarter of the distance
    between the quantiles at two errors of its probability on either side (Woodruff's method)."""
    tail = 1 - level
    var = weighted_quantile(losses, weights, tail)
    reach = 2 * mean(weights * (losses >= var)).std_error
    low, high = (weighted_quantile(losses, weights, tail + step) for step in (reach, -reach))
    excess = mean(weights * np.maximum(losses - var, 0) / tail)
    return Estimate(var, (high - low) / 4), Estimate(var + excess.value, excess.std_error)


def sample_tail(
    simulator: PoolSimulator, model: EconomyModel, plain_losses: FloatArray, threads: int = 1
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The pool's measures, and each loan's part of the shortfall, as shares of the pool's balance.
    `plain_losses` are those of the main run, by path."""
    settings, size = simulator.settings, len(simulator.pool)
    level, blocks = settings.tail_level, shard_blocks(settings.tail_paths, 0, 1)
    tilt = Tilt.fit(plain_losses, settings.seed, simulator.months, level, model.turbulence)

    def run(block: int) -> BlockResult:
        return simulator.run_block(tilt.economy(model, simulator, block), FIRST_BLOCK + block)

    # Which paths are in the tail is known only at the end, so loans' losses wait on disk.
    with tempfile.TemporaryFile() as spill:
        totals = []
        for number, result in enumerate(in_threads(run, blocks, threads), start=1):
            loss = result.losses.net / simulator.balance
            totals.append(np.bincount(result.path, loss, BLOCK_PATHS))
            for values in (result.loan.astype(np.int32), result.path.astype(np.uint8), loss):
                np.save(spill, values)
            _LOG.info("Block %d of %d", number, len(blocks))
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
    return (
        pd.DataFrame(summary, columns=["measure", "value", "std_error"]),
        pd.DataFrame(loans | {"es_contribution": contributions}),
    )


def _with_turbulence(shift: FloatArray, turbulence: float) -> FloatArray:
    """Trade part of a shift for one of turbulence, keeping its length.

    Prices fall by exp(turbulence z) u. The likeliest way to a given fall has z = turbulence u^2.
    """
    spell, scales = 4 * SPELL_YEARS, np.zeros(shift.shape[1])
    scales[::spell] = turbulence * np.add.reduceat(shift[0] ** 2, range(0, len(scales), spell))
    ratio = np.sum(scales**2) / (np.sum(shift**2) or 1)
    kept = 2 / (1 + np.sqrt(1 + 4 * ratio))  # solves kept + ratio kept^2 = 1
    return np.vstack([np.sqrt(kept) * shift, kept * scales])


def _shocks(seed: int, block: int, quarters: int) -> FloatArray:
    """[SERIES, quarter, path], as the economy draws them before any shift."""
    draw = Shocks(seed, block, (quarters, BLOCK_PATHS))
    return np.array([draw(series, NATION) for series in SERIES], float)
