"""Flag loans that are far from the others. They are kept (Stein et al. 2011, section 3.1)."""

import numpy as np
import pandas as pd

from mortgagelab.tape.ledger import Page

_FEWEST_LOANS = 30
_MAD_PER_SD = 0.6745


def flag_anomalies(loans: pd.DataFrame, page: Page, threshold: float) -> pd.Series:
    """For each loan, the fields that are more than `threshold` robust deviations out."""
    alone = "far from the other loans"
    tests = {
        "original_balance": (alone, np.log(loans.original_balance)),
        "fico": (alone, loans.fico),
        "original_ltv": (alone, loans.original_ltv),
        "dti": (alone, loans.dti),
        "original_rate": ("far from what its date, score and LTV predict", _rate_residual(loans)),
    }
    fields = pd.Series("", loans.index, object)
    for field, (rule, values) in tests.items():
        far = _robust_distance(values) > threshold
        page.flag(rule, field, far)
        fields[far] += f" {field}"
    return fields.str.strip().where(fields != "", None)


def _robust_distance(values: pd.Series) -> pd.Series:
    if values.count() < _FEWEST_LOANS:
        return values * 0
    distance = (values - values.median()).abs()
    # Where many loans share one value, as with an LTV of 80, the median distance is too small.
    spread = max(distance.median() / _MAD_PER_SD, distance.mean())
    return distance / spread if spread > 1e-9 else values * 0


def _rate_residual(loans: pd.DataFrame) -> pd.Series:
    """What is left of the rate after its quarter's median and a regression on the loan's terms."""
    quarters = loans.original_rate.groupby(loans.origination // 3)
    premium = loans.original_rate - quarters.transform("median")
    premium = premium.where(quarters.transform("count") >= 5).dropna()
    if len(premium) < _FEWEST_LOANS:
        return pd.Series(np.nan, loans.index)
    terms = loans.loc[premium.index, ["fico", "original_ltv", "term_months"]]
    design = (terms - terms.mean()).fillna(0).assign(constant=1.0).to_numpy()
    fitted = design @ np.linalg.lstsq(design, premium.to_numpy(), rcond=None)[0]
    return (premium - fitted).reindex(loans.index)
