"""The bias of zero-filled covariates, on synthetic tapes whose coefficients are known."""

import logging
from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.config.donchev import DonchevSettings
from mortgagelab.errors import InputError
from mortgagelab.seeds import stream
from mortgagelab.studies.donchev.designs import DESIGNS, fit_design
from mortgagelab.studies.donchev.intensity import MACRO_FACTORS, Intensity
from mortgagelab.studies.donchev.scenarios import simulate_scenarios

_INTERVAL = special.ndtri(0.975)
_LOG = logging.getLogger(__name__)


def synthetic_rows(
    settings: DonchevSettings, coefficients: Mapping[str, float], tape: int
) -> pd.DataFrame:
    """Loan-months from the paper's own model. Each tape has a path of the standard scenario, with
    the rate starting from its long-run mean."""
    size = settings.bias
    rate = settings.rate.model_copy(update={"start": settings.rate.mean})
    economy = simulate_scenarios(
        rate, settings.unemployment, size.months, size.tapes, settings.seed
    )["standard"]
    macro = {name: getattr(economy, name)[tape, :-1] for name in MACRO_FACTORS}
    random = stream(settings.seed, "donchev", "tape", tape)
    origin = random.integers(size.months, size=size.loans)
    dti = np.clip(random.normal(settings.pool.dti, settings.bias.dti_sd, size.loans), 0, 1)

    age = np.arange(size.months) - origin[:, None]
    begun = age >= 0
    risk = Intensity.constant(coefficients, 1.0).relative_risk({"dti": dti[:, None], **macro})
    defaults = begun & (
        random.exponential(size=age.shape) < size.default_hazard * risk / risk[begun].mean()
    )
    prepays = begun & ~defaults & (random.exponential(size=age.shape) < size.prepay_hazard)
    exits = defaults | prepays
    loan, month = np.nonzero(begun & (np.cumsum(exits, axis=1) == exits))
    return pd.DataFrame(
        {
            "loan": loan,
            "start": age[loan, month],
            "stop": age[loan, month] + 1,
            "defaulted": defaults[loan, month],
            "prepaid": prepays[loan, month],
            "dti": dti[loan],
            **{name: values[month] for name, values in macro.items()},
        }
    )


def estimate_on_synthetic_tapes(settings: DonchevSettings) -> pd.DataFrame:
    """Each design's fit to each tape, with the printed effects of the economy and with none."""
    printed = settings.coefficients.model_dump()
    truths = {"printed": printed, "no_effect": printed | dict.fromkeys(MACRO_FACTORS, 0.0)}
    tables = {}
    for name, truth in truths.items():
        for tape in range(settings.bias.tapes):
            _LOG.info("Fitting tape %d of %d (%s)", tape + 1, settings.bias.tapes, name)
            rows = synthetic_rows(settings, truth, tape)
            survivors = 1 - (rows.defaulted.sum() + rows.prepaid.sum()) / settings.bias.loans
            for design in DESIGNS:
                try:
                    fit = fit_design(rows, design, list(truth))
                except InputError as error:
                    raise InputError(
                        "donchev.bias: a synthetic tape cannot be fitted. Raise its loans or its "
                        f"default_hazard, and let the economy vary. {error}"
                    ) from error
                tables[name, design, tape] = fit.summary().assign(
                    true_coefficient=pd.Series(truth), defaults=fit.events, survivors=survivors
                )
    return pd.concat(tables, names=["truth", "design", "tape"]).reset_index()


def summarise_bias(estimates: pd.DataFrame) -> pd.DataFrame:
    """The mean estimate over the tapes, its error, and how often a 95% interval held the truth."""
    error = estimates.coefficient - estimates.true_coefficient
    table = estimates.assign(error=error, covered=error.abs() <= _INTERVAL * estimates.std_error)
    return table.groupby(["truth", "factor", "design"], sort=False, as_index=False).agg(
        true_coefficient=("true_coefficient", "first"),
        coefficient=("coefficient", "mean"),
        std_error=("coefficient", "sem"),
        bias=("error", "mean"),
        coverage=("covered", "mean"),
    )
