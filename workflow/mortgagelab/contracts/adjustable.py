"""Rate resets of hybrid adjustable-rate loans."""

import numpy as np

from mortgagelab.arrays import Numeric


def resets_after(age: Numeric, fixed_months: Numeric, reset_months: Numeric) -> Numeric:
    """Whether the rate resets once `age` payments have been made."""
    return (age >= fixed_months) & ((age - fixed_months) % reset_months == 0)


def reset_rate(
    rate: Numeric, index: Numeric, margin: Numeric, step_cap: Numeric, ceiling: Numeric
) -> Numeric:
    """Index plus margin, within the cap on one step and the lifetime ceiling."""
    stepped = np.minimum(np.maximum(index + margin, rate - step_cap), rate + step_cap)
    return np.minimum(stepped, ceiling)
