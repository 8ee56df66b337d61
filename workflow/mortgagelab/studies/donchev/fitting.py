"""The paper's specification on a user's tape."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.factors.terms import usable_factors
from mortgagelab.hazards import CoxFit
from mortgagelab.hazards.cox import UnidentifiedError
from mortgagelab.hazards.events import MIN_EVENTS
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import to_months
from mortgagelab.states import NATION
from mortgagelab.studies.donchev.designs import DESIGNS, fit_design

# Table 4.2, with the first to be given up last.
SPECIFICATION = ("dti", "unemployment", "rate", "original_ltv")
PANEL_COLUMNS = [
    *("loan", "period", "months", "age", "defaulted", "prepaid"),
    *(name for name in SPECIFICATION if name != "rate"),
]
# The zero-filled design with LTV (table A1). The fits named after a design are without it.
WITH_LTV = "zero_filled_with_ltv"


@dataclass(frozen=True)
class TapeFits:
    """The tables have no rows if nothing could be fitted."""

    fits: dict[str, CoxFit]

    def coefficients(self) -> pd.DataFrame:
        tables = {
            name: fit.summary()
            .assign(z=fit.coefficients / fit.std_errors, rows=fit.rows, defaults=fit.events)
            .reset_index()
            for name, fit in self.fits.items()
        }
        return _stack(
            tables, ["factor", "coefficient", "std_error", "z", "p_value", "rows", "defaults"]
        )

    def covariances(self) -> pd.DataFrame:
        tables = {
            name: fit.covariance.stack()
            .rename_axis(["factor", "other"])
            .reset_index(name="covariance")
            for name, fit in self.fits.items()
        }
        return _stack(tables, ["factor", "other", "covariance"])

    def baselines(self) -> pd.DataFrame:
        tables = {n: fit.baseline.rename(columns={"time": "age"}) for n, fit in self.fits.items()}
        return _stack(tables, ["age", "cumulative_hazard"])


def tape_rows(
    panel: pd.DataFrame, history: MacroHistory, rate_series: Sequence[str]
) -> pd.DataFrame:
    """A factor panel on the scale of loan age, with the rate of the month before each period."""
    rows = panel.assign(start=panel.age - panel.months, stop=panel.age, rate=np.nan)
    series = next((name for name in rate_series if NATION in history.regions(name)), None)
    if series and len(rows):
        if series != rate_series[0]:
            notice(f"The Donchev model's rate is {series}, as macro.dir has no {rate_series[0]}.")
        rows["rate"] = history.monthly(series).reindex(to_months(panel.period) - 1).to_numpy()
    return rows


def fit_tape(rows: pd.DataFrame, max_missing: float) -> TapeFits:
    """Every design on the same rows. What the tape cannot support is left out with a notice."""
    if not _enough_defaults(rows):
        return TapeFits({})
    factors = usable_factors(rows, SPECIFICATION, max_missing, "Donchev")
    complete = rows.dropna(subset=factors)
    if len(complete) < len(rows):
        notice(
            f"{len(rows) - len(complete):,} of {len(rows):,} rows lack a factor of the Donchev "
            "model and are not in its fit."
        )
    if not _enough_defaults(complete):
        return TapeFits({})
    while final := [name for name in factors if name != "original_ltv"]:
        try:
            fits = {design: fit_design(complete, design, final) for design in DESIGNS}
            if final != factors:
                fits[WITH_LTV] = fit_design(complete, "zero_filled", factors)
            return TapeFits(fits)
        except UnidentifiedError as error:
            factors.remove(error.covariates[-1])
            notice(
                "Left out of the Donchev model, as the tape cannot identify it: "
                f"{error.covariates[-1]}."
            )
    notice("The Donchev model was not fitted, as the tape supports none of its factors.")
    return TapeFits({})


def _enough_defaults(rows: pd.DataFrame) -> bool:
    count = int(rows.defaulted.sum())
    if count < MIN_EVENTS:
        notice(
            f"The Donchev model was not fitted: it needs {MIN_EVENTS} defaults, and the tape has "
            f"{count or 'none'} that it can use."
        )
    return count >= MIN_EVENTS


def _stack(tables: dict[str, pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=["model", *columns])
    return pd.concat(tables, names=["model"])[columns].reset_index("model")
