"""How late a loan is, and how late loans move from month to month."""

from functools import cache
from typing import Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeFloat, PositiveFloat

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.resources import PROJECT
from mortgagelab.stored import Record, Stored

STATES = ("current", "30 days late", "60 days late", "90+ days late", "in default", "REO")
IN_DEFAULT, REO = 4, 5
DEFAULT_STATUSES = ("reo", "foreclosure", "default")
MOVES = ("cure", "improve", "stay", "worsen", "prepay")
MOST_PAYMENTS = 6  # no loan is further behind than this without being in default
# Arrears are followed for this long. A past of arrears raises the default hazard for as long.
ARREARS_MONTHS = 60
TYPICAL_LTV, LTV_RANGE = 0.8, (0.3, 1.5)
# The columns of a table of moves that follow those for 0 to 5 payments behind
PREPAYS, DEFAULTS = MOST_PAYMENTS, MOST_PAYMENTS + 1


class Moves(Record):
    """A month's probabilities at TYPICAL_LTV. To improve or worsen is to move by one payment."""

    cure: PositiveFloat
    improve: NonNegativeFloat
    stay: NonNegativeFloat
    worsen: PositiveFloat
    prepay: NonNegativeFloat


class Balloon(Record):
    """The chance that a balance which falls due can be neither paid nor refinanced. Assumed."""

    least: float = Field(default=0.02, ge=0, lt=1)
    even_at_ltv: PositiveFloat = 0.95  # the combined LTV at which half of the others fail
    ltv_width: PositiveFloat = 0.08  # a rise of this much multiplies their odds by e


class ArrearsModel(Stored):
    # Payments behind at which the default model's own event has happened
    default_payments: int = Field(ge=1, le=MOST_PAYMENTS)
    # For loans that are 30, 60, and 90 or more days late
    moves: Annotated[list[Moves], Field(min_length=3, max_length=3)]
    # The fall, per unit of LTV, in the log odds of curing, improving or prepaying
    ltv_slope: NonNegativeFloat
    # Multiples of the default hazard, for a loan that has been late and one that was modified
    relapse: float = Field(ge=1)
    modified: float = Field(ge=1)
    balloon: Balloon = Balloon()

    @classmethod
    @cache
    def reference(cls) -> Self:
        return cls.load(PROJECT / "data" / "reference" / "reference-prime" / "arrears.json")

    def transitions(self) -> FloatArray:
        """[(any month, a loan's last), payments behind, those a month on | PREPAYS | DEFAULTS]

        In its last month, a late loan does at once what it would have done in the end.
        """
        table = np.zeros((2, MOST_PAYMENTS, DEFAULTS + 1))
        late = np.arange(1, self.default_payments)
        for behind in late.tolist():
            worse = behind + 1 if behind + 1 < self.default_payments else DEFAULTS
            moves = self.moves[min(behind, len(self.moves)) - 1]
            for to, move in zip((0, behind - 1, behind, worse, PREPAYS), MOVES, strict=True):
                table[0, behind, to] += getattr(moves, move)
            table[0, behind] /= table[0, behind].sum()
        staying = np.eye(len(late)) - table[0][np.ix_(late, late)]
        table[1, late, DEFAULTS] = np.linalg.solve(staying, table[0, late, DEFAULTS])
        table[1, :, 0] = 1 - table[1, :, DEFAULTS]
        table[0, table[0].sum(axis=1) == 0, 0] = 1
        return table

    def payments_behind(self, pool: Any) -> IntArray:
        """From a pool's delinquency and status, as a DataFrame or Loans. Unknown counts as none.

        A payment holiday is no default, however long it has run.
        """
        status = _status(pool)
        behind = np.nan_to_num(np.asarray(pool["delinquency"], float)).clip(0).astype(np.int64)
        least = np.select(
            [status.isin(DEFAULT_STATUSES), status == "nonperforming"],
            [self.default_payments, 3],
        )
        most = np.where(status == "forbearance", self.default_payments - 1, behind)
        return np.maximum(np.minimum(behind, most), least)

    def states(self, pool: Any) -> IntArray:
        """Each loan's place in STATES."""
        behind = self.payments_behind(pool)
        tests = [_status(pool) == "reo", behind >= self.default_payments]
        return np.select(tests, [REO, IN_DEFAULT], np.minimum(behind, 3))

    def state_names(self, pool: Any) -> np.ndarray:
        return np.take(STATES, self.states(pool))

    def default_multiples(self, pool: Any) -> FloatArray:
        """What each loan's past multiplies its default hazard by."""
        troubled = (self.payments_behind(pool) > 0) | _status(pool).notna()
        troubled |= np.asarray(pool.get("was_late", False), bool)
        modified = np.asarray(pool.get("modified", 0), float) == 1
        return np.maximum(np.where(troubled, self.relapse, 1), np.where(modified, self.modified, 1))


def _status(pool: Any) -> pd.Series:
    if "status" in pool:
        return pd.Series(np.asarray(pool["status"], object), dtype=object)
    # As categories, the backtest's millions of unknowns are compared at no cost.
    return pd.Series(pd.Categorical.from_codes(np.full(len(pool), -1, np.int8), ["current"]))
