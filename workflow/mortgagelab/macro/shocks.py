"""The shocks of one block of paths, which no region's presence or absence changes."""

import zlib
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from mortgagelab.arrays import FloatArray
from mortgagelab.compiling import compiled
from mortgagelab.seeds import stream
from mortgagelab.states import NATION

_JUMP = 0x9E3779B97F4A7C15F39CC0605CEDC835  # that of NumPy's PCG64.jumped, which is slow to call


class Shocks:
    """Standard normal float32 draws [quarter, path], by series and region.

    Regions need nearly all of the draws, so theirs are picked from 65,536 equally likely
    quantiles, which reach 4.3 standard deviations. That is several times as fast.
    """

    def __init__(self, seed: int, block: int, shape: tuple[int, int]) -> None:
        self._seed, self._block, self._shape = seed, block, shape
        self._bits: Any = stream(seed, "regions", block).bit_generator
        self._origin = self._bits.state

    def __call__(self, series: str, region: str) -> FloatArray:
        if region == NATION:
            return stream(self._seed, series, self._block).standard_normal(self._shape, np.float32)
        self._bits.state = self._origin
        self._bits.advance(zlib.crc32(f"{series} {region}".encode()) * _JUMP)
        count = self._shape[0] * self._shape[1]
        picks = self._bits.random_raw(-(-count // 4)).view(np.uint16)[:count]
        normals = np.empty(count, np.float32)
        _look_up(_quantiles(), picks, normals)
        return normals.reshape(self._shape)


@compiled(allocates=False)
def _look_up(table: FloatArray, picks: np.ndarray, found: FloatArray) -> None:
    """NumPy's `take` would first widen the picks, and takes three times as long."""
    for at in range(len(picks)):
        found[at] = table[picks[at]]


@cache
def _quantiles() -> FloatArray:
    return ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)
