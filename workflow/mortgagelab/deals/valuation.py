"""What each note of a deal is worth, and what it loses, on each path."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray
from mortgagelab.config.deal import DealSettings
from mortgagelab.deals.pool_flows import PoolFlows
from mortgagelab.deals.waterfall import run_waterfall

# A share of the pool. The simulation's single-precision totals cannot resolve a smaller loss.
SMALLEST_LOSS = 1e-6


@dataclass(frozen=True)
class Valuation:
    # [note, path]
    value: FloatArray  # in money
    average_life: FloatArray  # months until principal is repaid or, for good, written off
    loss: FloatArray  # the share of par that the payments, discounted at the coupon, fall short of
    # [path]
    residual_value: FloatArray
    triggered: BoolArray
    # [month, note], summed over the paths
    interest: FloatArray
    principal: FloatArray
    balance: FloatArray

    @classmethod
    def join(cls, parts: Sequence[Self]) -> Self:
        """The valuation of all the parts' paths."""
        joined = {}
        for field in fields(cls):
            arrays = [getattr(part, field.name) for part in parts]
            summed = field.name in ("interest", "principal", "balance")
            joined[field.name] = np.sum(arrays, axis=0) if summed else np.hstack(arrays)
        return cls(**joined)


def value_notes(
    deal: DealSettings, flows: PoolFlows, discount: FloatArray | None = None
) -> Valuation:
    """`discount` has factors by [month] or [month, path], in place of the deal's flat rate."""
    months, paths = flows.interest.shape
    if discount is None:
        discount = (1 + deal.discount_rate / 12) ** -np.arange(1.0, months + 1)
    par = flows.balance * np.array([[note.share] for note in deal.notes])
    value, at_coupon, repaid, life, written_off, timed_write_off = np.zeros((6, len(par), paths))
    coupon_discount, residual = np.ones_like(value), np.zeros(paths)
    totals = np.zeros((3, months, len(par)))
    for month, paid in enumerate(run_waterfall(deal, flows)):
        cash = paid.interest + paid.principal
        value += discount[month] * cash
        residual += discount[month] * paid.residual
        coupon_discount /= 1 + paid.coupon
        at_coupon += coupon_discount * cash
        repaid += paid.principal
        life += (month + 1) * paid.principal
        # A write-down that is made good takes its share of the timing away with it.
        gone = np.maximum(par - repaid - paid.balance, 0)
        kept = np.divide(gone, written_off, out=np.ones_like(gone), where=gone < written_off)
        timed_write_off = kept * timed_write_off + (month + 1) * np.maximum(gone - written_off, 0)
        written_off = gone
        totals[:, month] = [
            part.sum(axis=1) for part in (paid.interest, paid.principal, paid.balance)
        ]
    shortfall = par - at_coupon
    loss = np.where(shortfall > SMALLEST_LOSS * flows.balance, shortfall, 0) / par
    life += timed_write_off + months * paid.balance
    return Valuation(value, life / par, loss, residual, paid.triggered, *totals)
