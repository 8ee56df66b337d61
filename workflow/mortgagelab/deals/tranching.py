"""Cut a simulated loss distribution into tranches (Stein et al. 2011, section 2.15).

Losses go to tranches by seniority alone, with no excess spread and no triggers.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.risk import RatingTarget, RiskSettings
from mortgagelab.deals.ratings import FEWEST_PATHS_HIT, rate_losses
from mortgagelab.deals.tranches import tranche_loss
from mortgagelab.seeds import stream

MET, TOO_FEW, UNMET, NOTHING_LEFT = "met", "too few paths", "cannot be met", "nothing left"
AT_STRESS = "held at the stress"
_THINNEST = 1e-9
_RESAMPLES = 60
_COLUMNS = [
    *("method", "tranche", "target", "attachment", "detachment", "status", "paths_hit"),
    *("default_probability", "default_probability_std_error"),
    *("expected_loss", "expected_loss_std_error", "loss_given_default", "indicative_rating"),
    *("attachment_std_error", "best_rating", "worst_rating"),
]


class _Distribution:
    """Weighted losses, worst first, in a form that answers each question in one search."""

    def __init__(self, losses: FloatArray, weights: FloatArray | None = None) -> None:
        order = np.argsort(-losses, kind="stable")
        weights = np.ones(len(losses)) if weights is None else weights[order]
        self._negated, self._mass = -losses[order], np.append(0, np.cumsum(weights))
        self._amount = np.append(0, np.cumsum(weights * losses[order]))

    def for_probability(self, target: float) -> float:
        allowed = self._mass[1:].searchsorted(round(target * self._mass[-1], 6), "right")
        return float(-self._negated[min(allowed, len(self._negated) - 1)])

    def for_loss(self, detachment: float, target: float) -> float:
        above = self._excess(detachment)
        # A hair under the target, so that rounding cannot cost the tranche its rating.
        allowed = target * self._mass[-1] * (1 - 1e-9)
        if self._excess(0.0) - above <= allowed * detachment:
            return 0.0
        low, high = 0.0, detachment
        # Bisection, since the lowest solution is wanted and the expected loss can be flat.
        while high - low > _THINNEST / 10:
            middle = (low + high) / 2
            meets = self._excess(middle) - above <= allowed * (detachment - middle)
            low, high = (low, middle) if meets else (middle, high)
        return high

    def stack(self, method: str, targets: Sequence[float], floor: float) -> Iterator[float]:
        """Attachments from the top down, each tranche detaching where the last one attaches."""
        top = 1.0
        for target in targets:
            by_loss = method == "expected_loss"
            bottom = self.for_loss(top, target) if by_loss else self.for_probability(target)
            bottom, floor = max(bottom, floor), 0.0
            top = bottom if top - bottom > _THINNEST else top
            yield top

    def _excess(self, point: float) -> float:
        beyond = self._negated.searchsorted(-point)
        return self._amount[beyond] - point * self._mass[beyond]


def attachment_for_probability(losses: FloatArray, target: float) -> float:
    """The lowest point that losses pass with at most this probability: the value at risk."""
    return _Distribution(losses).for_probability(target)


def attachment_for_loss(losses: FloatArray, detachment: float, target: float) -> float:
    """The lowest attachment that holds the tranche's expected loss to the target.

    Even the thinnest tranche is lost whenever the pool's loss reaches its detachment. If that is
    likelier than the target, there is no such tranche, and the detachment is returned.
    """
    return _Distribution(losses).for_loss(detachment, target)


def measure_tranche(
    losses: FloatArray,
    attachment: float,
    detachment: float,
    ratings: Sequence[RatingTarget],
    weights: FloatArray | None = None,
    stress_loss: float = 0.0,
) -> dict[str, object]:
    weights = np.ones(len(losses)) if weights is None else weights
    lost = tranche_loss(losses, attachment, detachment)
    rated = rate_losses(lost, weights, losses, ratings, attachment >= stress_loss)
    chance, loss = rated.probability[0], rated.expected_loss[0]
    return {
        "attachment": attachment,
        "detachment": detachment,
        "status": TOO_FEW if rated.paths_hit < FEWEST_PATHS_HIT else "",
        "paths_hit": rated.paths_hit,
        "default_probability": chance,
        "default_probability_std_error": rated.probability[1],
        "expected_loss": loss,
        "expected_loss_std_error": rated.expected_loss[1],
        "loss_given_default": loss / chance if chance else np.nan,
        "indicative_rating": rated.rating,
        "best_rating": rated.best,
        "worst_rating": rated.worst,
    }


def tranche_table(
    losses: FloatArray,
    settings: RiskSettings,
    weights: FloatArray | None = None,
    stress_loss: float = 0.0,
) -> pd.DataFrame:
    """A row for each tranche of the methods expected_loss, default_probability and given.

    No tranche that attaches below `stress_loss` has the top rating. The error of an attachment is
    its spread when the paths are weighted anew at random (Rubin's Bayesian bootstrap).
    """
    order = np.argsort(-losses, kind="stable")
    losses, weights = losses[order], np.ones(len(losses)) if weights is None else weights[order]
    methods = {
        "expected_loss": {rating.name: rating.expected_loss for rating in settings.ratings},
        "default_probability": {
            f"PD {100 * p:g}%": p for p in sorted(settings.default_probabilities)
        },
    }

    def measure(attachment: float, detachment: float) -> dict[str, object]:
        ratings = settings.ratings
        return measure_tranche(losses, attachment, detachment, ratings, weights, stress_loss)

    rows = []
    for method, targets in methods.items():
        floor, top = stress_loss * (method == "expected_loss"), 1.0
        points, errors = _attachments(losses, weights, method, list(targets.values()), floor)
        for (name, target), bottom, error in zip(targets.items(), points, errors, strict=True):
            row: dict[str, object] = {"method": method, "tranche": name, "target": target}
            if bottom < top:
                row |= measure(bottom, top) | {"attachment_std_error": error}
                row["status"] = AT_STRESS if 0 < floor == bottom else row["status"] or MET
            elif top == 0:
                row["status"] = NOTHING_LEFT
            else:
                # The verdict rests on the paths that reach the tranche above.
                row["status"] = UNMET if (losses >= top).sum() >= FEWEST_PATHS_HIT else TOO_FEW
            rows.append(row)
            top = bottom
        if top > 0:
            rows.append({"method": method, "tranche": "residual"} | measure(0.0, top))
    rows += [
        {"method": "given", "tranche": tranche.name}
        | measure(tranche.attachment, tranche.detachment)
        for tranche in settings.tranches
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"paths_hit": "Int64"})


def _attachments(
    losses: FloatArray, weights: FloatArray, method: str, targets: list[float], floor: float
) -> tuple[list[float], FloatArray]:
    def stack(scales: FloatArray | float) -> list[float]:
        return list(_Distribution(losses, weights * scales).stack(method, targets, floor))

    random = stream(0, "attachments")
    resampled = [stack(random.standard_exponential(len(losses))) for _ in range(_RESAMPLES)]
    return stack(1.0), np.std(resampled, axis=0, ddof=1)
