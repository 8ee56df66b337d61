"""Share a pool's cash among a deal's notes, month by month and on all paths at once.

Losses go on one ledger, which writes the notes down from the most junior up. Whatever part of the
pool backs no note is overcollateral: it belongs to the residual holder, and ranks below them all.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray
from mortgagelab.config.deal import DealSettings, Note
from mortgagelab.deals.pool_flows import PoolFlows
from mortgagelab.errors import InputError


@dataclass(frozen=True)
class Payments:
    """One month, in money. Balances are those at its end."""

    # [note, path]
    interest: FloatArray
    principal: FloatArray
    balance: FloatArray  # after write-downs
    coupon: FloatArray  # the monthly rate that was promised
    # [path]
    fee: FloatArray
    residual: FloatArray
    reserve: FloatArray
    unpaid_costs: FloatArray  # of liquidations, which the servicer bears until cash comes in
    triggered: BoolArray


def plain_deal(notes: list[Note], discount_rate: float) -> DealSettings:
    """Sequential pay, with no fee and no protection but subordination."""
    return DealSettings(
        notes=notes,
        principal="sequential",
        servicing_fee=0,
        excess_spread=False,
        reserve=0,
        loss_trigger=None,
        discount_rate=discount_rate,
    )


def run_waterfall(deal: DealSettings, flows: PoolFlows) -> Iterator[Payments]:
    """Each month's payments. What is left of the reserve is released in the last."""
    months, paths = flows.interest.shape
    accounts = _Accounts(deal, flows.balance, paths)
    floating = np.array([[note.floating] for note in deal.notes])
    if floating.any() and flows.index_rate is None:
        raise InputError(
            "deal.notes: a floating note needs cash flows that come with an index rate."
        )
    margins = accounts.promised
    for month in range(months):
        if floating.any() and flows.index_rate is not None:
            accounts.promised = margins + floating * np.maximum(flows.index_rate[month], 0) / 12
        principal = flows.principal[month] + flows.prepayment[month] + flows.recovery[month]
        yield accounts.pay(flows.interest[month], principal, flows.loss[month], month == months - 1)


def in_order(amount: FloatArray, claims: FloatArray) -> FloatArray:
    """[claim, path]: what each claim gets of the amount, the first being met first."""
    met = np.empty_like(claims)
    for rank, claim in enumerate(claims):
        met[rank] = np.minimum(amount, claim)
        amount = amount - met[rank]
    return met


def _share(part: FloatArray, whole: FloatArray) -> FloatArray:
    """At most 1, and 0 of nothing."""
    return np.divide(np.minimum(part, whole), whole, out=np.zeros_like(whole), where=whole > 0)


def _left(amount: FloatArray, paid: FloatArray) -> FloatArray:
    return np.maximum(amount - paid.sum(axis=0), 0)


class _Accounts:
    """What a deal carries from one month to the next."""

    def __init__(self, deal: DealSettings, balance: float, paths: int) -> None:
        self.deal = deal
        shares = [note.share for note in deal.notes]
        # Principal not yet repaid, whether written down or not. The last row is overcollateral.
        self.face = balance * np.outer([*shares, max(1 - sum(shares), 0)], np.ones(paths))
        self.written_down = np.zeros_like(self.face)
        self.arrears = np.zeros_like(self.face[:-1])
        self.ledger, self.lost, self.unpaid_costs = np.zeros((3, paths))
        self.full_reserve = deal.reserve * balance
        self.reserve = np.full(paths, self.full_reserve)
        self.trigger = np.inf if deal.loss_trigger is None else deal.loss_trigger * balance
        self.passes_through = np.array([[note.coupon == "pool"] for note in deal.notes])
        self.promised = np.array([[0 if n.coupon == "pool" else n.coupon / 12] for n in deal.notes])

    def pay(
        self, income: FloatArray, principal: FloatArray, loss: FloatArray, last: bool
    ) -> Payments:
        principal = self._after_costs(principal)
        self.lost = self.lost + loss
        triggered = self.lost > self.trigger

        backed = _left(self.face.sum(axis=0), self.written_down)
        fee = np.minimum(income, backed * self.deal.servicing_fee / 12)
        coupon = np.where(self.passes_through, _share(income - fee, backed), self.promised)
        interest, spread, borrowed = self._pay_interest(coupon, income - fee, principal)
        cover, spread = self._cover_losses(loss + borrowed, spread)
        repaid, spare = self._repay(self._after_costs(principal - borrowed + cover), triggered)
        if self.deal.excess_spread:
            early = in_order(spread * triggered, self._balance())
            self.face[:-1] -= early
            self.face[-1] += early.sum(axis=0)
            repaid, spread = repaid + early, _left(spread, early)
            spare, spread = spare + spread, np.zeros_like(spread)

        owed = (self.face[:-1] + self.arrears).sum(axis=0)
        released = self.reserve if last else np.maximum(self.reserve - owed, 0)
        self.reserve, spare = self.reserve - released, spare + released
        late = in_order(spare, self.arrears)
        self.arrears -= late
        return Payments(
            interest=interest + late,
            principal=repaid,
            balance=self._balance(),
            coupon=coupon,
            fee=fee,
            residual=_left(spare, late) + spread,
            reserve=self.reserve,
            unpaid_costs=self.unpaid_costs,
            triggered=triggered,
        )

    def _after_costs(self, cash: FloatArray) -> FloatArray:
        """A sale may cost more than it brings. Principal repays that before any note."""
        cash = cash - self.unpaid_costs
        self.unpaid_costs = np.maximum(-cash, 0)
        return np.maximum(cash, 0)

    def _balance(self) -> FloatArray:
        return np.maximum(self.face[:-1] - self.written_down[:-1], 0)

    def _pay_interest(
        self, coupon: FloatArray, income: FloatArray, principal: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The interest paid, the income left over, and the principal that was borrowed for it."""
        balance = self._balance()
        owed = self.arrears + coupon * (self.face[:-1] + self.arrears)
        # Interest on a write-down accrues, but is not due until the write-down is made good.
        due = np.where(self.written_down[:-1] > 0, coupon * balance, owed)
        paid = in_order(income + self.reserve, due)
        drawn = np.clip(paid.sum(axis=0) - income, 0, self.reserve)
        self.reserve, spread = self.reserve - drawn, _left(income, paid)
        most_senior = np.ones_like(due, bool)
        most_senior[1:] = np.logical_and.accumulate(balance[:-1] == 0)
        borrowed = in_order(principal, (due - paid) * most_senior)
        self.arrears = np.maximum(owed - paid - borrowed, 0)
        return paid + borrowed, spread, np.minimum(borrowed.sum(axis=0), principal)

    def _cover_losses(self, loss: FloatArray, spread: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The cash that takes the place of lost principal, and the spread left over."""
        self.ledger = self.ledger + loss
        cover = np.zeros_like(loss)
        if self.deal.excess_spread:
            cover = np.clip(self.ledger, 0, spread)
            refill = np.clip(self.full_reserve - self.reserve, 0, spread - cover)
            self.reserve, spread = self.reserve + refill, spread - cover - refill
        drawn = np.clip(self.ledger - cover - self.face[-1], 0, self.face[:-1].sum(axis=0))
        drawn = np.minimum(drawn, self.reserve)
        self.reserve, self.ledger = self.reserve - drawn, self.ledger - cover - drawn
        self.written_down = in_order(np.maximum(self.ledger, 0), self.face[::-1])[::-1]
        return cover + drawn, spread

    def _repay(self, cash: FloatArray, triggered: BoolArray) -> tuple[FloatArray, FloatArray]:
        """The principal paid to the notes, and what is left when they need no more."""
        balance = self._balance()
        repaid = in_order(cash, balance)
        if self.deal.principal == "pro_rata":
            repaid = np.where(triggered, repaid, balance * _share(cash, balance.sum(axis=0)))
        spare = _left(cash, repaid)
        self.face[:-1] -= repaid
        self.face[-1] = np.maximum(self.face[-1] - spare, 0)
        return repaid, spare
