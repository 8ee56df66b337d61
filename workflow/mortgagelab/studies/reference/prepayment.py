"""Estimate the prime prepayment hazard from real exits, by Poisson regression on loan-months."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import pandas as pd

from mortgagelab.arrays import BoolArray, FloatArray
from mortgagelab.factors.definitions import Situation, compute_factor, parts_of
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.hazards.signs import nearest_allowed
from mortgagelab.macro.economy import Economy
from mortgagelab.months import year_of
from mortgagelab.simulation.pool import balance_on_schedule
from mortgagelab.validation.predictions import auc

_AGE_KNOTS = np.array([1, 3, 6, 12, 30, 120])
_THINNING = 11  # one in this many quiet months is kept; a prime, so that no season is favoured
_FEWEST_MONTHS = 6000  # of a vintage in a year, for its speed to be scored
_MAX_ITERATIONS = 50


@dataclass(frozen=True)
class Months:
    """Loan-months. Those of a `total` group stand for loans of which only the sum of the
    prepayments is known: it is spread over their rows in `events`."""

    terms: list[Term]
    x: FloatArray  # [row, term | age segment | constant]
    table: pd.DataFrame  # source, vintage, year, total, exposure, weight, events


def loan_months(pool: pd.DataFrame, economy: Economy, terms: list[Term]) -> Months:
    """`pool` has loans at origination, with entry, end, prepaid, source and vintage. Those that
    stand for a total have `smm`, the monthly share that prepaid, and a `weight`."""
    counts = (pool.end - pool.entry).clip(lower=0).to_numpy(int)
    loan = np.repeat(np.arange(len(pool)), counts)
    age = np.arange(len(loan)) - np.repeat(np.cumsum(counts) - counts - pool.entry, counts)
    event = (age == pool.end.to_numpy()[loan] - 1) & pool.prepaid.to_numpy(bool)[loan]
    kept = event | ((age + loan) % _THINNING == 0)
    loans, age, event = Loans.locate(pool, economy).take(loan[kept]), age[kept], event[kept]
    balance = balance_on_schedule(pool.iloc[loan[kept]], age).to_numpy()
    now = Situation(loans, economy, loans["month"] + age, age, balance, loans["rate"])
    total, smm = ~np.isnan(loans["smm"]), np.nan_to_num(loans["smm"])
    weight = np.where(event, 1, _THINNING) * loans["weight"] * (1 - smm) ** age
    factor = cache(partial(compute_factor, now=now))

    def mean(values: FloatArray) -> float:
        return float(np.average(values[known := ~np.isnan(values)], weights=weight[known]))

    centred, columns = [], []
    for term in terms:
        parts = parts_of(term.factor)
        typical = [mean(factor(part)) for part in parts] if len(parts) > 1 else []
        term = term.model_copy(update={"typical": typical})
        values = term.transform(term.values_from(factor))
        centred.append(term.model_copy(update={"centre": (centre := mean(values))}))
        columns.append(np.nan_to_num(values - centre))
    table = pd.DataFrame(
        {
            **{name: loans[name] for name in ("source", "vintage")},
            "year": year_of(now.month + 1),
            "total": total,
            "weight": weight,
            # A prepayment comes, on average, in the middle of its month.
            "exposure": weight * (1 - event / 2),
            "events": np.where(total, smm, event) * weight,
        }
    )
    return Months(centred, np.column_stack([*columns, _age_columns(age + 1)]), table)


def _age_columns(age: FloatArray) -> FloatArray:
    """The log baseline runs straight between its knots, and is level after the last."""
    segments = np.clip(np.asarray(age)[:, None], _AGE_KNOTS[:-1], _AGE_KNOTS[1:]) - _AGE_KNOTS[1:]
    return np.column_stack([segments, np.ones(len(age))])


def estimate_prepayment(
    months: Months,
    signs: Mapping[str, int],
    rows: BoolArray | slice = slice(None),
    start: FloatArray | None = None,
) -> tuple[FloatArray, FloatArray]:
    """The coefficients and their covariance, by Newton's method."""
    x, table = months.x[rows], months.table[rows]
    wanted = np.zeros(x.shape[1])
    wanted[: len(months.terms)] = [signs.get(term.factor, 0) for term in months.terms]
    group = np.where(table.total, pd.factorize(table.vintage)[0] + 1, 0)
    exposure, events = table.exposure.to_numpy(), table.events.to_numpy()
    beta = np.zeros(x.shape[1]) if start is None else start
    if start is None:
        beta[-1] = np.log(events.sum() / exposure.sum())
    for _ in range(_MAX_ITERATIONS):
        expected = exposure * np.exp(x @ beta)
        # A total is shared among its rows as the present hazards would share it.
        scale = np.bincount(group, events) / np.maximum(np.bincount(group, expected), 1e-300)
        observed = np.where(group > 0, expected * scale[group], events)
        information = (x.T * expected) @ x + 1e-9 * np.eye(len(beta))
        step = np.linalg.solve(information, x.T @ (observed - expected))
        step = nearest_allowed(beta + step, information, wanted) - beta
        beta = beta + step
        if step @ information @ step < 0.01:
            break
    return beta, np.linalg.inv(information)


def prepayment_model(months: Months, beta: FloatArray, covariance: FloatArray) -> HazardModel:
    count = len(months.terms)
    ages = np.arange(1, _AGE_KNOTS[-1] + 1)
    return HazardModel(
        terms=[
            t.model_copy(update={"coefficient": b})
            for t, b in zip(months.terms, beta, strict=False)
        ],
        baselines={"fixed": list(np.exp(_age_columns(ages) @ beta[count:]))},
        covariance=covariance[:count, :count].tolist(),
        level_std_error=months.table.events.sum() ** -0.5,
    )


def compare_speeds(months: Months, hazard: FloatArray) -> pd.DataFrame:
    """Realised and predicted CPR by source, vintage and year. A total has one row, with no year."""
    table = months.table.assign(predicted=months.table.exposure * hazard)
    table["year"] = table.year.mask(table.total).astype("Int64")
    sums = table.groupby(["source", "vintage", "year"], dropna=False)
    sums = sums[["weight", "events", "predicted"]].sum().query(f"weight >= {_FEWEST_MONTHS}")
    speeds = 1 - (1 - sums[["events", "predicted"]].div(sums.weight, axis=0)) ** 12
    speeds.columns = ["realised_cpr", "held_out_cpr"]
    return speeds.assign(loan_months=sums.weight.round().astype(int)).reset_index()


def monthly_auc(months: Months, hazard: FloatArray) -> float:
    single = ~months.table.total.to_numpy()
    rows = months.table[single]
    return auc(hazard[single], rows.events.to_numpy() > 0, rows.weight.to_numpy())[0]
