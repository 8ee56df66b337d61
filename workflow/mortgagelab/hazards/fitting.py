"""Fit the default and prepayment hazards to a factor panel."""

import logging
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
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
    Regression,
    UnidentifiedError,
    fit_cox,
    fit_identified,
    require_enough_events,
)
from mortgagelab.hazards.design import FIT_COLUMNS, Strata, Survey, contract_keys, cox_rows, survey
from mortgagelab.hazards.events import EVENTS, months_at_risk, require_events
from mortgagelab.hazards.experience import status_scales
from mortgagelab.hazards.model import HazardModel
from mortgagelab.hazards.risk_sets import Design, Rows
from mortgagelab.hazards.shapes import SAMPLE_ROWS, better_as_curves, spline_term
from mortgagelab.hazards.signs import direction, fit_with_signs, monotone
from mortgagelab.processes import together
from mortgagelab.tape.tables import Panel
from mortgagelab.threads import ahead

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
    for_forecasts: bool = True,
) -> dict[str, FittedHazard]:
    """The models "default" and "prepay". Each treats the other's event as censoring.

    Models that are only to be backtested need no errors clustered by loan, and no status scales.
    """
    panel = FactorPanel.of(panel)
    require_factors(
        settings.curves, "hazards.curves", dict.fromkeys([*HAZARD_FACTORS, *panel.factors])
    )
    wanted = {name: _wanted_factors(panel, specification, name, settings) for name in EVENTS}
    half = replace(panel, threads=max(panel.threads // 2, 1))

    def fit(name: str) -> FittedHazard:
        found, terms = _choose_terms(half, name, wanted[name], settings, binning)
        return _fit_hazard(half, found, name, terms, settings, for_forecasts)

    default, prepay = together(lambda: fit("default"), lambda: fit("prepay"), panel.threads)
    return {"default": default, "prepay": prepay}


def _choose_terms(
    panel: FactorPanel,
    name: str,
    wanted: list[str],
    settings: HazardSettings,
    binning: BinningSettings,
) -> tuple[Survey, list[Term]]:
    found = survey(panel, {name: wanted + panel.expand("adjustable") * (name == "prepay")})
    factors, signs = _choose_factors(found, name, wanted, settings), getattr(settings.signs, name)
    if name == "prepay" and (added := _arm_terms(found.events[name], factors, settings)):
        factors += added
        found = survey(panel, {name: factors})
    named = [f for f in settings.curves if not factor_of(f).indicator and ":" not in f]
    splines = []
    # Factors that the user has listed stay as they were asked for.
    if settings.choose_curves and getattr(settings, f"{name}_factors") is None:
        with quietly():
            sample = panel.sample([*FIT_COLUMNS, *factors], "", SAMPLE_ROWS)
        splines = better_as_curves(sample, name, factors, signs, binning)
        del sample
    curves = bin_columns(panel, sorted({*factors} & {*named, *splines}), binning)

    def term_for(factor: str) -> Term:
        if factor not in curves or not (curve := curves[factor][name]):
            return Term.linear(factor)
        if factor in named:
            return monotone(curve.as_term(factor), signs.get(factor, 0))
        return spline_term(curve, factor, signs.get(factor, 0))

    return found, [term_for(factor) for factor in factors]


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
    panel: Panel,
    found: Survey,
    name: str,
    terms: list[Term],
    settings: HazardSettings,
    for_forecasts: bool,
) -> FittedHazard:
    strata = Strata(contract_keys(found.events[name], name))
    named = getattr(settings, f"{name}_factors") is not None
    factors = [term.factor for term in terms]
    with closing(_Fits(panel, found, name, terms, strata, settings.ties, for_forecasts)) as fits:
        try:
            free = fits.fit(factors) if named else fit_identified(fits.fit, factors)
        except UnidentifiedError as error:
            raise InputError(f"hazards.{name}_factors: {error}") from error
        cox = fit_with_signs(free, terms, getattr(settings.signs, name), fits.fit)
    for factor in factors:
        if factor not in free.coefficients:
            notice(f"Left out of the {name} model, as the tape cannot identify it: {factor}.")
    if left_out := found.rows - free.rows:
        notice(
            f"{left_out:,} of {found.rows:,} rows lack a factor of the {name} model and are not in "
            "its fit."
        )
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
    if for_forecasts:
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


@dataclass
class _Fits:
    """Fits of one hazard to fewer and fewer of its terms. The rows are read again only if a term
    that goes had kept some of them out."""

    panel: Panel
    found: Survey
    name: str
    terms: list[Term]
    strata: Strata
    ties: str
    clustered: bool
    _read: tuple[Design, Regression] | None = None

    def fit(self, factors: list[str]) -> CoxFit:
        name = self.name
        if not factors:
            raise InputError(
                f"The {name} model has no factor. List some in hazards.{name}_factors."
            )
        _LOG.info("Fitting the %s model on %s", name, ", ".join(factors))
        if self._read and not self.found.missing[self._read[1].names].drop(factors).any():
            return self._read[1].fit(factors)
        self.close()
        terms = [term for term in self.terms if term.factor in factors]

        def rows_of(batch: pd.DataFrame) -> Rows:
            rows = cox_rows(batch, name, terms, self.strata)
            return rows if self.clustered else replace(rows, cluster=None)

        events = rows_of(self.found.events[name])
        require_enough_events(len(events.stop), EVENTS[name], factors)
        # Factors are stored in single precision, and lie near enough to zero to need no shift.
        origin = np.zeros(len(factors), np.float32)
        design = Design(events, origin, self.panel.scratch, self.panel.threads)
        self._read = design, Regression(design, events.stop, factors, self.strata.names, self.ties)
        design.extend(ahead(self.panel.map(rows_of, [*FIT_COLUMNS, *factors]), self.panel.threads))
        return self._read[1].fit(factors)

    def close(self) -> None:
        if self._read:
            self._read[0].close()
        self._read = None


def _exposure_by_age(panel: Panel, name: str, terms: list[Term], strata: Strata) -> pd.DataFrame:
    """Events and months at risk, each weighted by its relative hazard, by stratum and age."""

    def sums(batch: pd.DataFrame) -> pd.DataFrame:
        predictor, known = np.zeros(len(batch)), np.ones(len(batch), bool)
        for term in terms:
            values = batch[term.factor].to_numpy()
            term.added_to(predictor, values)
            known &= ~np.isnan(values)
        # In half months, since a period's middle may fall between two ages.
        middle = 2 * batch.age.to_numpy(np.int64) - batch.months.to_numpy() + 1
        lowest, count = middle.min(initial=0), len(strata.names)
        cells = (middle - lowest) * count + strata.of(contract_keys(batch, name))
        exposure = months_at_risk(batch, name).to_numpy() * np.exp(predictor)
        cells, events, exposure = (a[known] for a in (cells, batch[EVENTS[name]].values, exposure))
        seen = np.flatnonzero(np.bincount(cells))
        return pd.DataFrame(
            {
                "stratum": seen % count,
                "age": (seen // count + lowest) / 2,
                "events": np.bincount(cells, events)[seen].astype(int),
                "exposure": np.bincount(cells, exposure)[seen].astype(float),
            }
        )

    tables = panel.map(sums, [*FIT_COLUMNS, *(term.factor for term in terms)])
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
