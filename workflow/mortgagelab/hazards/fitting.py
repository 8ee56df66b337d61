"""Fit the default and prepayment hazards to a factor panel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mortgagelab.config.models import BinningSettings, HazardSettings
from mortgagelab.errors import InputError, notice
from mortgagelab.factors.definitions import FACTORS, require_factors
from mortgagelab.factors.loans import NEVER
from mortgagelab.factors.specifications import SPECIFICATIONS
from mortgagelab.factors.terms import Term, usable_factors
from mortgagelab.hazards.baseline import smooth_baseline
from mortgagelab.hazards.binning import bin_factor
from mortgagelab.hazards.cox import CoxFit, UnidentifiedError, fit_cox
from mortgagelab.hazards.events import EVENTS, months_at_risk, require_events
from mortgagelab.hazards.experience import status_scales
from mortgagelab.hazards.model import HazardModel, stratum_name

_MIN_STRATUM_EVENTS = 50
_MIN_INDICATOR_EVENTS = 5


@dataclass(frozen=True)
class FittedHazard:
    model: HazardModel
    cox: CoxFit
    # stratum, age, events, exposure, hazard (raw) and smoothed_hazard, all per month
    by_age: pd.DataFrame


def fit_hazards(
    panel: pd.DataFrame, specification: str, settings: HazardSettings, binning: BinningSettings
) -> dict[str, FittedHazard]:
    """The models "default" and "prepay". Each treats the other's event as censoring."""
    require_factors(settings.curves, "hazards.curves")
    return {name: _fit_hazard(panel, name, specification, settings, binning) for name in EVENTS}


def cox_frame(panel: pd.DataFrame, name: str, terms: Sequence[Term]) -> pd.DataFrame:
    """The rows that have every factor, transformed, on the time scale of loan age in months."""
    frame = pd.DataFrame(
        {
            "loan": panel.loan,
            "start": panel.age - panel.months,
            "stop": panel.age,
            "event": panel[EVENTS[name]],
            "stratum": _strata(panel.fixed_months, panel[EVENTS[name]]),
            **{term.factor: term.transform(panel[term.factor]) for term in terms},
        }
    )
    return frame.dropna()


def coefficient_table(fitted: dict[str, FittedHazard], specification: str) -> pd.DataFrame:
    tables = []
    for name, hazard in fitted.items():
        table = hazard.cox.summary().reset_index()
        table.insert(0, "model", name)
        table["transform"] = ["linear" if t.is_linear else "curve" for t in hazard.model.terms]
        table["expected_sign"] = table.factor.map(SPECIFICATIONS[specification][name]).fillna(0)
        tables.append(table.astype({"expected_sign": int}))
    return pd.concat(tables, ignore_index=True)


def _fit_hazard(
    panel: pd.DataFrame,
    name: str,
    specification: str,
    settings: HazardSettings,
    binning: BinningSettings,
) -> FittedHazard:
    event = panel[EVENTS[name]]
    require_events(int(event.sum()), name, "The fitting period")
    chosen = getattr(settings, f"{name}_factors")
    require_factors(chosen or [], f"hazards.{name}_factors")
    if chosen is None:
        factors = usable_factors(
            panel, list(SPECIFICATIONS[specification][name]), settings.max_missing, name
        )
        factors = _without_rare_indicators(panel[event == 1], factors, name)
    elif lacking := [factor for factor in chosen if panel[factor].isna().all()]:
        raise InputError(f"hazards.{name}_factors: the tape lacks {', '.join(lacking)}.")
    else:
        factors = list(dict.fromkeys(chosen))

    def term_for(factor: str) -> Term:
        curved = factor in settings.curves and not FACTORS[factor].indicator
        curve = bin_factor(panel[factor], event, panel.months, binning) if curved else None
        return curve.as_term(factor) if curve else Term.linear(factor)

    terms = [term_for(factor) for factor in factors]
    while True:
        frame = cox_frame(panel, name, terms)
        factors = [term.factor for term in terms]
        try:
            cox = fit_cox(
                frame,
                event="event",
                covariates=factors,
                strata="stratum",
                ties=settings.ties,
                cluster="loan",
            )
            break
        except UnidentifiedError as error:
            if chosen is not None:
                raise InputError(f"hazards.{name}_factors: {error}") from error
            # A built-in specification lists its factors from the most important down.
            notice(
                f"Left out of the {name} model, as the tape cannot identify it: "
                f"{error.covariates[-1]}."
            )
            terms = [term for term in terms if term.factor != error.covariates[-1]]
    if left_out := len(panel) - len(frame):
        notice(
            f"{left_out:,} of {len(panel):,} rows lack a factor of the {name} model and are not in "
            "its fit."
        )

    centres = frame[factors].mean()
    terms = [
        t.model_copy(
            update={"centre": centres[t.factor], "coefficient": cox.coefficients[t.factor]}
        )
        for t in terms
    ]
    risk = np.exp(
        frame[factors].to_numpy() @ cox.coefficients.to_numpy() - centres @ cox.coefficients
    )
    by_age, baselines = _baselines(
        frame,
        months_at_risk(panel.loc[frame.index, ["months", "defaulted", "prepaid"]], name) * risk,
    )
    model = HazardModel(terms=terms, baselines=baselines)
    model = model.model_copy(update={"status_scales": status_scales(panel, model, name)})
    return FittedHazard(model, cox, by_age)


def _without_rare_indicators(events: pd.DataFrame, factors: list[str], name: str) -> list[str]:
    rare = [
        factor
        for factor in factors
        if FACTORS[factor].indicator
        and min((events[factor] == 0).sum(), (events[factor] == 1).sum()) < _MIN_INDICATOR_EVENTS
    ]
    if rare:
        notice(f"Left out of the {name} model, as they have too few events: {', '.join(rare)}.")
    return [factor for factor in factors if factor not in rare]


def _strata(fixed_months: pd.Series, event: pd.Series) -> pd.Series:
    """Fixed loans, and ARMs by first reset. A group with too few events joins a wider one."""
    events = event.astype(int).groupby(fixed_months).sum()
    arms = events[events.index < NEVER]
    small = arms < _MIN_STRATUM_EVENTS
    available = ["fixed"] if events.get(NEVER, 0) >= _MIN_STRATUM_EVENTS else []
    available += ["arm"] if arms[small].sum() >= _MIN_STRATUM_EVENTS else []
    available += [f"arm-{reset}" for reset in arms.index[~small]]
    names = {reset: stratum_name(reset, available or ["fixed"]) for reset in events.index}
    codes, labels = pd.factorize(pd.Series(names))
    positions = codes[events.index.get_indexer(fixed_months)]
    return pd.Series(pd.Categorical.from_codes(positions, labels), fixed_months.index)


def _baselines(
    frame: pd.DataFrame, exposure: pd.Series
) -> tuple[pd.DataFrame, dict[str, list[float]]]:
    rows = pd.DataFrame(
        {
            "stratum": frame.stratum,
            "age": (frame.start + 1 + frame.stop) / 2,
            "events": frame.event.astype(int),
            "exposure": exposure,
        }
    )
    by_age = rows.groupby(["stratum", "age"], observed=True, as_index=False).sum()
    by_age = by_age[by_age.exposure > 0].assign(hazard=lambda table: table.events / table.exposure)
    baselines = {}
    for stratum, table in by_age.groupby("stratum", observed=True):
        if table.events.any():
            smooth = smooth_baseline(table)
            baselines[str(stratum)] = list(smooth)
            by_age.loc[table.index, "smoothed_hazard"] = np.interp(
                table.age - 1, range(len(smooth)), smooth
            )
    return by_age, baselines
