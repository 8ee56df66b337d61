"""Build every file of the prime reference model."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.reference import ReferencePrimeSettings
from mortgagelab.errors import notice
from mortgagelab.factors.loans import FactorBasis, history_for
from mortgagelab.files.writing import write_csv
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import parse_month
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.studies.reference import estimation
from mortgagelab.studies.reference.arrears import estimate_arrears
from mortgagelab.studies.reference.assumptions import assumed_prepayment, assumed_severity
from mortgagelab.studies.reference.holdout import leave_vintages_out
from mortgagelab.studies.reference.severity import Liquidations, calibrate_severity, observed_sales
from mortgagelab.studies.reference.sources import fannie_vintages, read_tape


def build_prime(
    described: pd.DataFrame,
    history: MacroHistory,
    basis: FactorBasis,
    settings: ReferencePrimeSettings,
    insurance: PrimaryInsurance,
    folder: Path,
) -> None:
    """`described` are originations with their worst delinquencies."""
    sample = estimation.sample_by_outcome(origination_pool(described), settings)
    economy = history_for(sample, history, history.last_month)
    prepay = assumed_prepayment(settings.prepayment)
    histories = estimation.trace(sample, economy, prepay, settings)
    beta, errors = estimation.estimate(histories)
    default = estimation.as_model(histories, beta, settings)
    models = LoanModels(default, prepay, assumed_severity(settings.severity))
    tables = {
        "coefficients": estimation.coefficient_table(settings, beta, errors),
        "holdout": leave_vintages_out(histories, sample.vintage.to_numpy(), beta),
    }
    if sources := settings.sources:
        book, sales, *panels = (
            read_tape(files, history, basis)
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
    for name, model in (models.named() | {"arrears": models.arrears, "factors": basis}).items():
        model.save(folder / f"{name}.json")
    for name, table in tables.items():
        write_csv(table, folder / f"{name}.csv")
