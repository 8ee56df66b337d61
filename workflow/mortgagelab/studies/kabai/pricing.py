"""The four products' costs, returns and default options on resampled house prices (section 6.4)."""

import logging
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import optimize

from mortgagelab.arrays import FloatArray
from mortgagelab.config.kabai import KabaiSettings, PricingSettings
from mortgagelab.contracts.workout import PRODUCTS
from mortgagelab.macro.history import MacroHistory
from mortgagelab.seeds import stream
from mortgagelab.studies.kabai.behaviour import BandBehaviour, Behaviour
from mortgagelab.studies.kabai.flows import (
    LOSSES,
    REDUCTIONS,
    Book,
    cumulative_curves,
    expected_flows,
    internal_rate,
    total_cost,
)
from mortgagelab.studies.kabai.option import longstaff_schwartz
from mortgagelab.studies.kabai.prices import PriceSample, observed_levels
from mortgagelab.studies.kabai.results import Tables, stack

POOL_COLUMNS = [
    *("month", "age", "balance", "junior_balance", "rate", "term_months"),
    *("price_region", "value_per_index_point"),
]
_LOG = logging.getLogger(__name__)
# Paths are run in batches, whose spread gives the standard errors.
_BATCHES = 20
_PREMIUM_TOLERANCE = 1e-5


def price_by_ltv(
    sample: PriceSample, behaviour: BandBehaviour | None, settings: PricingSettings, seed: int
) -> Tables:
    """Every product at every starting LTV, on the same paths. The option needs no behaviour."""
    lookback = behaviour.lookback_months if behaviour else 0
    houses = sample.draw(settings.term_months, settings.paths, lookback, seed)
    payoffs, values, prices, curves = {}, {}, {}, {}
    for ltv in settings.starting_ltvs:
        _LOG.info("Pricing from an LTV of %g", ltv)
        book = Book(ltv, settings.rate, settings.term_months, houses)
        for product in PRODUCTS:
            payoffs[ltv, product], values[ltv, product] = value_option(product, book)
        if behaviour:
            prices[ltv], curves[ltv] = price_products(book, behaviour, settings.foreclosure_cost)
    tables = {
        "option_payoff": stack(payoffs, "starting_ltv", "product"),
        "option_value": stack(values, "starting_ltv", "product"),
    }
    if behaviour:
        tables |= {"prices": stack(prices, "starting_ltv"), "curves": stack(curves, "starting_ltv")}
    return tables


def price_pool(
    pool: pd.DataFrame,
    history: MacroHistory,
    behaviour: BandBehaviour,
    study: KabaiSettings,
    seed: int,
) -> Tables:
    """The pool's loans, each rewritten as every product on its present balance, rate and term.

    Each path takes one loan, with a chance in proportion to its balance, so that the means are
    shares of the pool's balance.
    """
    sample, settings = PriceSample.gather(history, study.prices), study.pricing
    levels = observed_levels(history, "hpi", pool.price_region, pool.month.to_numpy())
    debt = pool.balance + pool.junior_balance.fillna(0)
    ltv = (debt / (pool.value_per_index_point * levels)).to_numpy()
    weight = np.where(np.isfinite(ltv), pool.balance, 0.0)
    if not weight.any():
        return {}
    rng = stream(seed, "kabai", "pool")
    points = rng.permutation((np.arange(settings.paths) + 0.5) / settings.paths)
    rows = np.searchsorted(np.cumsum(weight), points * weight.sum())
    left = (pool.term_months - pool.age).clip(lower=1).to_numpy()[rows]
    houses = sample.draw(int(left.max()), settings.paths, behaviour.lookback_months, seed)
    book = Book(ltv[rows], pool.rate.to_numpy(float)[rows], left, houses)
    prices, _ = price_products(book, behaviour, settings.foreclosure_cost)
    about = {
        "loans": np.count_nonzero(weight),
        "loans_without_ltv": np.count_nonzero(weight == 0),
        "mean_ltv": book.ltv.mean(),
        "under_water": (book.ltv > 1).mean(),
        "mean_rate": book.rate.mean(),
    }
    return {"pool_prices": prices.drop(columns="exercised_payoff"), "pool": pd.DataFrame([about])}


def price_products(
    book: Book, behaviour: Behaviour, foreclosure_cost: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A row of costs and returns for each product, and its cumulative curves by month."""
    paths = book.houses.index.shape[1]
    edges = np.linspace(0, paths, min(_BATCHES, paths) + 1).astype(int)
    batches = [book.select(slice(*ends)) for ends in pairwise(edges)]

    def run(product: str, premium: float = 0.0) -> tuple[pd.DataFrame, FloatArray]:
        """The mean flows, and each batch's cash."""
        charged = (replace(batch, rate=batch.rate + premium) for batch in batches)
        parts = [expected_flows(product, batch, behaviour, foreclosure_cost) for batch in charged]
        mean = np.average(parts, axis=0, weights=np.diff(edges))
        return pd.DataFrame(mean, parts[0].index, parts[0].columns), np.array(
            [part.cash for part in parts]
        )

    runs = {product: run(product) for product in PRODUCTS}
    batch_irrs = {p: np.array([internal_rate(c) for c in cash]) for p, (_, cash) in runs.items()}
    target = internal_rate(runs["FRM"][0].cash)
    rows = []
    for product, (flows, _) in runs.items():
        irr = internal_rate(flows.cash)
        gaps = batch_irrs[product] - batch_irrs["FRM"]
        premium = _solve(lambda p, name=product: internal_rate(run(name, p)[0].cash), irr, target)
        returns = {
            "irr": irr,
            "irr_over_frm": irr - target,
            "irr_over_frm_error": gaps.std(ddof=1) / np.sqrt(len(gaps)),
            "rate_premium": premium,
            "irr_equation_21": internal_rate(flows.scheduled - total_cost(flows)),
        }
        rows.append({"product": product} | _costs(flows, float(np.mean(book.rate))) | returns)
    curves = {product: cumulative_curves(flows) for product, (flows, _) in runs.items()}
    return pd.DataFrame(rows), stack(curves, "product")


def value_option(product: str, book: Book) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The default option's mean payoff by month (equation 14), and its value under the best
    exercise (equation 15), discounted at the loan's rate along the resampled paths."""
    owed, value, index = book.schedule(product).owed, book.true_value, book.houses.index
    payoff = np.maximum(owed - value, 0)
    year_before = np.concatenate([np.ones_like(index[:12]), index[:-12]])
    states = (payoff, np.log(book.houses.own), np.log(index / year_before))
    paid = longstaff_schwartz(payoff, states, 1 / (1 + book.rate / 12), degree=2)
    by_month = {
        "month": np.arange(1, len(payoff) + 1),
        "payoff": payoff.mean(axis=1),
        "in_the_money": (payoff > 0).mean(axis=1),
    }
    summary = {"optimal_value": paid.mean(), "std_error": paid.std(ddof=1) / np.sqrt(len(paid))}
    return pd.DataFrame(by_month), pd.DataFrame([summary])


def _costs(flows: pd.DataFrame, rate: float) -> dict[str, float]:
    totals = flows.sum()
    discount = (1 + rate / 12) ** -flows.index.to_numpy(float)
    return {
        "default_rate": totals.default,
        "default_high_ltv": totals.default_high_ltv,
        **totals[[*LOSSES, "missed_interest"]],
        "payment_reductions": totals[REDUCTIONS].sum(),
        "total_cost": total_cost(flows).sum(),
        "exercised_payoff": flows.exercised_payoff @ discount,
    }


def _solve(irr_at: Callable[..., float], irr: float, target: float) -> float:
    """The premium at which the IRR is the target. IRR moves almost one for one with the rate, so
    the secant method from that guess needs few runs."""
    if not abs(target - irr) > 1e-12:
        return target - irr

    def gap(premium: float) -> float:
        return (irr_at(premium) if premium else irr) - target

    found = optimize.root_scalar(gap, x0=0.0, x1=target - irr, xtol=_PREMIUM_TOLERANCE, maxiter=20)
    return float(found.root) if found.converged else np.nan
