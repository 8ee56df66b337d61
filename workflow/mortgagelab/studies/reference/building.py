"""Build every file of the prime reference model."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.models import Signs
from mortgagelab.config.reference import ReferencePrimeSettings, ReferenceSources
from mortgagelab.errors import notice, quietly
from mortgagelab.factors.loans import FactorBasis, Loans, describe_loans, history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.hazards.model import HazardModel
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.seeds import stream
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.studies.reference import estimation, exits, prepayment
from mortgagelab.studies.reference.arrears import estimate_arrears
from mortgagelab.studies.reference.assumptions import (
    assumed_prepayment,
    assumed_severity,
    for_all_products,
    with_payment_shock,
)
from mortgagelab.studies.reference.holdout import leave_vintages_out
from mortgagelab.studies.reference.profile import profile_originations
from mortgagelab.studies.reference.severity import (
    Liquidations,
    calibrate_severity,
    date_defaults,
    observed_sales,
)
from mortgagelab.studies.reference.sources import fannie_vintages, read_tape
from mortgagelab.validation.development import PROFILE_FILE

_LOG = logging.getLogger(__name__)
_ROUNDS = 2  # of fitting each hazard given the other


@dataclass(frozen=True)
class Inputs:
    originations: pd.DataFrame  # described loans, with their worst delinquencies
    history: MacroHistory
    basis: FactorBasis
    settings: ReferencePrimeSettings
    signs: Signs


def build_prime(inputs: Inputs, insurance: PrimaryInsurance, folder: Path) -> None:
    settings, history = inputs.settings, inputs.history
    sample = estimation.sample_by_outcome(origination_pool(inputs.originations), settings)
    economy = history_for(sample, history, history.last_month)
    models, tables = fit_hazards_jointly(inputs, sample, economy)
    if sources := settings.sources:
        book, sales, *panels = (
            read_tape(files, history, inputs.basis)
            for files in ([sources.seasoned_book], [sources.sales], *sources.panels)
        )
        arrears = estimate_arrears(pd.read_parquet(sources.roll_counts), panels, book, history)
        last = parse_month(settings.observed_until)
        severity, tables["losses"] = calibrate_severity(
            Liquidations(sample, economy, models, last, settings.seed),
            models.severity,
            observed_sales(sales, history),
            fannie_vintages(sources.fannie_summary),
            pd.read_csv(sources.freddie_severity),
            insurance,
        )
        models = replace(models, severity=severity, arrears=arrears)
    else:
        notice("Without reference_prime.sources, only default is estimated. The rest is assumed.")

    folder.mkdir()
    profile_originations(inputs.originations, history, models, settings).save(folder / PROFILE_FILE)
    for name, model in (
        models.named() | {"arrears": models.arrears, "factors": for_all_products(inputs.basis)}
    ).items():
        model.save(folder / f"{name}.json")
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")


def fit_hazards_jointly(
    inputs: Inputs, sample: pd.DataFrame, economy: Economy
) -> tuple[LoanModels, dict[str, pd.DataFrame]]:
    """Default needs the prepayments that compete with it, and prepayment needs the dates of the
    defaults. So each is fitted in turn, starting from the assumed prepayments."""
    settings, signs, vintage = inputs.settings, inputs.signs, sample.vintage.to_numpy()
    prepay, beta, without = assumed_prepayment(settings.prepayment), None, {}
    loans = exit_pool(inputs, settings.sources) if settings.sources else None
    for remaining in reversed(range(_ROUNDS + 1 if settings.sources else 1)):
        _LOG.info("Estimating default")
        histories = estimation.trace(sample, economy, prepay, settings)
        beta, covariance = estimation.fit(histories, beta, signs.default)
        default = estimation.as_model(histories, beta, settings, covariance)
        models = LoanModels(default, prepay, assumed_severity(settings.severity))
        if remaining:
            _LOG.info("Estimating prepayment")
            months = exit_months(loans, inputs, models)
            slopes, errors = prepayment.estimate_prepayment(months, signs.prepay)
            prepay = prepayment.prepayment_model(months, slopes, errors)

    assert beta is not None
    models = replace(models, default=with_payment_shock(default))
    free = np.append(estimation.fit(histories, beta)[0][1:], np.nan)
    rows = [_coefficients("default", models.default, free)]
    tables = {}
    if settings.sources:
        rows.append(_coefficients("prepay", prepay, prepayment.estimate_prepayment(months, {})[0]))
        hazard = np.empty(len(months.x))
        for year, own in months.table.groupby("vintage").indices.items():
            _LOG.info("Estimating prepayment without the vintage %s", year)
            others = months.table.vintage.to_numpy() != year
            fit = prepayment.estimate_prepayment(months, signs.prepay, others, slopes)
            hazard[own] = np.exp(months.x[own] @ fit[0])
            without[year] = prepayment.prepayment_model(months, *fit)
        speeds = prepayment.compare_speeds(months, hazard)
        tables["speeds"] = speeds.assign(pooled_auc=prepayment.monthly_auc(months, hazard))

    def tested(year: int) -> estimation.Histories:
        """A vintage's own histories, under prepayments that were estimated without it."""
        own = sample[vintage == year]
        return estimation.trace(own, economy, without.get(year, prepay), settings, histories.terms)

    tables["holdout"] = leave_vintages_out(histories, vintage, beta, signs.default, tested)
    return models, tables | {"coefficients": pd.concat(rows)}


def exit_pool(inputs: Inputs, sources: ReferenceSources) -> pd.DataFrame:
    """Every loan with a known exit, and those that stand for recent vintages, at origination."""
    records = pd.read_parquet(sources.freddie_exits)
    tables = [exits.freddie_exits(records, inputs.originations).assign(source="Freddie Mac")]
    for file, first_payment in sources.fannie_exits:
        loans = exits.fannie_exits(pd.read_parquet(file), first_payment, sources.fannie_exits_until)
        random = stream(inputs.settings.seed, "exits", first_payment)
        loans = loans.sample(min(exits.FANNIE_LOANS, len(loans)), random_state=random)
        tables.append(loans.assign(source="Fannie Mae"))
    totals = pd.read_csv(sources.vintage_outcomes)
    recent = exits.recent_vintages(totals, tables[-1], inputs.history)
    tables.append(recent.assign(source="Freddie Mac, in total"))
    with quietly():
        loans = pd.concat([t.dropna(axis=1, how="all") for t in tables], ignore_index=True)
        loans = exits.with_loan_columns(loans.fillna({"weight": 1.0}))
        return origination_pool(describe_loans(loans, inputs.history, inputs.basis))


def exit_months(pool: pd.DataFrame, inputs: Inputs, models: LoanModels) -> prepayment.Months:
    """A troubled loan stops being at risk in a month that the default model draws for it."""
    last = int(inputs.history.monthly("mortgage_rate").index[-1])
    economy, troubled = history_for(pool, inputs.history, last), pool[pool.troubled]
    shares = stream(inputs.settings.seed, "troubled").random((len(troubled), 1))
    dated, _ = date_defaults(Loans.locate(troubled, economy), economy, models, troubled.end, shares)
    seen = np.minimum(pool.end, np.where(pool.smm.notna(), pool.end, last - pool.month))
    pool = pool.assign(prepaid=pool.prepaid & (seen == pool.end), end=seen)
    pool.loc[troubled.index, "end"] = dated
    terms = estimation.segments(inputs.settings.prepay_factors, inputs.settings.prepay_knots)
    return prepayment.loan_months(pool, economy, terms)


def _coefficients(name: str, model: HazardModel, free: FloatArray) -> pd.DataFrame:
    """A row for each term. A factor with several has a slope between each two of its knots."""
    factors = pd.Series([term.factor for term in model.terms])
    free = free[: len(factors)]
    return pd.DataFrame(
        {
            "model": name,
            "factor": factors,
            "coefficient": [term.coefficient for term in model.terms],
            "std_error": np.sqrt(np.diag(model.covariance)),
            "transform": np.select(
                [np.isnan(free), factors.duplicated(keep=False)], ["assumed", "segment"], "linear"
            ),
            "low": [term.knots[0] for term in model.terms],
            "high": [term.knots[-1] for term in model.terms],
            "free_coefficient": free,
        }
    )
