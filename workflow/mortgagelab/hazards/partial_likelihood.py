"""The Cox partial likelihood, in passes over blocks of rows.

The likelihood and its score need only the sums over each risk set, which take one pass. The
information takes a second, with each row weighted by its expected events. Ties follow Therneau
and Grambsch (2000), chapter 3, with weights as in R's survival package.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.hazards.risk_sets import Block, Design

_CHUNK_ROWS = 2048  # keeps the weighted copy of the covariates in the nearest cache


@dataclass(frozen=True)
class Evaluation:
    """Sums by risk set. The k-th of d tied events sees the set less k/d of the tied rows."""

    beta: FloatArray
    log_likelihood: float
    score: FloatArray
    at_risk: FloatArray  # sum of risk * x over the set, where risk is weight * exp(predictor)
    tied: FloatArray  # the same over the rows with an event
    hazard: FloatArray  # sum over k of weight / denominator, for a row at the covariates' means
    relief: FloatArray  # the same, times k/d
    curvature: tuple[FloatArray, ...]  # sums of weight / denominator**2, times (k/d)**0, 1 and 2


class PartialLikelihood:
    def __init__(self, design: Design, blocks: Callable[[], Iterable[Block]], efron: bool) -> None:
        self._blocks, self._sets, self._clusters = blocks, design.sets, design.clusters
        self._mean, _ = design.mean_and_spread()
        self._events = design.events._replace(x=design.events.x.astype(float, copy=False))
        self._event_set = design.sets.of_event
        self._weight = _weights(self._events)
        self.total_weight = float(self._weight.sum())
        self._observed = np.einsum("i,ij->j", self._weight, self._events.x)
        counts = np.bincount(self._event_set)
        self._set_weight = np.bincount(self._event_set, self._weight)
        self._tie_set = np.repeat(np.arange(len(counts)), counts)
        rank = np.arange(len(self._tie_set)) - np.repeat(np.cumsum(counts) - counts, counts)
        self._tie_share = efron * rank / counts[self._tie_set]
        self._tie_weight = (self._set_weight / counts)[self._tie_set]

    def at_zero(self) -> float:
        """The log-likelihood with no covariates."""
        total = np.zeros(self._sets.slots)
        for block in self._blocks():
            for slots in _slots(block):
                total += np.bincount(slots, block.weight if len(block.weight) else None, len(total))
        denominator = self._denominators(self._sets.from_slots(total), self._set_weight)
        return -float((self._tie_weight * np.log(denominator)).sum())

    def evaluate(self, beta: FloatArray) -> Evaluation:
        sets = self._sets
        total, at_risk = np.zeros(sets.slots), np.zeros((sets.slots, len(beta)))
        for block in self._blocks():
            risk = self._risk(block, beta)
            for slots in _slots(block):
                total += np.bincount(slots, risk, sets.slots)
                at_risk += _group_sums(slots, sets.slots, risk, block.x)
        at_risk, risk = sets.from_slots(at_risk), self._risk(self._events, beta)
        tied = _group_sums(self._event_set, sets.count, risk, self._events.x)
        denominator = self._denominators(sets.from_slots(total), np.bincount(self._event_set, risk))
        each, share = self._tie_weight / denominator, self._tie_share

        def by_set(values: FloatArray) -> FloatArray:
            return np.bincount(self._tie_set, values, sets.count)

        hazard, relief = by_set(each), by_set(each * share)
        predictors = (self._observed - self.total_weight * self._mean) @ beta
        return Evaluation(
            beta=beta,
            log_likelihood=float(predictors - (self._tie_weight * np.log(denominator)).sum()),
            score=self._observed - (hazard[:, None] * at_risk - relief[:, None] * tied).sum(axis=0),
            at_risk=at_risk,
            tied=tied,
            hazard=hazard,
            relief=relief,
            curvature=tuple(by_set(each / denominator * share**k) for k in range(3)),
        )

    def information(self, at: Evaluation) -> FloatArray:
        hazards = self._sets.to_slots(at.hazard)
        spared = self._risk(self._events, at.beta) * at.relief[self._event_set]
        information = -_weighted_products(self._events.x, spared)
        for block in self._blocks():
            expected = self._risk(block, at.beta) * _over_sets(block, hazards)
            information += _weighted_products(block.x, expected)
        plain, mixed, squared = at.curvature
        cross = (mixed[:, None] * at.at_risk).T @ at.tied
        means = _weighted_products(at.at_risk, plain) + _weighted_products(at.tied, squared)
        return information - means + cross + cross.T

    def cluster_scores(self, at: Evaluation) -> FloatArray:
        """Each cluster's share of the score."""
        scores = np.zeros((self._clusters, len(at.beta)))

        def add(block: Block, weight: FloatArray, values: FloatArray) -> None:
            codes, present = pd.factorize(block.cluster)
            scores[present] += _group_sums(codes, len(present), weight, values)

        plain, mixed, squared = (c[:, None] for c in at.curvature)
        hazards = self._sets.to_slots(at.hazard)
        means = self._sets.to_slots(plain * at.at_risk - mixed * at.tied)
        for block in self._blocks():
            gaps = _over_sets(block, means) - _over_sets(block, hazards)[:, None] * block.x
            add(block, self._risk(block, at.beta), gaps)
        events, own = self._events, self._event_set
        spared = at.relief[own, None] * events.x
        spared -= (mixed * at.at_risk - squared * at.tied)[own]
        add(events, self._risk(events, at.beta), spared)
        del spared
        add(events, np.ones(len(own)), self.schoenfeld_residuals(at))
        return scores

    def schoenfeld_residuals(self, at: Evaluation) -> FloatArray:
        """For each event, its weighted x less the risk set's mean."""
        sums = at.hazard[:, None] * at.at_risk - at.relief[:, None] * at.tied
        residuals = (-sums / self._set_weight[:, None])[self._event_set]
        residuals += self._events.x
        residuals *= self._weight[:, None]
        return residuals

    def _denominators(self, total: FloatArray, tied: FloatArray) -> FloatArray:
        return total[self._tie_set] - self._tie_share * tied[self._tie_set]

    def _risk(self, block: Block, beta: FloatArray) -> FloatArray:
        risk = np.exp(block.x @ beta - self._mean @ beta)
        return risk * block.weight if len(block.weight) else risk


def _weights(block: Block) -> FloatArray:
    return block.weight if len(block.weight) else np.ones(len(block.x))


def _slots(block: Block) -> list[IntArray]:
    return [block.enter, block.leave] if len(block.leave) else [block.enter]


def _over_sets(block: Block, by_slot: FloatArray) -> FloatArray:
    sums = by_slot.take(block.enter, axis=0)
    return sums + by_slot.take(block.leave, axis=0) if len(block.leave) else sums


def _weighted_products(x: FloatArray, weight: FloatArray) -> FloatArray:
    products = np.zeros((x.shape[1], x.shape[1]))
    for row in range(0, len(x), _CHUNK_ROWS):
        chunk = slice(row, row + _CHUNK_ROWS)
        products += np.einsum("ij,i->ij", x[chunk], weight[chunk]).T @ x[chunk]
    return products


def _group_sums(group: IntArray, groups: int, weight: FloatArray, x: FloatArray) -> FloatArray:
    pointers = np.arange(len(group) + 1, dtype=np.int32)
    return sparse.csc_array((weight, group, pointers), shape=(groups, len(group))) @ x
