"""A pool's monthly cash flows, from speeds of prepayment and default or from the simulation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.contracts.amortisation import scheduled_principal
from mortgagelab.errors import InputError

# The month's SMM, given the month counted from 0 and each path's performing share of the pool
Prepayment = Callable[[int, FloatArray], Numeric]


@dataclass(frozen=True)
class PoolFlows:
    """Amounts of money, [month, path]. A default is booked when the loan stops paying, and its
    recovery and loss when the house is sold. A loss above the balance makes a negative recovery."""

    balance: float  # at the start
    interest: FloatArray
    principal: FloatArray  # scheduled
    prepayment: FloatArray
    default: FloatArray
    recovery: FloatArray
    loss: FloatArray
    index_rate: FloatArray | None = None  # annual; floating notes need it

    def amounts(self) -> tuple[FloatArray, ...]:
        return (
            self.interest,
            self.principal,
            self.prepayment,
            self.default,
            self.recovery,
            self.loss,
        )


@dataclass(frozen=True)
class Collateral:
    """A pool taken as one loan."""

    balance: float
    rate: FloatArray  # annual, by month
    amortisation: FloatArray  # the share of the balance that falls due, by month
    severity: float = 1.0  # of the balance at default
    liquidation_months: int = 0
    advances: bool = False  # the servicer pays what defaulted loans owe until their liquidation

    @classmethod
    def level_pay(
        cls,
        balance: float,
        rate: float,
        months: int,
        severity: float = 1.0,
        liquidation_months: int = 0,
        advances: bool = False,
    ) -> Self:
        due = scheduled_principal(1.0, rate, np.arange(months, 0, -1))
        return cls(balance, np.full(months, rate), due, severity, liquidation_months, advances)


def project_pool(
    pool: Collateral,
    default_rate: FloatArray,
    prepayment: FloatArray | Prepayment,
    survivors_prepay: bool = False,
) -> PoolFlows:
    """The Bond Market Association's standard formulas. Rates are monthly, by [month] or by
    [month, path].

    The standard takes both rates on the month's opening balance. With `survivors_prepay`, the
    prepayment rate is of the loans that did not default in the month. No loan defaults so late
    that its liquidation would come after the last month.
    """
    months, lag = len(pool.rate), pool.liquidation_months
    default_rate = _by_path(default_rate, months, "default")
    paths = default_rate.shape[1]
    if not callable(prepayment):
        prepayment = _by_path(prepayment, months, "prepayment")
        paths = max(paths, prepayment.shape[1])
    interest, principal, prepaid, default, recovery, loss = np.zeros((6, months, paths))
    performing, foreclosing = np.full(paths, float(pool.balance)), np.zeros(paths)
    for month, (rate, due) in enumerate(zip(pool.rate, pool.amortisation, strict=True)):
        if month < months - lag:
            default[month] = performing * default_rate[month]
        paying = performing - default[month]
        speed = (
            prepayment(month, performing / pool.balance)
            if callable(prepayment)
            else prepayment[month]
        )
        prepaying = np.minimum(speed * (paying if survivors_prepay else performing), paying)
        prepaid[month] = prepaying * (1 - due)
        interest[month], principal[month] = paying * rate / 12, paying * due
        performing = (paying - prepaying) * (1 - due)

        foreclosing += default[month]
        sold = default[month - lag] if month >= lag else np.zeros(paths)
        loss[month] = pool.severity * sold
        if pool.advances:
            sold = sold * np.prod(1 - pool.amortisation[max(month - lag, 0) : month])
            loss[month] = np.minimum(loss[month], sold)
            interest[month] += foreclosing * rate / 12
            principal[month] += (foreclosing - sold) * due
            foreclosing = (foreclosing - sold) * (1 - due)
        recovery[month] = sold - loss[month]
    return PoolFlows(pool.balance, interest, principal, prepaid, default, recovery, loss)


def _by_path(rates: FloatArray, months: int, name: str) -> FloatArray:
    rates = np.asarray(rates, float)
    if rates.shape[:1] != (months,) or not ((rates >= 0) & (rates <= 1)).all():
        raise InputError(f"Give a {name} rate from 0 to 1 for each of the pool's {months} months.")
    return rates.reshape(months, -1)
