"""Box 1 in NumPy with every saving of the kernel's that arrays allow: its strongest plain peer.

It takes the kernel's prepared inputs, works in float32, and drops the loans that have left.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.contracts.adjustable import reset_rate, resets_after
from mortgagelab.contracts.amortisation import level_payment, payment_per_unit
from mortgagelab.factors import formulas
from mortgagelab.factors.definitions import Situation
from mortgagelab.macro.economy import LOOKBACK_MONTHS, Economy
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.kernel import PATH_FACTORS
from mortgagelab.simulation.kernel_inputs import KernelPool
from mortgagelab.simulation.losses import draw_losses

_Columns = dict[str, np.ndarray]
_MONTHS_BETWEEN_SWEEPS = 12


class TunedNumpy:
    """For a pool of new loans that have every factor, as the benchmark's have."""

    def __init__(self, simulator: PoolSimulator) -> None:
        self._simulator, self._months = simulator, simulator.settings.horizon_months
        pool = simulator.pool
        self._inputs = KernelPool.build(pool, simulator.past, simulator.models, self._months)
        records = self._inputs.loans
        self._loans = {name: records[name].copy() for name in records.dtype.names or ()}
        self._loans["row"] = np.arange(len(pool))
        self._segments = {
            name: self._inputs.segments[self._inputs.segments["factor"] == number].tolist()
            for number, name in enumerate(PATH_FACTORS)
        }
        # Loans without a second lien have those terms in their constants already.
        second_lien = records["junior_balance"] != 0
        constants = np.stack([records["default_constant"], records["prepay_constant"]])
        unliened = self._with_terms(np.zeros((2, 1), np.float32), junior_ltv=np.zeros(1))
        self._loans["constants"] = constants - ~second_lien * unliened
        self._schedules = np.ascontiguousarray(self._inputs.schedules.transpose(1, 2, 0))

    def run(self, economy: Economy, random: np.random.Generator) -> pd.DataFrame:
        """Defaults, prepayments and loss on an economy of one path."""
        simulator, months = self._simulator, list(self._exits(economy, random))
        row, elapsed, balance, rate, prepaid = map(np.hstack, zip(*months, strict=True))
        loans = simulator.pool.take(row)
        month, age = loans["month"] + elapsed, loans["age"] + elapsed
        defaults = Situation(loans, economy, month, age, balance.astype(float), rate.astype(float))
        losses = draw_losses(
            defaults, simulator.models.severity, simulator.insurance, simulator.balance, random
        )
        totals = {"defaults": len(row), "prepayments": prepaid.sum(), "loss": losses.net.sum()}
        return pd.DataFrame([totals])

    def _exits(self, economy: Economy, random: np.random.Generator) -> Iterator[tuple]:
        """For each month, the defaults' rows, months, balances and rates, and how many prepaid."""
        start = self._simulator.past.months - 1
        prices, jobless = (
            np.ascontiguousarray(series[..., 0].T, np.float32)
            for series in (economy.prices, economy.unemployment)
        )
        second_lowest = economy.second_lowest_mortgage_rate[..., 0].astype(np.float32)
        loans = self._loans | {name: self._loans[name].copy() for name in ("balance", "rate")}
        loans["clocks"] = random.standard_exponential((2, len(loans["row"])), np.float32)
        loans["running"] = np.ones(len(loans["row"]), bool)
        for elapsed in range(self._months):
            now = start + elapsed
            # The benchmark's contracts change only on their anniversaries.
            if elapsed % _MONTHS_BETWEEN_SWEEPS == 0:
                kept = np.flatnonzero(loans["running"])
                loans = {name: values.take(kept, axis=-1) for name, values in loans.items()}
                self._renew_contracts(loans, elapsed, float(economy.index_rate[now, 0]))
            balance, rate, junior = loans["balance"], loans["rate"], loans["junior_balance"]
            price, unemployment = prices[now].take(loans["price_row"]), jobless[now]
            unemployment = unemployment.take(loans["labour_row"])
            per_unit = formulas.loan_to_value(1, loans["value_per_index_point"], price)
            trend = formulas.relative_change(prices[now], prices[now - 12])
            market = float(economy.mortgage_rate[now, 0]) + loans["market_spread"]
            window = np.clip(elapsed - loans["penalty_months"], 0, LOOKBACK_MONTHS)
            lowest = second_lowest[now].take(window) + loans["market_spread"]
            logs = self._with_terms(
                loans["by_contract"] + self._schedules[elapsed].take(loans["schedule"], axis=1),
                updated_ltv=balance * per_unit,
                junior_ltv=junior * per_unit,
                combined_ltv=(balance + junior) * per_unit,
                price_change=formulas.relative_change(price, loans["origin_price"]),
                price_trend=trend.take(loans["price_row"]),
                unemployment=unemployment,
                unemployment_change=unemployment - loans["origin_unemployment"],
                premium_change=rate - market - loans["premium_at_origination"],
                burnout=formulas.burnt_out(rate, lowest, formulas.REFINANCING_GAP).view(np.uint8),
            )
            loans["clocks"] -= np.exp(logs, out=logs)
            run_down = (loans["clocks"] < 0) & loans["running"]
            left, defaulted = run_down[0] | run_down[1], np.flatnonzero(run_down[0])
            loans["running"] &= ~left
            yield (
                loans["row"][defaulted],
                np.full(len(defaulted), elapsed),
                balance[defaulted],
                rate[defaulted],
                np.count_nonzero(left) - len(defaulted),
            )
            balance -= loans["payment"] - balance * rate / 12

    def _renew_contracts(self, loans: _Columns, age: int, index: float) -> None:
        fixed, interest_only = loans["fixed_months"], loans["interest_only_months"]
        cap = np.where(age == fixed, loans["initial_cap"], loans["periodic_cap"])
        reset = reset_rate(loans["rate"], index, loans["margin"], cap, loans["ceiling"])
        rate = np.where(resets_after(age, fixed, loans["reset_months"]), reset, loans["rate"])
        due = np.where(
            age < interest_only, rate / 12, level_payment(1, rate, loans["remaining"] - age)
        )
        unit = payment_per_unit(rate, loans["term_months"] - interest_only, age < interest_only)
        shock = formulas.relative_change(unit, loans["first_payment_per_unit"])
        loans["rate"], loans["payment"] = rate, (due * loans["balance"]).astype(np.float32)
        loans["by_contract"] = self._with_terms(
            loans["constants"].copy(), current_rate=rate, payment_shock=shock
        )

    def _with_terms(self, logs: FloatArray, **factors: FloatArray) -> FloatArray:
        """All segments are clipped into one matrix, so that one product sums them."""
        pieces = [(factors[name], *row[1:]) for name in factors for row in self._segments[name]]
        held = np.empty((len(pieces), logs.shape[1]), np.float32)
        for row, (values, low, high, _, _) in zip(held, pieces, strict=True):
            values.clip(low, high, out=row)
        logs += np.array([piece[3:] for piece in pieces], np.float32).T @ held
        return logs
