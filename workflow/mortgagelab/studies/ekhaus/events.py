"""The defaults that a pool's loans would have if each were always helped.

A policy only cuts these chains short, so one draw serves every policy, and the differences between
policies carry little sampling error.
"""

from typing import NamedTuple

import numpy as np

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.ekhaus import Assistance, Timing
from mortgagelab.studies.ekhaus.formulas import assistance_probability
from mortgagelab.studies.ekhaus.pools import Pool


class Events(NamedTuple):
    """In order of time."""

    month: IntArray  # from 0
    loan: IntArray
    infusions: IntArray  # that the loan must have had to get this far
    payment: FloatArray
    paid_off: BoolArray  # otherwise a default
    eligible: BoolArray  # under the base policy
    chosen: BoolArray  # under the probabilistic policy too


def draw_events(
    pool: Pool, assistance: Assistance, timing: Timing, months: int, rng: np.random.Generator
) -> Events:
    loans = np.arange(len(pool.balance))
    since = np.full(len(loans), float(timing.quiet_months))
    rounds = []
    for infusions in range(assistance.max_infusions + 1):
        waits = pool.wait(loans, since, infusions, rng)
        time = since + (np.floor(waits.months) if timing.whole_months else waits.months)
        due = np.flatnonzero(time < months)
        loans, time, paid_off = loans[due], time[due], waits.paid_off[due]
        eligible = ~paid_off & (infusions < assistance.max_infusions)
        if infusions:
            eligible &= time > since[due]
        count = np.full(len(due), infusions)
        rounds.append((time, loans, count, paid_off, eligible, waits.relative[due]))
        loans, since = loans[eligible], time[eligible]
    times, *columns = map(np.concatenate, zip(*rounds, strict=True))
    # NumPy sorts 16-bit keys in linear time. Over five years, a tick is 40 minutes.
    ticks = 2**16 // months
    keys = (times * ticks).astype(np.uint16)
    order = np.argsort(keys, kind="stable")
    loans, count, paid_off, eligible, relative = (column.take(order) for column in columns)
    chance = assistance_probability(relative, assistance.probability_at_mean)
    chosen = eligible & (rng.random(len(order)) < chance)
    month = keys[order].astype(np.int64) // ticks
    return Events(month, loans, count, pool.payment[loans], paid_off, eligible, chosen)
