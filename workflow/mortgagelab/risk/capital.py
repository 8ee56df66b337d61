"""Basel's internal-ratings capital for residential mortgages, and simulated economic capital."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import Numeric
from mortgagelab.config.reserves import CapitalSettings
from mortgagelab.risk.one_factor import default_rate_quantile

CAPITAL_RATIO = 0.08  # of risk-weighted assets


def risk_weight(probability: Numeric, lgd: Numeric, settings: CapitalSettings) -> Numeric:
    """Of a loan that is not in default, from its one-year PD and downturn LGD, after the floors."""
    probability = np.clip(probability, settings.pd_floor, 1)  # a weighted sum may round past 1
    stressed = default_rate_quantile(probability, settings.correlation, settings.level)
    unexpected = np.maximum(lgd, settings.lgd_floor) * np.maximum(stressed - probability, 0)
    return settings.scaling * unexpected / CAPITAL_RATIO


def irb_capital(loans: pd.DataFrame, settings: CapitalSettings) -> pd.DataFrame:
    """For the table of `weigh_reserves`. An impaired loan counts as in default, and needs capital
    for what its downturn loss exceeds its allowance by."""
    impaired = loans.stage == 3
    lgd = np.maximum(loans.downturn_lgd, settings.lgd_floor)
    shortfall = np.maximum(lgd - loans.ifrs9 / loans.balance, 0)
    weight = np.where(
        impaired,
        settings.scaling * shortfall / CAPITAL_RATIO,
        risk_weight(loans.pd_12m, lgd, settings),
    )
    expected = np.maximum(loans.pd_12m, settings.pd_floor) * lgd * loans.balance
    return pd.DataFrame(
        {
            "risk_weight": weight,
            "risk_weighted_assets": weight * loans.balance,
            "irb_capital": CAPITAL_RATIO * weight * loans.balance,
            "irb_expected_loss": expected.mask(impaired, loans.ifrs9),
        }
    )


def economic_capital(contributions: pd.DataFrame) -> pd.Series:
    """In money: each loan's part of the simulated value at risk, less its expected loss."""
    unexpected = contributions.var_contribution - contributions.expected_loss_contribution
    return unexpected * contributions.balance.sum()
