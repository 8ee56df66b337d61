"""Each loan's part of the tail, and which loans to sell (Stein et al. 2011, section 2.16)."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.risk import ContributionSettings
from mortgagelab.errors import notice
from mortgagelab.risk.measures import quantile_rank, value_at_risk, weighted_measures
from mortgagelab.simulation.worst_paths import WorstPaths

ORIGINAL = "original pool"
BY_EXPECTED_LOSS = "highest expected losses"
BY_CONTRIBUTION = "highest VaR contributions"
HELD_OUT = "highest VaR contributions, chosen on other paths"
_FEWEST_PATHS = 30


def tail_contributions(
    worst: WorstPaths, loans: pd.DataFrame, settings: ContributionSettings
) -> pd.DataFrame:
    """Shares of the pool's balance that add up to its expected loss, value at risk and expected
    shortfall. `loans` has loan_id, balance, and expected_loss as a share of that balance."""
    near = _paths_near_var(worst, settings)
    if len(near) < _FEWEST_PATHS:
        notice(f"Tail contributions rest on only {len(near)} paths, so a single loan's is rough.")
    weights = [_marking(near, len(worst.losses)), _shortfall_weights(worst, settings.level)]
    around, shortfall = worst.by_loan(np.array(weights))
    var = value_at_risk(worst.losses, settings.level).value
    return loans[["loan_id", "balance"]].assign(
        expected_loss_contribution=loans.expected_loss * loans.balance / loans.balance.sum(),
        var_contribution=around * var / around.sum() if var else 0.0,
        es_contribution=shortfall,
    )


def scale_contributions(table: pd.DataFrame, weighted: pd.DataFrame, level: float) -> pd.DataFrame:
    """So that they add up to the steadier measures of paths with the columns loss and weight."""
    totals = weighted_measures(weighted.loss.to_numpy(), weighted.weight.to_numpy(), level)
    scaled = {
        name: table[name] * total.value / (table[name].sum() or np.inf)
        for name, total in zip(("var_contribution", "es_contribution"), totals, strict=True)
    }
    return table.assign(**scaled)


def compare_removals(
    worst: WorstPaths, contributions: pd.DataFrame, settings: ContributionSettings
) -> pd.DataFrame:
    """Table 5: the pool's losses without some loans, as shares of its original balance.

    On a path that was not kept, the loss after a removal is known only to lie between zero and the
    loss before. `var` and `var_at_most` are the two extremes; where they agree, `var` is exact.
    """
    size, paths = len(contributions), len(worst.losses)
    count = min(settings.loans_removed, size // 2)
    if count < settings.loans_removed:
        notice(f"The test of which loans to sell removes {count:,}, which is half of the pool.")
    expected = contributions.expected_loss_contribution.to_numpy()
    # Loans chosen on the paths that then judge them look better than they are. So each of two
    # halves of the paths is also judged with the loans that the other half chooses.
    odd = np.arange(paths) % 2 == 1
    near = _marking(_paths_near_var(worst, settings), paths)
    from_odd, from_even = worst.by_loan(np.array([near * odd, near * ~odd]))
    scores = [expected, contributions.var_contribution.to_numpy(), from_odd, from_even]
    chosen = np.array([_marking(np.lexsort((-expected, -s))[:count], size) for s in scores])
    saved = worst.by_path(chosen)
    strategies = {
        ORIGINAL: (np.zeros(size), np.zeros(paths)),
        BY_EXPECTED_LOSS: (chosen[0], saved[0]),
        BY_CONTRIBUTION: (chosen[1], saved[1]),
        HELD_OUT: (chosen[2:].mean(axis=0), np.where(odd, saved[3], saved[2])),
    }
    known, rows = _marking(worst.kept, paths), []
    for strategy, (removed, saving) in strategies.items():
        left = np.maximum(worst.losses - saving, 0)
        least, most = (value_at_risk(losses, settings.level) for losses in (left * known, left))
        rows.append(
            {
                "strategy": strategy,
                "level": settings.level,
                "loans_removed": round(removed.sum()),
                "balance_removed": removed @ worst.balances / worst.balances.sum(),
                "expected_loss": (1 - removed) @ expected,
                "var": least.value,
                "var_std_error": least.std_error,
                "var_at_most": most.value,
                "exact": least.value == most.value,
            }
        )
    return pd.DataFrame(rows)


def _marking(places: IntArray, size: int) -> FloatArray:
    return np.bincount(places, minlength=size).astype(float)


def _paths_near_var(worst: WorstPaths, settings: ContributionSettings) -> IntArray:
    """The paper's footnote 21: the one path at the value at risk is too noisy alone."""
    paths = len(worst.losses)
    place = paths - quantile_rank(paths, settings.level)
    reach = int(round(settings.window * paths, 6))
    return worst.kept[max(place - reach, 0) : place + reach + 1]


def _shortfall_weights(worst: WorstPaths, level: float) -> FloatArray:
    """Equal beyond the value at risk, whose own path takes what is left of the tail's weight."""
    paths = len(worst.losses)
    beyond = paths - quantile_rank(paths, level)
    weights = _marking(worst.kept[:beyond], paths) / ((1 - level) * paths)
    weights[worst.kept[beyond]] = max(1 - weights.sum(), 0)
    return weights
