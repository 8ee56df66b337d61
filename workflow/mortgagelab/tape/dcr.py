"""The quarterly panel of Rösch and Scheule's *Deep Credit Risk*."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.months import month_number
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.schema import ACTIVE, DECLARED, PREPAID
from mortgagelab.tape.values import Values

PERIOD_MONTHS = 3

_HOUSES = ["condo", "pud", "single_family"]
_TERMS = ["original_balance", "original_rate", "original_ltv", "fico", "state"]


def read(intake: Intake, part: Part, file: int) -> None:
    for values in intake.batches(part, file, "panel"):
        month, balance = quarter(values, "time"), values.number("current_balance")
        flags = [values.word(name) == "yes" for name in ("defaulted", "prepaid")]
        exits = np.select(flags, [DECLARED, PREPAID], ACTIVE)
        intake.add_reports(
            values, month, closing_balance=balance, rate=values.number("rate"), exit=exits
        )
        repeated = [*_TERMS, *_HOUSES, "orig_time", "mat_time", "investor"]
        intake.describe(values, month, repeated, _loans)
        rows = np.flatnonzero(exits == DECLARED)
        defaults = values.take(rows)
        resolved = quarter(defaults, "res_time")
        # The loss of an unresolved default is only what had been booked so far.
        loss = np.where(np.isnan(resolved), np.nan, defaults.number("lgd") * balance[rows])
        intake.losses.append(defaults.frame(month=month[rows], loss=loss, resolved=resolved))


def quarter(values: Values, name: str) -> FloatArray:
    # The file gives no dates. With period 1 as 2000Q2, its unemployment column is the US rate.
    period = values.number(name)
    return month_number(2000, 1) + PERIOD_MONTHS * np.where(abs(period) < 400, period, np.nan)


def _loans(values: Values) -> pd.DataFrame:
    start = quarter(values, "orig_time")
    houses = np.select([values.number(name) == 1 for name in _HOUSES], _HOUSES, "other")
    return values.frame(
        _TERMS,
        origination=start,
        first_payment=start,
        term_months=quarter(values, "mat_time") - start,
        occupancy=pd.Series(values.number("investor")).map({1: "investor", 0: "owner"}),
        property_type=houses.astype(object),
    )
