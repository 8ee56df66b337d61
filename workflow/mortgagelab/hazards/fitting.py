"""Fit the default and prepayment hazards to a factor panel."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from mortgagelab.config.models import BinningSettings, HazardSettings
from mortgagelab.errors import InputError, notice
from mortgagelab.factors.definitions import FACTORS, require_factors
from mortgagelab.factors.specifications import SPECIFICATIONS
from mortgagelab.factors.terms import Term, usable_factors
from mortgagelab.hazards.baseline import smooth_baseline
from mortgagelab.hazards.binning import bin_columns
from mortgagelab.hazards.cox import (
    CoxFit,
    UnidentifiedError,
    fit_batches,
    fit_cox,
    fit_identified,
    require_enough_events,
)
from mortgagelab.hazards.design import Strata, Survey, cox_rows, survey
from mortgagelab.hazards.events import EVENTS, months_at_risk, require_events
from mortgagelab.hazards.experience import HAZARD_COLUMNS, status_scales
from mortgagelab.hazards.model import HazardModel
from mortgagelab.tape.tables import Panel

_LOG = logging.getLogger(__name__)
_MIN_INDICATOR_EVENTS = 5


@dataclass(frozen=True)
class FittedHazard:
    model: HazardModel
    cox: CoxFit
    # stratum, age, events, exposure, hazard (raw) and smoothed_hazard, all per month
    by_age: pd.DataFrame


def fit_hazards(
    panel: pd.DataFrame | Panel,
    specification: str,
    settings: HazardSettings,
    binning: BinningSettings,
) -> dict[str, FittedHazard]:
    """The models "default" and "prepay". Each treats the other's event as censoring."""
    require_factors(settings.curves, "hazards.curves")
    panel, wanted = Panel.of(panel), {}
    for name in EVENTS:
        chosen = getattr(settings, f"{name}_factors")
        require_factors(chosen or [], f"hazards.{name}_factors")
        wanted[name] = list(SPECIFICATIONS[specification][name] if chosen is None else chosen)
    found = survey(panel, wanted)
    factors = {name: _choose_factors(found, name, wanted[name], settings) for name in EVENTS}
    used = {factor for names in factors.values() for factor in names}
    curved = [f for f in dict.fromkeys(settings.curves) if f in used and not FACTORS[f].indicator]
    curves = bin_columns(panel, curved, binning)

    def term_for(factor: str, name: str) -> Term:
        curve = curves[factor][name] if factor in curves else None
        return curve.as_term(factor) if curve else Term.linear(factor)

    return {
        name: _fit_hazard(panel, found, name, [term_for(f, name) for f in factors[name]], settings)
        for name in EVENTS
    }


def cox_frame(panel: pd.DataFrame, name: str, terms: Sequence[Term]) -> pd.DataFrame:
    """The rows of a hazard's regression as a frame, indexed as in the panel."""
    factors = [term.factor for term in terms]
    strata = Strata(panel.fixed_months[panel[EVENTS[name]] == 1])
    rows = cox_rows(panel, name, terms, strata)
    columns = {
        "loan": rows.cluster,
        "start": rows.start,
        "stop": rows.stop,
        "event": rows.event.astype(np.int8),
        "stratum": pd.Categorical.from_codes(rows.stratum, strata.names),
        **{f: x.astype(float) for f, x in zip(factors, rows.covariates, strict=True)},
    }
    return pd.DataFrame(columns, panel.index[panel[factors].notna().all(axis=1)])


def fit_frame(
    frame: pd.DataFrame, factors: Sequence[str], ties: Literal["efron", "breslow"]
) -> CoxFit:
    """Refit some rows of a `cox_frame`, which may have lost a rare category's events."""
    return fit_identified(
        lambda kept: fit_cox(frame, event="event", covariates=kept, strata="stratum", ties=ties),
        factors,
    )


def coefficient_table(fitted: dict[str, FittedHazard], specification: str) -> pd.DataFrame:
    tables = []
    for name, hazard in fitted.items():
        table = hazard.cox.summary().reset_index()
        table.insert(0, "model", name)
        table["transform"] = ["linear" if t.is_linear else "curve" for t in hazard.model.terms]
        table["expected_sign"] = table.factor.map(SPECIFICATIONS[specification][name]).fillna(0)
        tables.append(table.astype({"expected_sign": int}))
    return pd.concat(tables, ignore_index=True)


def _choose_factors(
    found: Survey, name: str, wanted: list[str], settings: HazardSettings
) -> list[str]:
    require_events(len(found.events[name]), name, "The fitting period")
    if getattr(settings, f"{name}_factors") is None:
        # Each factor stands as its two extremes, which are unknown if too many of its values are.
        extremes = found.extremes.mask(
            np.tile(found.missing > settings.max_missing * found.rows, (2, 1))
        )
        factors = usable_factors(extremes, wanted, 0, name)
        return _without_rare_indicators(found.events[name], factors, name)
    if lacking := [factor for factor in wanted if found.missing[factor] == found.rows]:
        raise InputError(f"hazards.{name}_factors: the tape lacks {', '.join(lacking)}.")
    return list(dict.fromkeys(wanted))


def _fit_hazard(
    panel: Panel, found: Survey, name: str, terms: list[Term], settings: HazardSettings
) -> FittedHazard:
    strata = Strata(found.events[name].fixed_months)
    named = getattr(settings, f"{name}_factors") is not None

    def fit(factors: list[str]) -> CoxFit:
        own = [term for term in terms if term.factor in factors]
        return _fit_terms(panel, found.events[name], name, own, strata, settings.ties)

    factors = [term.factor for term in terms]
    try:
        cox = fit(factors) if named else fit_identified(fit, factors)
    except UnidentifiedError as error:
        raise InputError(f"hazards.{name}_factors: {error}") from error
    for factor in factors:
        if factor not in cox.coefficients:
            notice(f"Left out of the {name} model, as the tape cannot identify it: {factor}.")
    if left_out := found.rows - cox.rows:
        notice(
            f"{left_out:,} of {found.rows:,} rows lack a factor of the {name} model and are not in "
            "its fit."
        )
    terms = [
        t.model_copy(
            update={"centre": cox.means[t.factor], "coefficient": cox.coefficients[t.factor]}
        )
        for t in terms
        if t.factor in cox.coefficients
    ]
    _LOG.info("Estimating the baselines of the %s model", name)
    by_age, baselines = _baselines(_exposure_by_age(panel, name, terms, strata))
    model = HazardModel(terms=terms, baselines=baselines)
    model = model.model_copy(update={"status_scales": status_scales(panel, model, name)})
    return FittedHazard(model, cox, by_age)


def _fit_terms(
    panel: Panel, events: pd.DataFrame, name: str, terms: list[Term], strata: Strata, ties: str
) -> CoxFit:
    factors = [term.factor for term in terms]
    if not factors:
        raise InputError(f"The {name} model has no factor. List some in hazards.{name}_factors.")
    _LOG.info("Fitting the %s model on %s", name, ", ".join(factors))
    complete = cox_rows(events, name, terms, strata)
    require_enough_events(len(complete.stop), EVENTS[name], factors)
    batches = (cox_rows(b, name, terms, strata) for b in panel.batches([*HAZARD_COLUMNS, *factors]))
    # Factors are stored in single precision, and lie near enough to zero to need no shift.
    origin = np.zeros(len(factors), np.float32)
    return fit_batches(complete, batches, factors, strata.names, ties, origin, panel.scratch)


def _exposure_by_age(panel: Panel, name: str, terms: list[Term], strata: Strata) -> pd.DataFrame:
    """Events and months at risk, each weighted by its relative hazard, by stratum and age."""
    tables = []
    for batch in panel.batches([*HAZARD_COLUMNS, *(term.factor for term in terms)]):
        predictor = np.zeros(len(batch))
        for term in terms:
            predictor += term.coefficient * (term.transform(batch[term.factor]) - term.centre)
        rows = pd.DataFrame(
            {
                "stratum": strata.of(batch.fixed_months),
                "age": batch.age - (batch.months.astype(float) - 1) / 2,
                "events": batch[EVENTS[name]].astype(int),
                "exposure": months_at_risk(batch, name) * np.exp(predictor),
            }
        )
        tables.append(rows[~np.isnan(predictor)].groupby(["stratum", "age"]).sum())
    by_age = pd.concat(tables).groupby(["stratum", "age"]).sum().reset_index()
    return by_age.assign(stratum=pd.Categorical.from_codes(by_age.stratum, strata.names))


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


def _baselines(by_age: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, list[float]]]:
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
