"""The Cox partial likelihood of one stratum, in time linear in its rows.

A row is at risk at a run of consecutive event times. So the risk sets' sums are one sparse
product, and the information matrix needs each row once, weighted by its expected events.
Ties follow Therneau and Grambsch (2000), chapter 3, with weights as in R's survival package.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mortgagelab.arrays import BoolArray, FloatArray, IntArray

_CHUNK_ROWS = 4096  # keeps the weighted copy of the covariates in cache


@dataclass(frozen=True)
class Evaluation:
    log_likelihood: float
    score: FloatArray
    information: FloatArray


@dataclass(frozen=True)
class _Sums:
    """By event time. The k-th of d tied events sees the risk set less k/d of the tied rows."""

    predictor: FloatArray  # by row
    risk: FloatArray  # by row: weight * exp(predictor)
    at_risk: FloatArray  # sum of risk * x over the risk set
    tied: FloatArray  # the same over the rows with an event
    log_denominators: float
    hazard: FloatArray  # sum over k of weight / denominator
    relief: FloatArray  # the same, times k/d
    curvature: tuple[FloatArray, ...]  # sums of weight / denominator**2, times (k/d)**0, 1 and 2


class Stratum:
    def __init__(
        self,
        start: FloatArray,
        stop: FloatArray,
        event: BoolArray,
        weight: FloatArray,
        x: FloatArray,
        efron: bool,
    ) -> None:
        self.x, self.weight = x, weight
        self.events = np.flatnonzero(event)
        self.times, self.event_time, counts = np.unique(
            stop[self.events], return_inverse=True, return_counts=True
        )
        # Each row is at risk at times[first:beyond].
        self.first = np.searchsorted(self.times, start, side="right")
        self.beyond = np.searchsorted(self.times, stop, side="right")
        self.event_weight = np.bincount(self.event_time, weight[self.events])
        self.tie_time = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(self.events)) - np.repeat(np.cumsum(counts) - counts, counts)
        self.tie_share = efron * rank / counts[self.tie_time]
        self.tie_weight = (self.event_weight / counts)[self.tie_time]
        # Rows at risk once, as loan-months are, go straight to their time. Longer ones enter a
        # running sum at their last time and leave it below their first.
        length, size = self.beyond - self.first, len(self.times)
        self._long = np.flatnonzero(length > 1)
        self._entry_slot = np.select(
            [length == 1, length > 1], [self.first, size + self.beyond], 2 * size + 1
        ).astype(np.int32)

    def evaluate(self, beta: FloatArray) -> Evaluation:
        sums = self._sums(beta)
        expected = self._expected_events(sums)
        observed = self.weight[self.events]
        information = np.zeros((len(beta), len(beta)))
        for row in range(0, len(expected), _CHUNK_ROWS):
            chunk = slice(row, row + _CHUNK_ROWS)
            information += (self.x[chunk] * expected[chunk, None]).T @ self.x[chunk]
        plain, mixed, squared = (c[:, None] for c in sums.curvature)
        cross = (mixed * sums.at_risk).T @ sums.tied
        information -= (plain * sums.at_risk).T @ sums.at_risk + (squared * sums.tied).T @ sums.tied
        return Evaluation(
            log_likelihood=float(observed @ sums.predictor[self.events]) - sums.log_denominators,
            score=observed @ self.x[self.events] - expected @ self.x,
            information=information + cross + cross.T,
        )

    def hazard_increments(self, beta: FloatArray) -> FloatArray:
        """The baseline's jump at each event time, for a row whose x is zero."""
        return self._sums(beta).hazard

    def score_residuals(self, beta: FloatArray) -> FloatArray:
        """Each row's weighted share of the score."""
        sums = self._sums(beta)
        plain, mixed, squared = (c[:, None] for c in sums.curvature)
        expected_mean = self._over_rows(plain * sums.at_risk - mixed * sums.tied)
        expected_mean[self.events] -= (mixed * sums.at_risk - squared * sums.tied)[self.event_time]
        residuals = sums.risk[:, None] * expected_mean
        residuals -= self._expected_events(sums)[:, None] * self.x
        residuals[self.events] += self._event_residuals(sums)
        return residuals

    def schoenfeld_residuals(self, beta: FloatArray) -> FloatArray:
        """For each event, its weighted x less the risk set's mean."""
        return self._event_residuals(self._sums(beta))

    def _event_residuals(self, sums: _Sums) -> FloatArray:
        means = sums.hazard[:, None] * sums.at_risk - sums.relief[:, None] * sums.tied
        means /= self.event_weight[:, None]
        return self.weight[self.events, None] * (self.x[self.events] - means[self.event_time])

    def _sums(self, beta: FloatArray) -> _Sums:
        predictor = self.x @ beta
        risk = self.weight * np.exp(predictor)
        size = len(self.times)
        total, at_risk = self._over_risk_sets(risk)
        tied_total, tied = _group_sums(
            self.event_time, size, risk[self.events], self.x[self.events]
        )
        denominator = total[self.tie_time] - self.tie_share * tied_total[self.tie_time]
        hazard = self.tie_weight / denominator

        def by_time(values: FloatArray) -> FloatArray:
            return np.bincount(self.tie_time, values, size)

        return _Sums(
            predictor=predictor,
            risk=risk,
            at_risk=at_risk,
            tied=tied,
            log_denominators=float(self.tie_weight @ np.log(denominator)),
            hazard=by_time(hazard),
            relief=by_time(hazard * self.tie_share),
            curvature=tuple(by_time(hazard / denominator * self.tie_share**k) for k in range(3)),
        )

    def _over_risk_sets(self, risk: FloatArray) -> tuple[FloatArray, ...]:
        size, long = len(self.times), self._long
        entering = _group_sums(self._entry_slot, 2 * size + 2, risk, self.x)
        leaving = _group_sums(self.first[long], size + 1, risk[long], self.x[long])
        return tuple(
            enter[:size] + np.cumsum((enter[size:-1] - leave)[:0:-1], axis=0)[::-1]
            for enter, leave in zip(entering, leaving, strict=True)
        )

    def _over_rows(self, by_time: FloatArray) -> FloatArray:
        """Sum a quantity over the times at which each row is at risk."""
        padding = np.zeros((len(self.times) + 2, *by_time.shape[1:]))
        sums = np.concatenate([by_time, padding])[self._entry_slot]
        running = np.concatenate([padding[:1], np.cumsum(by_time, axis=0)])
        sums[self._long] = running[self.beyond[self._long]] - running[self.first[self._long]]
        return sums

    def _expected_events(self, sums: _Sums) -> FloatArray:
        hazard = self._over_rows(sums.hazard)
        hazard[self.events] -= sums.relief[self.event_time]
        return sums.risk * hazard


def _group_sums(
    group: IntArray, groups: int, risk: FloatArray, x: FloatArray
) -> tuple[FloatArray, FloatArray]:
    pointers = np.arange(len(group) + 1, dtype=np.int32)
    spread = sparse.csc_array((risk, group, pointers), shape=(groups, len(group)))
    return np.bincount(group, risk, groups), spread @ x
