"""Run assistance policies on a pool."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Literal

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.compiling import compiled
from mortgagelab.config.ekhaus import Assistance, Timing
from mortgagelab.errors import InputError
from mortgagelab.seeds import stream
from mortgagelab.studies.ekhaus.events import draw_events
from mortgagelab.studies.ekhaus.pools import Pool

CONTINUOUS = Timing(quiet_months=0, whole_months=False, lag_months=0)
_GROUP = 16  # policies that run side by side
_MONTHLY = ("active", "infused", "collected", "never_defaulted")


@dataclass(frozen=True)
class Policy:
    """Assistance starts when the share of loans not lost to default has fallen to `threshold`:
    1 helps from the start and 0 never. `budget` is a share of the pool's balance."""

    threshold: float
    policy: Literal["base", "probabilistic"] = "base"
    budget: float = np.inf

    def __post_init__(self) -> None:
        if not 0 <= self.threshold <= 1:
            raise InputError(f"The threshold is {self.threshold}, but should be from 0 to 1.")
        if self.policy not in ("base", "probabilistic"):
            raise InputError(f"The policy is {self.policy}, but should be base or probabilistic.")
        if not self.budget >= 0:
            raise InputError(f"The budget is {self.budget}, but should be 0 or more.")


@dataclass(frozen=True)
class Outcomes:
    """Both tables start with the policy's fields. A loan that was paid off counts as active."""

    # At the horizon: measure, mean, sd, and sd_error, which is the sd's standard error. The
    # measures are infusions_0, infusions_1, ... (loans with so many), infused, net (the borrowers'
    # monthly payments less infused), active, never_defaulted and saved (their difference).
    summary: pd.DataFrame
    # By month: the means of active, infused and collected so far and never_defaulted, and their sds
    months: pd.DataFrame


def simulate_assistance(
    pool: Pool | Callable[[np.random.Generator], Pool],
    policies: Sequence[Policy],
    assistance: Assistance,
    months: int,
    iterations: int,
    seed: int,
    timing: Timing = CONTINUOUS,
) -> Outcomes:
    """`pool` may be a function that draws a new pool for each iteration."""
    if not policies or not 1 <= months <= 1200 or iterations < 2:
        raise InputError("A simulation needs a policy, 1 to 1,200 months and 2 or more iterations.")
    counts = np.zeros((iterations, len(policies), assistance.max_infusions + 1))
    finals = np.zeros((iterations, len(policies), len(_MONTHLY)))
    paths, total, squares = np.zeros((3, len(policies), len(_MONTHLY), months))
    padded = [*policies, *[Policy(0)] * (-len(policies) % _GROUP)]
    rules = np.array([(p.threshold, p.budget, p.policy == "base") for p in padded]).T
    for iteration in range(iterations):
        rng = stream(seed, "assistance", iteration)
        loans = pool(rng) if callable(pool) else pool
        events = draw_events(loans, assistance, timing, months, rng)
        size, balance, due = len(loans.balance), loans.balance.sum(), loans.payment.sum()
        month_ends = np.searchsorted(events.month, np.arange(1, months + 1))
        limits = np.array([rules[0] * size * (1 + 1e-12), rules[1] * balance, rules[2]])
        terms = timing.lag_months, assistance.max_infusions, assistance.payments_per_infusion
        groups = [
            _apply(month_ends, *events[1:], group.copy(), *terms, size, due)
            for group in np.split(limits, len(padded) // _GROUP, axis=1)
        ]
        totals, reached = (np.concatenate(part, -1).T for part in zip(*groups, strict=True))
        paths[:, :3], counts[iteration] = totals[: len(paths)], -np.diff(reached[: len(paths)])
        first = events.month[(events.infusions == 0) & ~events.paid_off]
        paths[:, 3] = size - np.bincount(first, minlength=months).cumsum()
        finals[iteration] = paths[..., -1]
        total += paths
        squares += paths**2
    keys = pd.DataFrame(map(asdict, policies))
    return Outcomes(_summarise(keys, counts, finals), _by_month(keys, total, squares, iterations))


@compiled()
def _apply(
    month_ends: IntArray,
    loan: IntArray,
    infusions: IntArray,
    payment: FloatArray,
    paid_off: BoolArray,
    eligible: BoolArray,
    chosen: BoolArray,
    limits: FloatArray,  # [(loans left at the start of help, budget, is base), policy]
    lag: int,
    max_infusions: int,
    payments_per_infusion: float,
    size: int,
    first_due: float,
) -> tuple[FloatArray, FloatArray]:
    """Take a group of policies through the events. Returns [month, (active, infused, collected),
    policy], and [number, policy] of the loans that have had at least that number of infusions.

    The loop over policies compiles to vector instructions, since it has no branch and its sums
    are rows of one array of a fixed size.
    """
    helped, last_missed = np.zeros((size, _GROUP), np.int32), np.full(size, -1, np.int32)
    totals, reached = np.empty((len(month_ends), 3, _GROUP)), np.zeros((max_infusions + 2, _GROUP))
    state = np.zeros((8, _GROUP))
    active, infused, collected, due, seen, start_at, budget, is_base = 0, 1, 2, 3, 4, 5, 6, 7
    for p in range(_GROUP):
        reached[0, p] = state[active, p] = state[seen, p] = size
        state[due, p] = first_due
        for row in range(3):
            state[start_at + row, p] = limits[row, p]
    for month in range(len(month_ends)):
        for p in range(_GROUP):
            state[collected, p] += state[due, p]
            if 0 < lag <= month:
                state[seen, p] = totals[month - lag, active, p]
        for event in range(month_ends[month - 1] if month else 0, month_ends[month]):
            which, before, monthly = np.uint64(loan[event]), infusions[event], payment[event]
            missed, last_missed[which] = monthly * (last_missed[which] != month), month
            cost, leaves = payments_per_infusion * monthly, 1.0 - paid_off[event]
            for_base, for_all, after = eligible[event], chosen[event], np.uint64(before + 1)
            for p in range(_GROUP):
                is_left = helped[which, p] == before  # or else it was lost at an earlier default
                now, then = state[active, p], state[seen, p]
                saved = is_left & ((then if lag else now) <= state[start_at, p])
                saved &= for_all | (for_base & (state[is_base, p] > 0))
                saved &= state[infused, p] + cost <= state[budget, p]
                state[collected, p] -= is_left * missed
                state[infused, p] += saved * cost
                state[due, p] -= (is_left ^ saved) * monthly
                state[active, p] -= (is_left ^ saved) * leaves
                helped[which, p] += saved
                reached[after, p] += saved
        for row in range(3):
            for p in range(_GROUP):
                totals[month, row, p] = state[row, p]
    return totals, reached


def _summarise(keys: pd.DataFrame, counts: FloatArray, finals: FloatArray) -> pd.DataFrame:
    active, infused, collected, never_defaulted = np.moveaxis(finals, -1, 0)
    measures = {f"infusions_{n}": counts[..., n] for n in range(counts.shape[-1])} | {
        "infused": infused,
        "net": collected - infused,
        "active": active,
        "never_defaulted": never_defaulted,
        "saved": active - never_defaulted,
    }
    tables = []
    for name, values in measures.items():
        mean, sd = values.mean(0), values.std(0, ddof=1)
        # By the delta method, since a threshold on the edge of a month makes values bimodal.
        variance_error = ((values - mean) ** 2).std(0, ddof=1) / np.sqrt(len(values))
        sd_error = np.divide(variance_error, 2 * sd, out=np.zeros_like(sd), where=sd > 0)
        tables.append(keys.assign(measure=name, mean=mean, sd=sd, sd_error=sd_error))
    return pd.concat(tables, ignore_index=True)


def _by_month(
    keys: pd.DataFrame, total: FloatArray, squares: FloatArray, iterations: int
) -> pd.DataFrame:
    mean = total / iterations
    sd = np.sqrt(np.maximum(squares - total * mean, 0) / (iterations - 1))
    table = keys.merge(pd.Series(np.arange(total.shape[-1]) + 1, name="month"), how="cross")
    for row, name in enumerate(_MONTHLY):
        table[name], table[f"{name}_sd"] = mean[:, row].ravel(), sd[:, row].ravel()
    return table
