"""Loss given default, as a share of the balance at default (Stein et al. 2011, section 2.7.3)."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field, NonNegativeFloat
from scipy import special

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.factors.terms import Predictor, Term
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.sale import SaleModel

SCORES = np.linspace(-8, 8, 3201)
QUADRATURE_NODES = 16


class SeverityModel(Predictor):
    """A default costs nothing with probability `cure_share`. Otherwise its severity is the Beta
    quantile at Phi(z), where the score z is the intercept, plus the terms, plus sigma N(0, 1).

    A model with `sale` builds each loss from its parts instead. The Beta then only sums it up for
    those who have a few factors and no loan, and expert terms shift the score of the sale's price.
    """

    format_version: int = 2  # 1 has no sale
    distribution: Beta
    cure_share: float = Field(ge=0, lt=1)
    intercept: float = 0.0
    sigma: NonNegativeFloat = 1.0
    assumed: bool = False  # set in the config, not fitted
    share_of: Literal["default_balance", "original_balance"] = "default_balance"
    sale: SaleModel | None = None

    def mean_score(self, factor_values: Callable[[str], Numeric]) -> Numeric:
        return self.intercept + self.sum_of_terms(factor_values)

    @property
    def score_terms(self) -> list[Term]:
        """Those of the score that the engine uses."""
        return self.expert_terms if self.sale else self.all_terms

    def engine_score(self, factor_values: Callable[[str], Numeric]) -> Numeric:
        terms = sum(term.contribution(factor_values(term.factor)) for term in self.score_terms)
        return terms if self.sale else self.intercept + terms

    def at_score(self, score: Numeric) -> FloatArray:
        """Read from a table, since the Beta quantile itself takes microseconds."""
        position = np.clip((score - SCORES[0]) / (SCORES[1] - SCORES[0]), 0, len(SCORES) - 1.001)
        below = position.astype(np.intp)
        low, high = self.quantiles[below], self.quantiles[below + 1]
        return low + (high - low) * (position - below)

    def draw(self, mean_score: Numeric, normal: FloatArray, uniform: FloatArray) -> FloatArray:
        return self.at_score(mean_score + self.sigma * normal) * (uniform >= self.cure_share)

    def outcomes(
        self, mean_score: Numeric, count: int = QUADRATURE_NODES
    ) -> tuple[FloatArray, FloatArray]:
        """Severities [..., node] and their probabilities, for taking expectations by quadrature.
        The probabilities leave out the cures."""
        nodes, weights = special.roots_hermitenorm(count)
        severities = self.at_score(np.asarray(mean_score)[..., None] + self.sigma * nodes)
        return severities, (1 - self.cure_share) * weights / weights.sum()

    def expected(self, mean_score: Numeric) -> FloatArray:
        severities, probabilities = self.outcomes(mean_score)
        return severities @ probabilities

    @cached_property
    def quantiles(self) -> FloatArray:
        """The severity at each of SCORES."""
        return self.distribution.quantile(special.ndtr(SCORES))
