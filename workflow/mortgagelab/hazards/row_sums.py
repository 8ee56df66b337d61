"""The Cox likelihood's passes over a block's rows, compiled. A row's covariates are its lanes.

`x` is [row, covariate] in either precision, and all sums are taken in double.
"""

from typing import Any

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.compiling import compiled, inner
from mortgagelab.lanes import functions, vectors
from mortgagelab.lanes.vectors import DOUBLE_LANES, load, store, total

_CHUNK_ROWS = 64  # that are widened at a time, and stay in the nearest cache
_TOGETHER = 4  # covariates whose products are summed in one loop
_compiled = compiled(functions.__file__, vectors.__file__, allocates=False)


def relative_risks(x: np.ndarray, slopes: FloatArray, shift: float) -> FloatArray:
    """exp(x @ slopes - shift), which is at most exp(700)."""
    padded, risks = np.zeros(_width(x)), np.empty(len(x) + DOUBLE_LANES)
    padded[: len(slopes)], risks[len(x) :] = slopes, 0
    _risks(*_rows(x), padded, float(shift), risks)
    return risks[: len(x)]


def group_sums(
    group: IntArray, groups: int, weight: FloatArray, x: np.ndarray
) -> tuple[FloatArray, FloatArray]:
    """By group, the sums of the weights and of the weighted rows."""
    weights, sums = np.zeros(groups), np.zeros((groups, _width(x)))
    _group_sums(*_rows(x), group.astype(np.uint32), np.ascontiguousarray(weight), weights, sums)
    return weights, sums[:, : x.shape[1]]


def weighted_products(x: np.ndarray, weight: FloatArray) -> FloatArray:
    """x.T @ diag(weight) @ x"""
    sums = np.zeros((_width(x),) * 2)
    _products(*_rows(x), np.ascontiguousarray(weight), sums)
    return (sums + sums.T)[: x.shape[1], : x.shape[1]] / 2


def _width(x: np.ndarray) -> int:
    return -(-x.shape[1] // DOUBLE_LANES) * DOUBLE_LANES


def _rows(x: np.ndarray) -> tuple[np.ndarray, int, FloatArray]:
    """The numbers, how many make a row, and room for a chunk. A row's last lanes run on into the
    next row, and what they add up to is not used."""
    return x.ravel(), x.shape[1], np.zeros(_CHUNK_ROWS * x.shape[1] + DOUBLE_LANES)


@inner
def _widen(x: Any, first: int, size: int, chunk: Any) -> int:
    """Copy the chunk from the row `first` on. Returns its number of rows."""
    numbers = x[first * size : (first + _CHUNK_ROWS) * size]
    for at in range(len(numbers)):
        chunk[at] = numbers[at]
    return len(numbers) // size


@_compiled
def _risks(x: Any, size: int, chunk: Any, slopes: Any, shift: float, risks: Any) -> None:
    for first in range(0, len(x) // size, _CHUNK_ROWS):
        rows, own = _widen(x, first, size, chunk), risks[first:]
        for row in range(rows):
            terms = load(chunk, (row * size,)) * load(slopes, (0,))
            for lane in range(DOUBLE_LANES, size, DOUBLE_LANES):
                terms += load(chunk, (row * size + lane,)) * load(slopes, (lane,))
            own[row] = total(terms)
        for row in range(0, rows, DOUBLE_LANES):
            store(own, (row,), np.exp(load(own, (row,)) - shift))


@_compiled
def _group_sums(
    x: Any, size: int, chunk: Any, groups: Any, weight: Any, weights: Any, sums: Any
) -> None:
    for first in range(0, len(groups), _CHUNK_ROWS):
        own_groups, own = groups[first:], weight[first:]
        rows = _widen(x, first, size, chunk)
        for row in range(rows):
            weights[own_groups[row]] += own[row]
        for lane in range(0, size, DOUBLE_LANES):
            for row in range(rows):
                place = own_groups[row], lane
                store(sums, place, load(sums, place) + own[row] * load(chunk, (row * size + lane,)))


@_compiled
def _products(x: Any, size: int, chunk: Any, weight: Any, sums: Any) -> None:
    for first in range(0, len(weight), _CHUNK_ROWS):
        rows, own = _widen(x, first, size, chunk), weight[first:]
        for lane in range(0, size, DOUBLE_LANES):
            for column in range(0, size, _TOGETHER):
                a = b = c = d = 0 * load(chunk, (0,))
                for row in range(rows):
                    lanes = own[row] * load(chunk, (row * size + lane,))
                    some = chunk[np.uint64(row * size + column) :]
                    a, b = a + some[0] * lanes, b + some[1] * lanes
                    c, d = c + some[2] * lanes, d + some[3] * lanes
                for offset, added in enumerate((a, b, c, d)):
                    store(
                        sums, (column + offset, lane), load(sums, (column + offset, lane)) + added
                    )
