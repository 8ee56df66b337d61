"""Fit the default and prepayment hazards to a factor panel."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Literal

import numpy as np
import pandas as pd

from mortgagelab.config.models import BinningSettings, HazardSettings
from mortgagelab.errors import InputError, notice, quietly
from mortgagelab.factors.definitions import HAZARD_FACTORS, factor_of, parts_of, require_factors
from mortgagelab.factors.loans import NEVER
from mortgagelab.factors.panel import FactorPanel, with_derived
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
from mortgagelab.hazards.design import FIT_COLUMNS, Strata, Survey, contract_keys, cox_rows, survey
from mortgagelab.hazards.events import EVENTS, months_at_risk, require_events
from mortgagelab.hazards.experience import status_scales
from mortgagelab.hazards.model import HazardModel
from mortgagelab.hazards.shapes import SAMPLE_ROWS, better_as_curves, spline_term
from mortgagelab.hazards.signs import direction, fit_with_signs, monotone
from mortgagelab.tape.tables import Panel

_LOG = logging.getLogger(__name__)
_MIN_INDICATOR_EVENTS = 5
_MIN_EVENTS_BY_PRODUCT = 500


@dataclass(frozen=True)
class FittedHazard:
    model: HazardModel
    cox: CoxFit
    # stratum, age, events, exposure, hazard (raw) and smoothed_hazard, all per month
    by_age: pd.DataFrame
    # The fit with no constraint on signs, and the way that each of its terms runs
    free: CoxFit | None = None
    free_signs: dict[str, int] = field(default_factory=dict)
    transforms: dict[str, str] = field(default_factory=dict)  # of the terms that are not linear


def fit_hazards(
    panel: pd.DataFrame | Panel,
    specification: str,
    settings: HazardSettings,
    binning: BinningSettings,
) -> dict[str, FittedHazard]:
    """The models "default" and "prepay". Each treats the other's event as censoring."""
    panel = FactorPanel.of(panel)
    require_factors(
        settings.curves, "hazards.curves", dict.fromkeys([*HAZARD_FACTORS, *panel.factors])
    )
    wanted = {name: _wanted_factors(panel, specification, name, settings) for name in EVENTS}
    product = panel.expand("adjustable")
    found = survey(panel, wanted | {"prepay": wanted["prepay"] + product})
    factors = {name: _choose_factors(found, name, wanted[name], settings) for name in EVENTS}
    if added := _arm_terms(found.events["prepay"], factors["prepay"], settings):
        factors["prepay"] += added
        found = survey(panel, factors)
    named = [f for f in settings.curves if not factor_of(f).indicator and ":" not in f]
    splines = _choose_splines(panel, factors, settings, binning)
    curved = {f for name in EVENTS for f in factors[name] if f in (*named, *splines[name])}
    curves = bin_columns(panel, sorted(curved), binning)

    def term_for(factor: str, name: str) -> Term:
        sign = getattr(settings.signs, name).get(factor, 0)
        if factor not in (*named, *splines[name]) or not (curve := curves[factor][name]):
            return Term.linear(factor)
        return (
            monotone(curve.as_term(factor), sign)
            if factor in named
            else spline_term(curve, factor, sign)
        )

    return {
        name: _fit_hazard(panel, found, name, [term_for(f, name) for f in factors[name]], settings)
        for name in EVENTS
    }


def _wanted_factors(
    panel: FactorPanel, specification: str, name: str, settings: HazardSettings
) -> list[str]:
    chosen = getattr(settings, f"{name}_factors")
    if chosen is None:
        return [factor for factor in SPECIFICATIONS[specification][name] if panel.expand(factor)]
    for factor in chosen:
        lacking = [part for part in parts_of(factor) if not panel.expand(part)]
        require_factors(lacking, f"hazards.{name}_factors", panel.factors)
    return list(dict.fromkeys(chain(*map(panel.expand, chosen))))


def _choose_splines(
    panel: FactorPanel,
    factors: dict[str, list[str]],
    settings: HazardSettings,
    binning: BinningSettings,
) -> dict[str, list[str]]:
    """Factors that the user has listed stay as they were asked for."""
    splines: dict[str, list[str]] = {name: [] for name in EVENTS}
    built_in = [name for name in EVENTS if getattr(settings, f"{name}_factors") is None]
    if settings.choose_curves and built_in:
        with quietly():
            sample = panel.sample([*FIT_COLUMNS, *chain(*factors.values())], "", SAMPLE_ROWS)
        for name in built_in:
            signs = getattr(settings.signs, name)
            splines[name] = better_as_curves(sample, name, factors[name], signs, binning)
    return splines


def _arm_terms(prepaid: pd.DataFrame, factors: list[str], settings: HazardSettings) -> list[str]:
    """Stein's separate prepayment models for fixed and adjustable loans, as one in which every
    factor has a second coefficient for ARMs. Each kind must have prepaid often enough."""
    if settings.prepay_factors is not None or "adjustable" not in prepaid:
        return []
    arms = prepaid[prepaid.adjustable == 1]
    if min(len(arms), (prepaid.adjustable == 0).sum()) < _MIN_EVENTS_BY_PRODUCT:
        return []
    return [f"{factor}:adjustable" for factor in factors if arms[factor].nunique() > 1]


def cox_frame(panel: pd.DataFrame, name: str, terms: Sequence[Term]) -> pd.DataFrame:
    """The rows of a hazard's regression as a frame, indexed as in the panel."""
    factors = [term.factor for term in terms]
    panel = with_derived(panel, factors)
    strata = Strata(contract_keys(panel[panel[EVENTS[name]] == 1], name))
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
        free = (hazard.free or hazard.cox).summary()
        # A factor that is held at zero keeps the errors of the free fit.
        table = hazard.cox.summary().reindex(free.index).fillna({"coefficient": 0}).fillna(free)
        table = table.reset_index()
        table.insert(0, "model", name)
        table["transform"] = [hazard.transforms.get(factor, "linear") for factor in table.factor]
        table["expected_sign"] = table.factor.map(SPECIFICATIONS[specification][name]).fillna(0)
        table = table.join(
            free[["coefficient", "std_error", "p_value"]].add_prefix("free_"), "factor"
        )
        table["free_sign"] = table.factor.map(hazard.free_signs)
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
        events = found.events[name]
        if "adjustable" in factors and (events.adjustable == (events.fixed_months < NEVER)).all():
            factors.remove("adjustable")  # which the baselines already tell apart
        return _without_rare_indicators(events, factors, name)
    if lacking := [factor for factor in wanted if found.missing[factor] == found.rows]:
        raise InputError(f"hazards.{name}_factors: the tape lacks {', '.join(lacking)}.")
    # A text that few events have joins its column's commonest.
    levels = [factor for factor in wanted if "=" in factor]
    rare = set(levels) - set(_without_rare_indicators(found.events[name], levels, name))
    return [factor for factor in wanted if factor not in rare]


def _fit_hazard(
    panel: Panel, found: Survey, name: str, terms: list[Term], settings: HazardSettings
) -> FittedHazard:
    strata = Strata(contract_keys(found.events[name], name))
    named = getattr(settings, f"{name}_factors") is not None

    def fit(factors: list[str]) -> CoxFit:
        own = [term for term in terms if term.factor in factors]
        return _fit_terms(panel, found.events[name], name, own, strata, settings.ties)

    factors = [term.factor for term in terms]
    try:
        cox = free = fit(factors) if named else fit_identified(fit, factors)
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
    cox = fit_with_signs(free, terms, getattr(settings.signs, name), fit)
    if held := free.coefficients.index.difference(cox.coefficients.index, sort=False).tolist():
        notice(
            f"Held at zero in the {name} model, as the free fit would point a stress the wrong way "
            f"(hazards.signs): {', '.join(held)}."
        )
    free_signs = {
        t.factor: direction(t) * int(np.sign(free.coefficients[t.factor]))
        for t in terms
        if t.factor in free.coefficients
    }
    transforms = {
        t.factor: "curve" if t.factor in settings.curves else "spline"
        for t in terms
        if not t.is_linear
    }
    terms = [
        _fitted_term(t, cox, found.events[name]) for t in terms if t.factor in cox.coefficients
    ]
    _LOG.info("Estimating the baselines of the %s model", name)
    by_age, baselines = _baselines(_exposure_by_age(panel, name, terms, strata))
    covariance = cox.covariance if cox.clustered_covariance is None else cox.clustered_covariance
    model = HazardModel(
        terms=terms,
        baselines=baselines,
        covariance=covariance.to_numpy().tolist(),
        level_std_error=cox.events**-0.5,
    )
    model = model.model_copy(update={"status_scales": status_scales(panel, model, name)})
    return FittedHazard(model, cox, by_age, free, free_signs, transforms)


def _fitted_term(term: Term, cox: CoxFit, events: pd.DataFrame) -> Term:
    update = {"centre": cox.means[term.factor], "coefficient": cox.coefficients[term.factor]}
    if len(parts := parts_of(term.factor)) > 1:
        # The centre of a straight term is the value that an unknown one stands for there.
        usual = {part: float(events[part].mean()) for part in parts}
        update["typical"] = [
            cox.means[p]
            if events[p].min() <= cox.means.get(p, np.nan) <= events[p].max()
            else usual[p]
            for p in parts
        ]
    return term.model_copy(update=update)


def _fit_terms(
    panel: Panel, events: pd.DataFrame, name: str, terms: list[Term], strata: Strata, ties: str
) -> CoxFit:
    factors = [term.factor for term in terms]
    if not factors:
        raise InputError(f"The {name} model has no factor. List some in hazards.{name}_factors.")
    _LOG.info("Fitting the %s model on %s", name, ", ".join(factors))
    complete = cox_rows(events, name, terms, strata)
    require_enough_events(len(complete.stop), EVENTS[name], factors)
    batches = (cox_rows(b, name, terms, strata) for b in panel.batches([*FIT_COLUMNS, *factors]))
    # Factors are stored in single precision, and lie near enough to zero to need no shift.
    origin = np.zeros(len(factors), np.float32)
    return fit_batches(complete, batches, factors, strata.names, ties, origin, panel.scratch)


def _exposure_by_age(panel: Panel, name: str, terms: list[Term], strata: Strata) -> pd.DataFrame:
    """Events and months at risk, each weighted by its relative hazard, by stratum and age."""
    tables = []
    for batch in panel.batches([*FIT_COLUMNS, *(term.factor for term in terms)]):
        predictor = np.zeros(len(batch))
        for term in terms:
            predictor += term.coefficient * (term.transform(batch[term.factor]) - term.centre)
        rows = pd.DataFrame(
            {
                "stratum": strata.of(contract_keys(batch, name)),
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
        if factor_of(factor).indicator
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
