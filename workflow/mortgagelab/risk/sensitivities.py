"""How far the allowances move when one assumption does."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.config.reserves import ReserveSettings
from mortgagelab.errors import quietly
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.unemployment import LOWEST_UNEMPLOYMENT
from mortgagelab.risk.outlook import Outlook
from mortgagelab.risk.reserves import ALLOWANCES, YEAR, origination_pd, weigh_reserves
from mortgagelab.simulation.models import LoanModels

PHASE_IN_MONTHS = 12
_RATES = ("mortgage_rate", "index_rate", "treasury_10y")
_ECONOMY = {
    "house_prices": ("House prices", "%"),
    "unemployment": ("Unemployment", " pt"),
    "interest_rates": ("Interest rates", " pt"),
}
_MULTIPLIERS = {
    "prepayment": ("Prepayment speed", "prepay_multiplier"),
    "default": ("Default rate", "default_multiplier"),
    "severity": ("Loss severity", "severity_multiplier"),
}
# The assumption, the move in words, and the loans' allowances after it
_Moved = tuple[str, str, pd.DataFrame]


def allowance_sensitivities(
    pool: pd.DataFrame,
    outcomes: Sequence[pd.DataFrame],
    outlook: Outlook,
    models: LoanModels,
    insurance: PrimaryInsurance,
    settings: ReserveSettings,
) -> pd.DataFrame:
    """One row for each assumption and move, from the `outcomes` of `outlook.losses` for the pool.

    For `cecl` and `ifrs9`, the columns hold the allowance after the move, its `_change` and that
    change's `_std_error`, all in money. Loans are staged afresh after each move. A move that
    needs a new projection is measured on a sample of a large pool; `loans` counts those used.
    """
    pool = pool.reset_index(drop=True)
    with quietly():
        foreseen = origination_pd(pool, outlook.history, models)
        base = weigh_reserves(pool, outcomes, settings.weights, foreseen, settings.staging)
        rows, chances = sample_loans(base, settings.sensitivities.loans)
        sample = pool.iloc[rows].reset_index(drop=True)
        projected = _projected(sample, foreseen[rows], outlook, models, insurance, settings)
        reweighed = _reweighed(pool, outcomes, list(outlook.paths), foreseen, settings)
        table = [_estimate(moved, base, rows, chances) for moved in projected]
        table += [
            _estimate(moved, base, np.arange(len(pool)), np.ones(len(pool))) for moved in reweighed
        ]
    return pd.DataFrame(table)


def shifted(path: Economy, month: int, assumption: str, size: float) -> Economy:
    """The path with a move that builds up over the year after `month`, and then stays."""
    ahead = np.arange(path.months) + path.first_month - month
    move = size * np.clip(ahead / PHASE_IN_MONTHS, 0, 1)[:, None]

    def added(values: FloatArray, floor: float) -> FloatArray:
        return np.maximum(values + move, np.minimum(values, floor))

    if assumption == "house_prices":
        return replace(path, prices=path.prices * (1 + move))
    if assumption == "unemployment":
        return replace(path, unemployment=added(path.unemployment, LOWEST_UNEMPLOYMENT))
    rates: dict[str, Any] = {name: added(getattr(path, name), 0) for name in _RATES}
    return replace(path, **rates)


def sample_loans(loans: pd.DataFrame, most: int) -> tuple[IntArray, FloatArray]:
    """Rows of the table of `weigh_reserves`, and each one's chance of being taken.

    The sample is systematic, along the loans in order of stage and risk. A loan's chance grows
    with its allowance and its balance, so those that matter most are certain to be taken.
    """
    if len(loans) <= most:
        return np.arange(len(loans)), np.ones(len(loans))
    order = np.lexsort((loans.cecl / loans.balance, loans.stage))
    shares = loans.cecl / (loans.cecl.sum() or 1) + 0.25 * loans.balance / loans.balance.sum()
    size, certain = shares.to_numpy()[order], np.zeros(len(loans), bool)
    while True:
        chances = np.where(certain, 1, size * (most - certain.sum()) / size[~certain].sum())
        if chances.max() <= 1:
            break
        certain |= chances > 1
    taken = np.searchsorted(chances.cumsum(), np.arange(most) + 0.5)
    return order[taken], chances[taken]


def _projected(
    pool: pd.DataFrame,
    foreseen: FloatArray,
    outlook: Outlook,
    models: LoanModels,
    insurance: PrimaryInsurance,
    settings: ReserveSettings,
) -> Iterator[_Moved]:
    def allowances(
        pool: pd.DataFrame = pool,
        foreseen: FloatArray = foreseen,
        outlook: Outlook = outlook,
        settings: ReserveSettings = settings,
    ) -> pd.DataFrame:
        outcomes = outlook.losses(pool, models, insurance, settings)
        return weigh_reserves(pool, outcomes, settings.weights, foreseen, settings.staging)

    def sizes(name: str) -> list[float]:
        size = getattr(settings.sensitivities, name)
        return [-size, size] if size else []

    for name, (label, unit) in _ECONOMY.items():
        for size in sizes(name):
            paths = {s: shifted(p, outlook.month, name, size) for s, p in outlook.paths.items()}
            yield label, _in_words(size, unit), allowances(outlook=replace(outlook, paths=paths))
    for name, (label, column) in _MULTIPLIERS.items():
        for size in sizes(name):
            moved = pool.assign(**{column: pool[column] * (1 + size)})
            # As in a run with this multiplier, the PD at origination is scaled too.
            then = origination_pd(moved, outlook.history, models)
            yield label, _in_words(size, "%"), allowances(moved, then)
    if (now := settings.forecast_months) is not None:
        for months in sorted({max(now - YEAR, 0), now + YEAR} - {now}):
            longer = settings.model_copy(update={"forecast_months": months})
            yield "Forecast period", f"{months} months", allowances(settings=longer)


def _in_words(size: float, unit: str) -> str:
    return f"{100 * abs(size):g}{unit} {'higher' if size > 0 else 'lower'}"


def _reweighed(
    pool: pd.DataFrame,
    outcomes: Sequence[pd.DataFrame],
    names: Sequence[str],
    foreseen: FloatArray,
    settings: ReserveSettings,
) -> Iterator[_Moved]:
    """The moves that need no new projection."""
    weights, rule = np.array(settings.weights), settings.staging
    by_loss = np.argsort([outcome.loss_lifetime.sum() for outcome in outcomes], kind="stable")
    for order in (by_loss[::-1], by_loss):
        # The scenario at one end gains weight, which is taken from the other end first.
        givers, gainer, moved = order[:-1], order[-1], weights.copy()
        given = np.minimum(weights[givers].cumsum(), settings.sensitivities.scenario_weight)
        if len(given) and given[-1]:
            moved[givers] -= np.diff(given, prepend=0)
            moved[gainer] += given[-1]
            words = f"{100 * given[-1]:g} pt to {names[gainer]}"
            loans = weigh_reserves(pool, outcomes, list(moved), foreseen, rule)
            yield "Scenario weights", words, loans
    for ratio in sorted({max(rule.pd_ratio - 1, 1), rule.pd_ratio + 1} - {rule.pd_ratio}):
        other = rule.model_copy(update={"pd_ratio": ratio})
        loans = weigh_reserves(pool, outcomes, settings.weights, foreseen, other)
        yield "Stage 2 threshold", f"PD ratio of {ratio:g}", loans


def _estimate(
    moved: _Moved, base: pd.DataFrame, rows: IntArray, chances: FloatArray
) -> dict[str, object]:
    """The sample's relative change, applied to the whole allowance: a ratio estimate. As the
    sample is systematic, its error is judged from the gaps between neighbours."""
    assumption, move, loans = moved
    row: dict[str, object] = {"assumption": assumption, "move": move, "loans": len(rows)}
    for name in ALLOWANCES:
        total, before = base[name].sum(), base[name].to_numpy()[rows] / chances
        changes = loans[name].to_numpy() / chances - before
        ratio = changes.sum() / (before.sum() or 1)
        residuals = ((changes - ratio * before) * np.sqrt(1 - chances))[chances < 1]
        row[name] = total * (1 + ratio)
        row[f"{name}_change"] = total * ratio
        row[f"{name}_std_error"] = np.sqrt((np.diff(residuals) ** 2).sum() / 2)
    return row
