"""The paper's experiments on the Storm 2007-I deal, under each set of conventions."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.donchev import Coefficients, DonchevSettings
from mortgagelab.errors import InputError
from mortgagelab.risk import measures
from mortgagelab.severity.beta import Beta
from mortgagelab.studies.donchev.intensity import Intensity, Timing
from mortgagelab.studies.donchev.notes import note_layers, note_losses
from mortgagelab.studies.donchev.pool import Case, after_decline, calibrate, pool_losses
from mortgagelab.studies.donchev.scenarios import Scenario, simulate_scenarios

YEAR = 12
CASE_KEYS = ["variant", "months", "scenario", "decline"]


@dataclass(frozen=True)
class Variant:
    coefficients: Coefficients
    recovery: Beta
    timing: Timing = "end"
    stacked: bool = True  # see note_layers
    calibrated: bool = True  # or else the baseline is the worked example's


@dataclass(frozen=True)
class StormResults:
    # variant, yearly_baseline
    baselines: pd.DataFrame
    # CASE_KEYS, path, loss
    losses: pd.DataFrame
    # CASE_KEYS, measure, value, std_error
    summary: pd.DataFrame
    # CASE_KEYS, note, hits, default_probability, expected_loss
    notes: pd.DataFrame


def variants(settings: DonchevSettings) -> dict[str, Variant]:
    """The two readings, and each with one convention changed."""
    recovery = settings.recovery
    try:
        implied = Variant(settings.coefficients, Beta.from_moments(recovery.mean, recovery.sd))
    except InputError as error:
        raise InputError(f"donchev.recovery: {error} Lower its sd.") from error
    printed = Beta(alpha=recovery.stated_alpha, beta=recovery.stated_beta)
    stated = replace(implied, recovery=printed, stacked=False, calibrated=False)
    return {
        "implied": implied,
        "stated": stated,
        "stated_calibrated": replace(stated, calibrated=True),
        "appendix": replace(implied, coefficients=settings.appendix_coefficients),
        "path_consistent": replace(implied, timing="path"),
    }


def example_model(settings: DonchevSettings) -> Intensity:
    """Its baseline passes through the only two points that the paper prints."""
    loan = settings.example
    known = {loan.age: loan.defaulted_by_now, loan.age + YEAR: loan.defaulted_in_a_year}
    return Intensity.through(settings.coefficients.model_dump(), example_factors(settings), known)


def example_factors(settings: DonchevSettings) -> dict[str, float]:
    return {
        "dti": settings.example.dti,
        "unemployment": settings.unemployment.start,
        "rate": settings.rate.start,
    }


def simulate_storm(settings: DonchevSettings) -> StormResults:
    """Every variant, horizon, scenario and decline, on common random numbers."""
    horizons = sorted({YEAR, *settings.horizons})
    declines = sorted({0.0, settings.featured_decline, *settings.declines})
    scenarios = simulate_scenarios(
        settings.rate, settings.unemployment, horizons[-1], settings.paths, settings.seed
    )
    pool, chosen = settings.pool, variants(settings)
    loans = pd.DataFrame({"balance": np.ones(pool.loans), "dti": pool.dti, "age": pool.age})
    first_year = scenarios["standard"].until(YEAR)
    models = {name: _model(settings, v, loans, first_year) for name, v in chosen.items()}
    cases = {
        (name, months, scenario, decline): Case(
            models[name],
            scenarios[scenario].until(months),
            _declined(chosen[name].recovery, decline),
            chosen[name].timing,
        )
        for name, months, scenario, decline in product(chosen, horizons, scenarios, declines)
    }
    losses = dict(zip(cases, pool_losses(loans, list(cases.values()), settings.seed), strict=True))
    layers = {
        (name, months): note_layers(settings.deal, months, chosen[name].stacked)
        for name, months in product(chosen, horizons)
    }
    yearly = [float(model.baseline(YEAR)) for model in models.values()]
    return StormResults(
        baselines=pd.DataFrame({"variant": list(models), "yearly_baseline": yearly}),
        losses=_by_case(
            {k: pd.DataFrame({"loss": v}).rename_axis("path") for k, v in losses.items()}
        ),
        summary=_by_case({key: describe_losses(loss) for key, loss in losses.items()}),
        notes=_by_case(
            {key: describe_notes(loss, layers[key[:2]]) for key, loss in losses.items()}
        ),
    )


def describe_losses(losses: FloatArray) -> pd.DataFrame:
    """The paper's first table 5.4, with simulation errors."""
    variance = measures.mean((losses - losses.mean()) ** 2)
    sd = np.sqrt(variance.value)
    rows = {
        "mean": measures.mean(losses),
        "sd": measures.Estimate(sd, variance.std_error / (2 * sd) if sd else 0.0),
        "quantile_95": measures.value_at_risk(losses, 0.95),
        "quantile_99": measures.value_at_risk(losses, 0.99),
    }
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name="measure"))


def describe_notes(losses: FloatArray, layers: pd.DataFrame) -> pd.DataFrame:
    """A note defaults when it loses anything. Its expected loss is a share of its own size."""
    lost = note_losses(losses, layers)
    hits = (lost > 0).sum()
    columns = {"hits": hits, "default_probability": hits / len(lost), "expected_loss": lost.mean()}
    return pd.DataFrame(columns).rename_axis("note")


def _model(
    settings: DonchevSettings, variant: Variant, loans: pd.DataFrame, first_year: Scenario
) -> Intensity:
    model = Intensity.constant(variant.coefficients.model_dump(), settings.baseline.yearly or 1.0)
    if settings.baseline.yearly:
        return model
    if not variant.calibrated:
        return example_model(settings)
    case = Case(model, first_year, variant.recovery, variant.timing)
    try:
        return calibrate(loans, case, settings.baseline.mean_loss)
    except InputError as error:
        raise InputError(f"donchev.baseline.mean_loss: {error}") from error


def _declined(recovery: Beta, decline: float) -> Beta:
    try:
        return after_decline(recovery, decline)
    except InputError as error:
        raise InputError(
            f"donchev: a market value decline of {decline:g} is too large. {error}"
        ) from error


def _by_case(tables: dict[tuple[str, int, str, float], pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=CASE_KEYS).reset_index()
