"""The runs behind tables 2 and 3, the test of their means, and the sensitivity table."""

import logging

import numpy as np
import pandas as pd
from scipy import stats

from mortgagelab.config.rajaratnam import RajaratnamSettings
from mortgagelab.studies.rajaratnam.pricing import simulate_prices

CURVES = ("implied", "common", "stated")
FRONT_LOADED = "front_loaded"
# The paper gives none. This one is assumed, and unlike assumed.volatility was not fitted.
_STATED_VOLATILITY = 0.05
_LOG = logging.getLogger(__name__)


def run_experiments(study: RajaratnamSettings) -> pd.DataFrame:
    """Prices, indexed by default curve, model and iteration.

    `implied` takes the assumptions as they are. `common` gives the copula the Basel model's
    default curve. `stated` follows the printed formulas, with a monthly default rate and no fitted
    input. `front_loaded` is a second fit of table 2, which has no copula.
    """
    assumed, count = study.assumed, study.iterations
    common = assumed.changed({"copula_default_months": assumed.default_months})
    monthly = {"default_months": 1, "copula_default_months": 1, "last_default_month": None}
    rates = {"long_run_rate": assumed.initial_rate, "volatility": _STATED_VOLATILITY}
    stated, early = assumed.changed(monthly | rates), assumed.changed(study.front_loaded)
    basel = simulate_prices(study, assumed, "basel", count)
    runs = {
        ("implied", "basel"): basel,
        ("implied", "copula"): simulate_prices(study, assumed, "copula", count),
        ("common", "basel"): basel,
        ("common", "copula"): simulate_prices(study, common, "copula", count),
        ("stated", "basel"): simulate_prices(study, stated, "basel", count, literal=True),
        ("stated", "copula"): simulate_prices(study, stated, "copula", count, literal=True),
        (FRONT_LOADED, "basel"): simulate_prices(study, early, "basel", count),
    }
    return pd.concat(runs, names=["curve", "model", "iteration"]).rename_axis(columns="tranche")


def summarise_prices(prices: pd.DataFrame) -> pd.DataFrame:
    """Each run's mean and standard deviation by tranche, with their sampling errors."""
    rows = []
    for (curve, model), run in prices.groupby(["curve", "model"], sort=False):
        for tranche, price in run.items():
            sd, root = price.std(), np.sqrt(len(price))
            # The delta method, which does not take the prices to be normal
            sd_error = ((price - price.mean()) ** 2).std() / root / (2 * sd) if sd else 0.0
            rows.append((curve, model, tranche, price.mean(), sd, sd / root, sd_error))
    columns = ["curve", "model", "tranche", "mean", "sd", "mean_error", "sd_error"]
    return pd.DataFrame(rows, columns=columns)


def compare_means(prices: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """The copula's mean price less the Basel model's. Common random numbers pair the iterations,
    so the t-test is a paired one."""
    rows = []
    for curve in CURVES:
        basel, copula = (prices.xs(curve).xs(model) for model in ("basel", "copula"))
        for tranche, gap in (copula - basel).items():
            t, p = stats.ttest_1samp(gap, 0)
            rows.append((curve, tranche, gap.mean(), gap.sem(), t, p, bool(p < 1 - confidence)))
    columns = ["curve", "tranche", "difference", "std_error", "t", "p_value", "rejected"]
    return pd.DataFrame(rows, columns=columns)


def vary_assumptions(study: RajaratnamSettings) -> pd.DataFrame:
    """Table 2 again under each case, on the same random numbers."""
    rows = []
    for changes in [{}, *study.sensitivity]:
        assumed = study.assumed.changed(changes)
        case = ", ".join(f"{name} = {value}" for name, value in changes.items()) or "as assumed"
        _LOG.info("Pricing the case: %s", case)
        prices = simulate_prices(study, assumed, "basel", study.sensitivity_iterations)
        means, spreads = prices.mean().add_prefix("mean_"), prices.std().add_prefix("sd_")
        rows.append({"case": case, **means, **spreads})
    return pd.DataFrame(rows)
