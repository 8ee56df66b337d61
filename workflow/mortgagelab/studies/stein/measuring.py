"""Our values for the paper's printed numbers and claims."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from mortgagelab.config.risk import RatingTarget
from mortgagelab.factors.loans import NEVER
from mortgagelab.risk.contributions import BY_CONTRIBUTION, BY_EXPECTED_LOSS, HELD_OUT, ORIGINAL
from mortgagelab.studies.papers import OWN_ECONOMY, OWN_MODELS
from mortgagelab.studies.scorecard import Measured, read_published
from mortgagelab.studies.stein.examples import cleaned_scores, insurance_payments
from mortgagelab.validation.sensitivity import slopes

SIGN_TABLES = {"prime": "table 1", "subprime": "table 2"}
_PRINTED_NAMES = {"adjustable": "arm"}
Data = Literal["real", "synthetic"]


def measure_examples(ratings: Sequence[RatingTarget]) -> list[Measured]:
    before, after = insurance_payments()
    scores = cleaned_scores([7200, 23, 2300])
    return _printed(
        [
            Measured("section 2.9", "payment before the sale", before),
            Measured("section 2.9", "payment after the sale", after),
            # An erased score counts as 0, since NaN would mean that it needs private data.
            Measured("section 3.1", "FICO 7200 corrected", float(np.nan_to_num(scores[7200]))),
            *(
                Measured("section 3.1", f"FICO {score} erased", float(np.isnan(scores[score])))
                for score in (23, 2300)
            ),
            *(Measured("table 4", r.name, 100 * r.expected_loss, calibrated=True) for r in ratings),
        ]
    )


def measure_signs(
    signs: pd.DataFrame, specification: str, fixed_months: pd.Series, data: Data
) -> list[Measured]:
    """The run's signs, for the table of its specification. One set of prepayment coefficients
    serves both products, and is set against the column of the tape's commoner one."""
    product = "FRM" if (fixed_months >= NEVER).mean() >= 0.5 else "ARM"
    return _printed(
        [
            Measured(
                SIGN_TABLES[specification],
                f"{row.model.replace('prepay', f'prepay {product}')}: "
                + _PRINTED_NAMES.get(row.factor, row.factor),
                row.sign,
                "stated" if row.model == "default" else "implied",
                data=data,
                convention=OWN_MODELS.name * (row.model != "default"),
                note=f"coefficient {row.coefficient:.3g}, p = {row.p_value:.2g}",
            )
            for row in signs.itertuples()
        ]
    )


def measure_claims(
    removals: pd.DataFrame, sensitivity: pd.DataFrame, data: Data, economy: str = "stein"
) -> list[Measured]:
    """Table 5's orderings, and the directions of figures 14 and 15, on the run's own pool."""
    table, rows = removals.set_index("strategy"), []
    name = (OWN_MODELS if economy == "stein" else OWN_ECONOMY).name

    def claim(exhibit: str, item: str, holds: bool, note: str) -> None:
        rows.append(
            Measured(exhibit, item, float(holds), "implied", data=data, note=note, convention=name)
        )

    for item, column, lower, higher in (
        ("removing by EL lowers EL most", "expected_loss", BY_EXPECTED_LOSS, BY_CONTRIBUTION),
        ("removing by EL lowers VaR", "var", BY_EXPECTED_LOSS, ORIGINAL),
        ("removing by contribution lowers VaR most", "var", BY_CONTRIBUTION, BY_EXPECTED_LOSS),
    ):
        # A value at risk that is known only within bounds must be lower at its upper bound.
        low = table["var_at_most" if column == "var" else column][lower]
        note = f"{low:.3%} against {table[column][higher]:.3%}"
        if lower == BY_CONTRIBUTION:
            note += f"; {table['var'][HELD_OUT]:.3%} if chosen on other paths"
        claim("table 5", item, low < table[column][higher], note)
    slope = slopes(sensitivity)
    for exhibit, item, variable, sign in (
        ("figure 14", "losses fall as house prices rise", "price_change", -1),
        ("figure 15", "losses rise with combined LTV", "original_cltv", 1),
    ):
        if variable in slope:
            claim(exhibit, item, sign * slope[variable] > 0, f"slope {slope[variable]:.3g}")
    return rows


def _printed(rows: list[Measured]) -> list[Measured]:
    """Leave out the factors and ratings of this run that the paper does not have."""
    published = read_published("stein")
    items = set(zip(published.exhibit, published.item, strict=True))
    return [row for row in rows if (row.exhibit, row.item) in items]
