"""The Cox likelihood's passes over a block's rows, compiled. A row's covariates are its lanes.

`x` is [row, covariate] in either precision, and all sums are taken in double. Given a `predictor`
of slopes and a shift, each row's weight is multiplied by exp(x @ slopes - shift).
"""

from typing import Any

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.compiling import compiled, inner
from mortgagelab.lanes import (
    SOURCES,
    functions,  # noqa: F401 (gives np.exp its meaning for lanes)
)
from mortgagelab.lanes.access import load, prefetch, store
from mortgagelab.lanes.vectors import DOUBLE_LANES, total

Predictor = tuple[FloatArray, float]
_CHUNK_ROWS = 64  # that are widened at a time, and stay in the nearest cache
_TOGETHER = 4  # covariates whose products are summed in one loop
_compiled = compiled(*SOURCES, allocates=False)


def group_sums(
    x: np.ndarray,
    weight: FloatArray,
    group: IntArray,
    groups: int,
    predictor: Predictor | None = None,
) -> tuple[FloatArray, FloatArray]:
    """By group, the sums of the weights and of the weighted rows."""
    weights, sums = np.zeros(groups), np.zeros((groups, _width(x)))
    _group_sums(_rows(x, weight, predictor), group.astype(np.uint32), weights, sums)
    return weights, sums[:, : x.shape[1]]


def weighted_products(
    x: np.ndarray, weight: FloatArray, predictor: Predictor | None = None
) -> FloatArray:
    """x.T @ diag(weight) @ x"""
    sums = np.zeros((_width(x),) * 2)
    _products(_rows(x, weight, predictor), len(x), sums)
    return (sums + sums.T)[: x.shape[1], : x.shape[1]] / 2


def _width(x: np.ndarray) -> int:
    return -(-x.shape[1] // DOUBLE_LANES) * DOUBLE_LANES


def _rows(x: np.ndarray, weight: FloatArray, predictor: Predictor | None) -> tuple[Any, ...]:
    """For `_take_chunk`. A row's last lanes run on into the next row, and are not used."""
    size, slopes, shift = x.shape[1], np.zeros(_width(x)), 0.0
    if predictor:
        slopes[:size], shift = predictor
    room = np.zeros(_CHUNK_ROWS * size + DOUBLE_LANES), np.zeros(_CHUNK_ROWS)
    return size, *room, x.ravel(), np.ascontiguousarray(weight, float), slopes, float(shift)


@inner
def _take_chunk(rows: Any, first: int) -> int:
    """Fill the room with the rows from `first` on, and with their weights. Returns how many."""
    size, chunk, weights, x, weight, slopes, shift = rows
    numbers = x[first * size : (first + _CHUNK_ROWS) * size]
    for at in range(len(numbers)):
        chunk[at] = numbers[at]
    count = len(numbers) // size
    for row in range(count):
        terms = 0 * load(slopes, (0,))
        for lane in range(0, size, DOUBLE_LANES):
            prefetch(x, ((first + _CHUNK_ROWS + row) * size + lane,))
            terms += load(chunk, (row * size + lane,)) * load(slopes, (lane,))
        weights[row] = total(terms) - shift
    for row in range(0, count, DOUBLE_LANES):
        store(weights, (row,), np.exp(load(weights, (row,))))
    for row, own in enumerate(weight[first : first + count]):  # an empty array stands for ones
        weights[row] *= own
    return count


@_compiled
def _group_sums(rows: Any, groups: Any, totals: Any, sums: Any) -> None:
    size, chunk, weights = rows[:3]
    for first in range(0, len(groups), _CHUNK_ROWS):
        count, own = _take_chunk(rows, first), groups[first:]
        for row in range(count):
            totals[own[row]] += weights[row]
        for lane in range(0, size, DOUBLE_LANES):
            for row in range(count):
                added = weights[row] * load(chunk, (row * size + lane,))
                store(sums, (own[row], lane), load(sums, (own[row], lane)) + added)


@_compiled
def _products(rows: Any, length: int, sums: Any) -> None:
    size, chunk, weights = rows[:3]
    for first in range(0, length, _CHUNK_ROWS):
        count = _take_chunk(rows, first)
        for lane in range(0, size, DOUBLE_LANES):
            for column in range(0, size, _TOGETHER):
                a = b = c = d = 0 * load(chunk, (0,))
                for row in range(count):
                    lanes = weights[row] * load(chunk, (row * size + lane,))
                    some = chunk[np.uint64(row * size + column) :]
                    a, b = a + some[0] * lanes, b + some[1] * lanes
                    c, d = c + some[2] * lanes, d + some[3] * lanes
                for offset, added in enumerate((a, b, c, d)):
                    place = column + offset, lane
                    store(sums, place, load(sums, place) + added)
