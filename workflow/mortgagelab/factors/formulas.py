"""Parts of the factors' formulas, in a form that NumPy and the compiled engine share."""

from mortgagelab.arrays import Numeric

# A refinancing opportunity is a market rate this far below the loan's (section 2.7.2). The last
# digit keeps a gap of exactly two points out, whichever way it is rounded.
REFINANCING_GAP = 0.020001


def loan_to_value(debt: Numeric, value_per_index_point: Numeric, price: Numeric) -> Numeric:
    return debt / (value_per_index_point * price)


def relative_change(now: Numeric, before: Numeric) -> Numeric:
    return (now - before) / before


def premium_change(rate: Numeric, market_rate: Numeric, premium_at_origination: Numeric) -> Numeric:
    return rate - market_rate - premium_at_origination


def burnt_out(rate: Numeric, second_lowest_market_rate: Numeric, gap: Numeric) -> Numeric:
    """Whether the borrower has let at least two refinancing opportunities pass."""
    return rate - second_lowest_market_rate > gap
