"""Cut a simulated loss distribution into tranches (Stein et al. 2011, section 2.15).

Losses go to tranches by seniority alone, with no excess spread and no triggers.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.risk import RatingTarget, RiskSettings
from mortgagelab.deals.tranches import indicative_rating, tranche_loss

MET, TOO_FEW, UNMET, NOTHING_LEFT = "met", "too few paths", "cannot be met", "nothing left"
_FEWEST_PATHS_HIT = 10
_THINNEST = 1e-9
_COLUMNS = [
    *("method", "tranche", "target", "attachment", "detachment", "status", "paths_hit"),
    *("default_probability", "default_probability_std_error"),
    *("expected_loss", "expected_loss_std_error", "loss_given_default", "indicative_rating"),
]


def attachment_for_probability(losses: FloatArray, target: float) -> float:
    """The lowest point that losses pass with at most this probability: the value at risk."""
    allowed = min(int(round(target * len(losses), 6)), len(losses) - 1)
    return float(np.sort(losses)[-1 - allowed])


def attachment_for_loss(losses: FloatArray, detachment: float, target: float) -> float:
    """The lowest attachment that holds the tranche's expected loss to the target.

    Even the thinnest tranche is lost whenever the pool's loss reaches its detachment. If that is
    likelier than the target, there is no such tranche, and the detachment is returned.
    """

    def meets(attachment: float) -> bool:
        return bool(tranche_loss(losses, attachment, detachment).mean() <= target)

    if meets(0.0):
        return 0.0
    low, high = 0.0, detachment
    # Bisection, since the lowest solution is wanted and the expected loss can be flat.
    while high - low > _THINNEST / 1000:
        middle = (low + high) / 2
        low, high = (low, middle) if meets(middle) else (middle, high)
    return high


def measure_tranche(
    losses: FloatArray, attachment: float, detachment: float, ratings: Sequence[RatingTarget]
) -> dict[str, object]:
    lost = tranche_loss(losses, attachment, detachment)
    hit = lost > 0
    return {
        "attachment": attachment,
        "detachment": detachment,
        "status": TOO_FEW if hit.sum() < _FEWEST_PATHS_HIT else "",
        "paths_hit": int(hit.sum()),
        "default_probability": hit.mean(),
        "default_probability_std_error": hit.std(ddof=1) / np.sqrt(len(losses)),
        "expected_loss": lost.mean(),
        "expected_loss_std_error": lost.std(ddof=1) / np.sqrt(len(losses)),
        "loss_given_default": lost[hit].mean() if hit.any() else np.nan,
        "indicative_rating": indicative_rating(lost.mean(), ratings),
    }


def tranche_table(losses: FloatArray, settings: RiskSettings) -> pd.DataFrame:
    """A row for each tranche of the methods expected_loss, default_probability and given."""
    by_loss = {rating.name: rating.expected_loss for rating in settings.ratings}
    by_probability = {f"PD {100 * p:g}%": p for p in sorted(settings.default_probabilities)}
    given = [
        {"method": "given", "tranche": tranche.name}
        | measure_tranche(losses, tranche.attachment, tranche.detachment, settings.ratings)
        for tranche in settings.tranches
    ]
    rows = [
        *_stack(losses, "expected_loss", by_loss, settings.ratings),
        *_stack(losses, "default_probability", by_probability, settings.ratings),
        *given,
    ]
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"paths_hit": "Int64"})


def _stack(
    losses: FloatArray, method: str, targets: dict[str, float], ratings: Sequence[RatingTarget]
) -> list[dict[str, object]]:
    """From the top down, each tranche detaching where the last one that was met attaches."""
    rows, top = [], 1.0
    for name, target in targets.items():
        row: dict[str, object] = {"method": method, "tranche": name, "target": target}
        if method == "expected_loss":
            bottom = attachment_for_loss(losses, top, target)
        else:
            bottom = attachment_for_probability(losses, target)
        if top - bottom > _THINNEST:
            row |= measure_tranche(losses, bottom, top, ratings)
            row["status"], top = row["status"] or MET, bottom
        elif top == 0:
            row["status"] = NOTHING_LEFT
        else:
            # The verdict rests on the paths that reach the tranche above.
            row["status"] = UNMET if (losses >= top).sum() >= _FEWEST_PATHS_HIT else TOO_FEW
        rows.append(row)
    if top > 0:
        residual = measure_tranche(losses, 0.0, top, ratings)
        rows.append({"method": method, "tranche": "residual"} | residual)
    return rows
