"""What the base policy must give in continuous time, with no budget."""

import numpy as np
import pandas as pd
from scipy.stats import beta, poisson

from mortgagelab.arrays import FloatArray
from mortgagelab.config.ekhaus import Assistance, EkhausSettings
from mortgagelab.studies.ekhaus.engine import CONTINUOUS
from mortgagelab.studies.ekhaus.pools import ConstantHazards, paper_pool
from mortgagelab.studies.tables import select

_POINTS, _LEVELS = 1000, 64  # of the integrals over loans and time, and over the start


def expected_outcomes(
    pool: ConstantHazards, loans: int, threshold: float, assistance: Assistance, months: int
) -> pd.Series:
    """For a number of loans drawn at random from `pool`, with untruncated waits.

    The default that opens the policy is an order statistic, so the survival function at its time
    is Beta distributed. Each loan that is running then has a Poisson number of defaults.
    """
    times = months * np.linspace(1, 0, _POINTS) ** 2
    survival = np.exp(-np.outer(times, pool.hazard)).mean(axis=1)
    left, limit = int(threshold * loans + 1e-9), assistance.max_infusions
    levels = beta.ppf(_midpoints(_LEVELS), left + 1, loans - left) if left < loans else np.ones(1)
    start = np.interp(levels, survival, times)[:, None]
    running = np.exp(-pool.hazard * start)
    # If that default comes after the horizon, it and some of the earlier ones are still to come.
    number = np.full(len(levels), float(left))
    late = levels < survival[0]
    number[late] += 1 + (loans - left - 1) * (survival[0] - levels[late]) / (1 - levels[late])
    running *= (number / running.mean(axis=1))[:, None]
    # [n, kind of loan]: loans with more than n defaults after the start
    beyond = poisson.sf(np.arange(limit + 1)[:, None, None], pool.hazard * (months - start))
    beyond = (running * beyond).mean(axis=1)
    counts = -np.diff([loans, *beyond[:limit].mean(axis=1), 0])
    payments = (beyond[:limit] * pool.payment).sum(axis=0).mean()
    return pd.Series(
        {f"infusions_{n}": count for n, count in enumerate(counts)}
        | {
            "infused": assistance.payments_per_infusion * payments,
            "active": running.mean() - beyond[limit].mean(),
            "never_defaulted": loans * survival[0],
        }
    )


def _midpoints(count: int) -> FloatArray:
    return (np.arange(count) + 0.5) / count


def check_stated(summary: pd.DataFrame, settings: EkhausSettings) -> pd.DataFrame:
    """The stated reading's means beside the closed form, which needs its continuous timing."""
    main = settings.categories[0]
    pool = paper_pool(_midpoints(_POINTS), main, settings, settings.stated)
    exact = pd.concat(
        {
            threshold: expected_outcomes(
                pool, settings.loans, threshold, settings.assistance, settings.horizon_months
            )
            for threshold in settings.thresholds
        },
        names=["threshold", "measure"],
    )
    runs = select(
        summary, reading="stated", category=main, truncated=False, policy="base", budget=np.inf
    )
    table = runs.merge(exact.rename("closed_form").reset_index())
    table = table.assign(simulated=table["mean"], std_error=table.sd / np.sqrt(settings.iterations))
    columns = ["threshold", "measure", "closed_form", "simulated", "std_error"]
    return table.loc[[settings.stated.timing == CONTINUOUS] * len(table), columns]
