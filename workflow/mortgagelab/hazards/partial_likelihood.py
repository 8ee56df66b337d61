"""The Cox partial likelihood, in passes over blocks of rows.

The likelihood and its score need only the sums over each risk set, which take one pass. The
information takes a second, with each row weighted by its expected events. Ties follow Therneau
and Grambsch (2000), chapter 3, with weights as in R's survival package.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy import sparse

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.hazards.risk_sets import Block, Design
from mortgagelab.hazards.row_sums import Predictor, group_sums, weighted_products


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
    """Of the design's covariates, or of those in some `columns`."""

    def __init__(
        self,
        design: Design,
        blocks: Callable[[], Iterable[Block]],
        efron: bool,
        columns: Sequence[int] | None = None,
    ) -> None:
        self._design, self._blocks, self._sets = design, blocks, design.sets
        self._columns = np.arange(len(design.origin)) if columns is None else np.array(columns)
        self._mean = design.mean_and_spread()[0][self._columns]
        x = design.events.x.take(self._columns, axis=1)
        self._events = design.events._replace(x=x.astype(float, copy=False))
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
        total = self._sets.from_slots(self._design.weight_by_slot)
        denominator = self._denominators(total, self._set_weight)
        return -float((self._tie_weight * np.log(denominator)).sum())

    def evaluate(self, beta: FloatArray) -> Evaluation:
        sets = self._sets

        def sums(block: Block) -> list[tuple[FloatArray, FloatArray]]:
            predictor = self._predictor(block, beta)
            return [
                group_sums(block.x, block.weight, s, sets.slots, predictor) for s in block.slots
            ]

        total, at_risk = np.zeros(sets.slots), np.zeros((sets.slots, len(self._design.origin)))
        for own_total, own_at_risk in chain.from_iterable(self._design.map(sums, self._blocks())):
            total += own_total
            at_risk += own_at_risk
        at_risk, risk = sets.from_slots(at_risk[:, self._columns]), self._risk(self._events, beta)
        tied_total, tied = group_sums(self._events.x, risk, self._event_set, sets.count)
        denominator = self._denominators(sets.from_slots(total), tied_total)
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

        def products(block: Block) -> FloatArray:
            hazard = _over_sets(block, hazards)
            weight = hazard * block.weight if len(block.weight) else hazard
            sums = weighted_products(block.x, weight, self._predictor(block, at.beta))
            return sums[np.ix_(self._columns, self._columns)]

        information = sum(self._design.map(products, self._blocks()))
        information -= weighted_products(self._events.x, spared)
        plain, mixed, squared = at.curvature
        cross = (mixed[:, None] * at.at_risk).T @ at.tied
        means = weighted_products(at.at_risk, plain) + weighted_products(at.tied, squared)
        return information - means + cross + cross.T

    def cluster_scores(self, at: Evaluation) -> FloatArray:
        """Each cluster's share of the score."""
        plain, mixed, squared = (c[:, None] for c in at.curvature)
        hazards = self._sets.to_slots(at.hazard)
        means = self._sets.to_slots(plain * at.at_risk - mixed * at.tied)

        def by_run(block: Block) -> tuple[IntArray, FloatArray]:
            """Sums over each run of rows of one cluster."""
            risk = self._risk(block, at.beta)
            ends = np.flatnonzero(np.diff(block.cluster, prepend=-1, append=-1)).astype(np.int32)
            run = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
            own = group_sums(block.x, risk * _over_sets(block, hazards), run, len(ends) - 1)[1]
            shape = len(own), len(means)
            met = sum(sparse.csr_array((risk, slots, ends), shape) @ means for slots in block.slots)
            return block.cluster[ends[:-1]], met - own[:, self._columns]

        events, own = self._events, self._event_set
        shares = at.relief[own, None] * events.x
        shares -= (mixed * at.at_risk - squared * at.tied)[own]
        shares *= self._risk(events, at.beta)[:, None]
        shares += self.schoenfeld_residuals(at)
        scores = np.zeros((self._design.clusters, shares.shape[1]))
        np.add.at(scores, events.cluster, shares)
        for clusters, gaps in self._design.map(by_run, self._blocks()):
            if (np.diff(clusters) > 0).all():
                scores[clusters] += gaps
            else:
                np.add.at(scores, clusters, gaps)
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

    def _predictor(self, block: Block, beta: FloatArray) -> Predictor:
        slopes = beta
        if block.x.shape[1] > len(beta):
            slopes = np.zeros(block.x.shape[1])
            slopes[self._columns] = beta
        return slopes, float(self._mean @ beta)

    def _risk(self, block: Block, beta: FloatArray) -> FloatArray:
        slopes, shift = self._predictor(block, beta)
        risk = np.exp(block.x @ slopes - shift)
        return risk * block.weight if len(block.weight) else risk


def _weights(block: Block) -> FloatArray:
    return block.weight if len(block.weight) else np.ones(len(block.x))


def _over_sets(block: Block, by_slot: FloatArray) -> FloatArray:
    sums = by_slot.take(block.enter, axis=0)
    return sums + by_slot.take(block.leave, axis=0) if len(block.leave) else sums
