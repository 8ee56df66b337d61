"""The fastest NumPy version of the simulation that we could write: the kernel's yardstick.

It serves only a pool like that of Stein's job: new loans, priced against one market rate, whose
contracts change on their anniversaries. That lets it take a year at a time, in float32 blocks that
stay in cache. Each loan and path has two exponential clocks, and is dropped at the end of the year
in which it exits. Every term is worked out no more often than it changes.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from math import comb

import numpy as np
import pandas as pd

from mortgagelab.contracts.adjustable import reset_rate, resets_after
from mortgagelab.contracts.amortisation import level_payment, payment_per_unit
from mortgagelab.factors.definitions import CHANGING_FACTORS, Situation, compute_factor
from mortgagelab.factors.formulas import REFINANCING_GAP
from mortgagelab.macro.economy import LOOKBACK_MONTHS, Economy
from mortgagelab.simulation.blocks import BlockResult, PoolSimulator
from mortgagelab.simulation.losses import draw_losses
from mortgagelab.simulation.models import LoanModels

_Array = np.ndarray
_Columns = dict[str, _Array]
_BLOCK = 2048  # loans on paths
_REGIONAL = ("price_change", "price_trend", "unemployment", "unemployment_change")
_YEARLY = ("current_rate", "payment_shock", "in_penalty", "after_reset")
_MONTHLY = ("updated_ltv", "junior_ltv", "combined_ltv", "burnout")
_PREMIUM = ("premium_change",)  # the same for all loans until their rate is reset
# Of the factors that change with time. No forecast has forbearance.
SERVED = (*_REGIONAL, *_YEARLY, *_MONTHLY, *_PREMIUM, "forbearance")
_CONTRACT = (
    *("balance", "rate", "original_rate", "junior_balance", "value_per_index_point"),
    *("market_spread", "premium_at_origination", "margin", "initial_cap", "periodic_cap"),
    *("ceiling", "term_months", "fixed_months", "reset_months", "interest_only_months"),
    "penalty_months",
)
# After k payments a balance has fallen by the first one's principal times ((1 + r)^k - 1) / r.
# That is a series in r, of which four terms reach float32's precision.
_SERIES = np.array([[1, *(-comb(k, n) for n in range(1, 5))] for k in range(13)], np.float32)


class _Terms:
    """Some factors' terms in both log hazards, as one matrix product over clipped segments."""

    def __init__(self, models: LoanModels, names: tuple[str, ...]) -> None:
        slopes: dict[tuple[str, float, float], _Array] = defaultdict(lambda: np.zeros(2))
        self.offsets = np.zeros((2, 1))  # left to the caller, who adds them once
        for hazard, model in enumerate((models.default, models.prepay)):
            for term in (term for term in model.all_terms if term.factor in names):
                rises = term.coefficient * np.diff(term.values) / np.diff(term.knots)
                self.offsets[hazard] += term.contribution(term.knots[0]) - rises @ term.knots[:-1]
                for (low, high), rise in zip(pairwise(term.knots), rises, strict=True):
                    slopes[term.factor, low, high][hazard] += rise
        self._segments, self._slopes = list(slopes), np.array([*slopes.values()], np.float32).T

    def __call__(self, **factors: _Array) -> _Array:
        shape = next(iter(factors.values())).shape
        held = np.empty((len(self._segments), *shape), np.float32)
        for row, (name, low, high) in zip(held, self._segments, strict=True):
            if factors[name].dtype == bool:
                row[...] = factors[name]
            else:
                factors[name].clip(low, high, out=row)
        return (self._slopes @ held.reshape(len(held), -1)).reshape(2, *shape)


class NumpyPeer:
    def __init__(self, simulator: PoolSimulator) -> None:
        self._simulator, pool, models = simulator, simulator.pool, simulator.models
        used = {*models.default.inputs, *models.prepay.inputs}
        if unserved := used.intersection(CHANGING_FACTORS).difference(SERVED):
            raise ValueError(f"The NumPy version does not serve {', '.join(sorted(unserved))}.")
        self._regional, self._yearly = _Terms(models, _REGIONAL), _Terms(models, _YEARLY)
        self._monthly, self._premium = _Terms(models, _MONTHLY), _Terms(models, _PREMIUM)
        self._monthly_with_premium = _Terms(models, _MONTHLY + _PREMIUM)
        moving, hazards = _REGIONAL + _YEARLY + _MONTHLY + _PREMIUM, (models.default, models.prepay)
        start = Situation.at_start(pool, simulator.past)
        constants = _Terms(models, moving).offsets + np.zeros(len(pool))
        for constant, model in zip(constants, hazards, strict=True):
            for term in (term for term in model.all_terms if term.factor not in moving):
                constant += term.contribution(compute_factor(term.factor, start))
        ages = np.arange(1, 1 + simulator.settings.horizon_months)
        self._baselines = np.array([m.log_baseline(0 * ages, ages) for m in hazards], np.float32)
        places = np.column_stack([pool["price_row"], pool["labour_row"]])
        self._places, first, self._region = np.unique(
            places, axis=0, return_index=True, return_inverse=True
        )
        self._origin_price, self._origin_unemployment = (
            pool[name][first, None].astype(np.float32)
            for name in ("origin_price", "origin_unemployment")
        )
        self._penalties, self._penalty = np.unique(pool["penalty_months"], return_inverse=True)
        self._loans = {name: np.nan_to_num(pool[name]).astype(np.float32) for name in _CONTRACT}
        self._loans["constants"] = constants.astype(np.float32)
        self._first_rate = (pool["rate"] - pool["market_spread"] - pool["premium_at_origination"])[
            0
        ]
        # Until its first reset a loan is the same on all paths, so its years are worked out here.
        self._years, loans = [], dict(self._loans)
        for age in range(0, len(ages), 12):
            self._years.append((loans["balance"], self._year_of(loans, age)))

    def run(self, economy: Economy, random: np.random.Generator) -> pd.DataFrame:
        """Defaults, prepayments and loss on each of the economy's paths."""
        simulator, paths = self._simulator, economy.paths
        exits = zip(*self._exits(economy, random), strict=True)
        row, path, elapsed, balance, rate, prepaid = map(np.concatenate, exits)
        loans = simulator.pool.take(row)
        month, age = loans["month"] + elapsed, loans["age"] + elapsed
        now = Situation(loans, economy, month, age, balance.astype(float), rate.astype(float), path)
        losses = draw_losses(
            now, simulator.models.severity, simulator.insurance, simulator.balance, random
        )
        return _totals(path, np.bincount(prepaid, minlength=paths), losses.net)

    def _exits(self, economy: Economy, random: np.random.Generator) -> Iterator[tuple[_Array, ...]]:
        """The defaults' rows, paths, months, balances and rates, and the prepayments' paths."""
        paths, start = economy.paths, self._simulator.past.months - 1
        row, path = np.divmod(np.arange(len(self._region) * paths), paths)
        clocks = random.standard_exponential((2, len(row)), np.float32)
        fixed = {"row": row, "path": path, "clocks": clocks}
        reset = _take(fixed, row[:0]) | _take(self._loans, row[:0])
        for age, (balances, year) in zip(range(0, 10**4, 12), self._years, strict=False):
            if (first_reset := self._loans["fixed_months"] == age).any():
                joins = first_reset.take(fixed["row"])
                new, fixed = (_take(fixed, np.flatnonzero(mask)) for mask in (joins, ~joins))
                new |= _take(self._loans | {"balance": balances}, new["row"])
                reset = {name: np.concatenate([reset[name], new[name]], -1) for name in reset}
            market, regional, lowest = self._economy_of(economy, start + age, age)
            if len(reset["row"]):
                index = economy.index_rate[start + age].astype(np.float32).take(reset["path"])
                first = reset["fixed_months"] == age
                cap = np.where(first, reset["initial_cap"], reset["periodic_cap"])
                rate = reset_rate(reset["rate"], index, reset["margin"], cap, reset["ceiling"])
                resets = resets_after(age, reset["fixed_months"], reset["reset_months"])
                reset["rate"] = np.where(resets, rate, reset["rate"])
                own = self._year_of(reset, age)
                reset, exits = self._follow(reset, own, age, regional, lowest, market)
                yield exits
            by_region = regional.reshape(3, 12, -1, paths)
            by_region[:2] += self._premium(premium_change=self._first_rate - market)[:, :, None]
            fixed, exits = self._follow(fixed, year, age, regional, lowest)
            yield exits

    def _economy_of(self, economy: Economy, now: int, age: int) -> tuple[_Array, _Array, _Array]:
        """A year's survey rate [month, path]; its log hazards and inverse price [3, month, region
        and path]; and the rate beyond which a loan is burnt out [month, penalty and path]."""

        def by_region(series: _Array, kind: int, first: int) -> _Array:
            year = series[self._places[:, kind], first : first + 12]
            return np.ascontiguousarray(year.transpose(1, 0, 2), np.float32)

        price, jobless = by_region(economy.prices, 0, now), by_region(economy.unemployment, 1, now)
        regional = np.empty((3, *price.shape), np.float32)
        logs = self._regional(
            price_change=price * (1 / self._origin_price) - 1,
            price_trend=price / by_region(economy.prices, 0, now - 12) - 1,
            unemployment=jobless,
            unemployment_change=jobless - self._origin_unemployment,
        )
        np.add(logs, self._baselines[:, age : age + 12, None, None], out=regional[:2])
        np.reciprocal(price, out=regional[2])
        months = np.arange(12)[:, None]
        window = np.clip(age + months - self._penalties, 0, LOOKBACK_MONTHS).astype(int)
        lowest = economy.second_lowest_mortgage_rate[now + months, window] + REFINANCING_GAP
        market = economy.mortgage_rate[now : now + 12].astype(np.float32)
        return market, regional.reshape(3, 12, -1), lowest.reshape(12, -1).astype(np.float32)

    def _year_of(self, loans: _Columns, age: int) -> _Array:
        """The rows that `_follow` unpacks, by loan. Moves the balances on to the year's end."""
        balance, rate, term = loans["balance"], loans["rate"], loans["term_months"]
        interest_only, monthly = age < loans["interest_only_months"], rate / 12
        principal = ~interest_only * (level_payment(balance, rate, term - age) - balance * monthly)
        series = [balance, principal]
        for _ in range(3):
            series.append(series[-1] * monthly)
        amortising = term - loans["interest_only_months"]
        first = payment_per_unit(loans["original_rate"], amortising, amortising < term)
        logs = loans["constants"] + self._yearly(
            current_rate=rate,
            payment_shock=payment_per_unit(rate, amortising, interest_only) / first - 1,
            in_penalty=age < loans["penalty_months"],
            after_reset=age >= loans["fixed_months"],
        )
        loans["balance"] = _SERIES[12] @ np.array(series)
        value, over_spread = loans["value_per_index_point"], rate - loans["market_spread"]
        debts = np.array([*series, loans["junior_balance"]]) / value
        rates = [over_spread, over_spread - loans["premium_at_origination"], rate]
        return np.vstack([debts, np.exp(logs), *rates, value], dtype=np.float32)

    def _follow(
        self,
        loans: _Columns,
        year: _Array,
        age: int,
        regional: _Array,
        lowest: _Array,
        market: _Array | None = None,
    ) -> tuple[_Columns, tuple[_Array, ...]]:
        """Those that survive a year, and the exits. With `market`, the loans' rates have been
        reset, and `year` has a column for each loan on its path."""
        row, path, clocks = loans["row"], loans["path"], loans["clocks"]
        paths = lowest.shape[1] // len(self._penalties)
        region, penalty = ((k * paths).take(row) + path for k in (self._region, self._penalty))
        column = row if market is None else np.arange(len(row))
        left, hazards_of_left = [row[:0]], [np.empty((2, 12, 0), np.float32)]
        for first in range(0, len(row), _BLOCK):
            block = slice(first, first + _BLOCK)
            own = year[:9].take(row[block], 1, mode="wrap") if market is None else year[:, block]
            local = regional.take(region[block], 2, mode="wrap")
            ltv, junior = _SERIES[:12] @ own[:5], own[5] * local[2]
            ltv *= local[2]
            factors = {"updated_ltv": ltv, "junior_ltv": junior, "combined_ltv": ltv + junior}
            factors["burnout"] = own[8] > lowest.take(penalty[block], 1, mode="wrap")
            if market is None:
                hazards = self._monthly(**factors)
            else:
                premium = own[9] - market.take(path[block], 1, mode="wrap")
                hazards = self._monthly_with_premium(**factors, premium_change=premium)
            hazards += local[:2]
            np.exp(hazards, out=hazards)
            clock = clocks[:, block]
            clock -= hazards.sum(axis=1) * own[6:8]
            run_down = np.flatnonzero(np.minimum(clock[0], clock[1]) < 0)
            left.append(first + run_down)
            hazards_of_left.append(hazards.take(run_down, 2))
        gone, hazards = np.concatenate(left), np.concatenate(hazards_of_left, 2)
        # Only where the default clock ran down does the month of each exit matter.
        risky = np.flatnonzero(clocks[0].take(gone) < 0)
        at, hazards = gone[risky], hazards.take(risky, 2)
        own = year.take(column[at], 1)
        to_come = hazards[:, ::-1].cumsum(axis=1)[:, ::-1] - hazards
        month = (clocks[:, None, at] + to_come * own[6:8, None] >= 0).sum(axis=1)
        defaults = month[0] <= month[1]
        at, own, month = at[defaults], own[:, defaults], month[0, defaults]
        balance = (_SERIES[month].T * own[:5]).sum(axis=0) * own[11]
        prepaid = path.take(np.delete(gone, risky[defaults]))
        stays = np.flatnonzero(np.minimum(clocks[0], clocks[1]) >= 0)
        return _take(loans, stays), (row[at], path[at], age + month, balance, own[10], prepaid)


def totals_of(result: BlockResult) -> pd.DataFrame:
    """The kernel's result, as `NumpyPeer.run` gives its own."""
    return _totals(result.path, result.prepaid.sum(axis=0), result.losses.net)


def gaps_in_errors(ours: pd.DataFrame, theirs: pd.DataFrame) -> dict[str, float]:
    """The mean gaps over shared paths of the economy, in standard errors."""
    gaps = ours - theirs.to_numpy()
    return dict((gaps.mean() / gaps.sem()).abs())


def _totals(path: _Array, prepayments: _Array, loss: _Array) -> pd.DataFrame:
    paths = len(prepayments)
    defaults, losses = np.bincount(path, minlength=paths), np.bincount(path, loss, paths)
    return pd.DataFrame({"defaults": defaults, "prepayments": prepayments, "losses": losses})


def _take(columns: _Columns, places: _Array) -> _Columns:
    return {name: values.take(places, -1, mode="wrap") for name, values in columns.items()}
