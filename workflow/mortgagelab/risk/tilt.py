"""A shift of the national shocks and the pool's common draws towards losses, and its weights.

Each path is weighted by its likelihood ratio. A share of every block is left as it was, which
bounds the weights (Hesterberg's defensive mixture).
"""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

import numpy as np
from scipy import special, stats

from mortgagelab.arrays import FloatArray
from mortgagelab.macro.cycle import SPELL_YEARS
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.model import EconomyModel
from mortgagelab.macro.paths import BLOCK_PATHS, simulate_economy
from mortgagelab.macro.shocks import Shocks
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.shards import shard_blocks
from mortgagelab.simulation.uncertainty import MODELS, common_draws
from mortgagelab.states import NATION

SERIES = ("hpi", "unemployment", "mortgage_rate", "turbulence")
FIRST_BLOCK = 2**24  # beyond any main run's, so that these paths are independent of it
_EDGES = (0, 2, 4, 8, 12, 16, 24, 32, 48)  # quarters between which the shift is constant
_PLAIN_SHARE = 1 / 8
_SHIFTED = np.arange(BLOCK_PATHS) >= _PLAIN_SHARE * BLOCK_PATHS


@dataclass(frozen=True)
class Tilt:
    seed: int
    shift: FloatArray  # [SERIES, quarter], in standard deviations
    common_shift: FloatArray = field(default_factory=lambda: np.zeros(1 + len(MODELS)))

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
        drivers = drivers.reshape(-1, drivers.shape[-1])
        common = np.hstack([common_draws(seed, block) for block in blocks])
        drivers = np.vstack([common, drivers])[:, : len(losses)]
        scores = special.ndtri(stats.rankdata(losses) / (len(losses) + 1))
        slopes = np.linalg.lstsq(drivers.T, scores)[0]
        spare = len(losses) - len(slopes)
        error = np.std(scores - slopes @ drivers) / np.sqrt(spare) if spare > 0 else np.inf
        # A shift that is only noise would spread the weights for nothing.
        slopes *= special.ndtri(level) * (abs(slopes) > 2 * error)
        shift = slopes[len(common) :].reshape(len(SERIES) - 1, -1) @ basis
        return cls(seed, _with_turbulence(shift, turbulence), slopes[: len(common)])

    def weights(self, block: int) -> FloatArray:
        """The model's density over the mixture's, on each path."""
        return 1 / (_PLAIN_SHARE + (1 - _PLAIN_SHARE) * self._ratios(FIRST_BLOCK + block, _SHIFTED))

    def pooled_weights(self, plain_paths: int, blocks: range) -> FloatArray:
        """For a plain run's paths followed by these blocks', as one mixture. Their mean is 1."""
        plain = [self._ratios(block, False) for block in shard_blocks(plain_paths, 0, 1)]
        aimed = [self._ratios(FIRST_BLOCK + block, _SHIFTED) for block in blocks]
        ratios = np.concatenate([np.concatenate(plain)[:plain_paths], *aimed])
        share = _SHIFTED.sum() * len(blocks) / len(ratios)
        weights = 1 / (1 - share + share * ratios)
        return weights / weights.mean()

    def common(self, block: int) -> FloatArray:
        return common_draws(self.seed, FIRST_BLOCK + block) + np.outer(self.common_shift, _SHIFTED)

    def economy(self, model: EconomyModel, simulator: PoolSimulator, block: int) -> Economy:
        shifts = dict(zip(SERIES, self.shift[..., None] * _SHIFTED, strict=True))
        past, months = simulator.past, simulator.months
        return simulate_economy(model, past, months, self.seed, FIRST_BLOCK + block, shifts)

    def _ratios(self, block: int, shifted: np.ndarray | bool) -> FloatArray:
        """The shifted density over the model's."""
        along = np.tensordot(self.shift, _shocks(self.seed, block, self.shift.shape[1]))
        along += self.common_shift @ common_draws(self.seed, block)
        length = np.sum(self.shift**2) + np.sum(self.common_shift**2)
        return np.exp(along + length * (shifted - 0.5))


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
