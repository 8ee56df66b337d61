"""Small made-up pools, economies and models."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mortgagelab.config import resolve_config
from mortgagelab.factors.loans import FactorBasis, describe_loans, history_for
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.months import parse_month, to_dates
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.model import SeverityModel
from mortgagelab.simulation.blocks import PoolSimulator
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.tape.schema import LOAN_COLUMNS

START = parse_month("2005-12")
BASIS = FactorBasis(specification="prime", market_spread=0, judicial_states=["FL"])
LEVELS = {"hpi": 100.0, "unemployment": 0.05, "mortgage_rate": 0.06, "treasury_10y": 0.04}
TERMS = {
    "term_months": 360,
    "original_balance": 200_000.0,
    "original_rate": 0.06,
    "first_rate": 0.06,
    "original_ltv": 0.8,
    "original_cltv": 0.8,
    "fico": 700.0,
    "state": "CA",
    "product": "frm",
}


def make_history(**paths):
    """Flat series for the nation, CA and FL; or, by keyword, a function of months since START."""
    months = np.arange(START - 60, START + 61)
    frames = [
        pd.DataFrame({"series": series, "region": region, "month": months, "name": ""}).assign(
            value=paths[series](months - START) if series in paths else level
        )
        for series, level in LEVELS.items()
        for region in (("US", "CA", "FL") if series in ("hpi", "unemployment") else ("US",))
    ]
    return MacroHistory(pd.concat(frames, ignore_index=True))


def make_pool(count=1, history=None, basis=BASIS, **columns):
    """New loans whose first payment is due in the month after START."""
    unknown = {name: None if kind == "VARCHAR" else np.nan for name, kind in LOAN_COLUMNS.items()}
    dates = {"origination": to_dates([START])[0], "first_payment": to_dates([START + 1])[0]}
    dates["last_period"] = pd.NaT
    ids = {"loan_id": [f"L{number}" for number in range(count)]}
    loans = pd.DataFrame(unknown | TERMS | dates | ids | columns)
    return origination_pool(describe_loans(loans, history or make_history(), basis))


def constant_models(default, prepay, severity=0.4):
    return LoanModels(
        HazardModel(baselines={"fixed": [default]}),
        HazardModel(baselines={"fixed": [prepay]}),
        SeverityModel(distribution=Beta.from_moments(severity, 0.2), cure_share=0),
    )


def with_terms(model, **coefficients):
    terms = [Term.linear(name, *pair) for name, pair in coefficients.items()]
    return model.model_copy(update={"terms": [*model.terms, *terms]})


def make_simulator(pool, models, months, insurance=None, **simulation):
    config = resolve_config(
        {"simulation": {"horizon_months": months, **simulation}, "insurance": insurance}
    )
    past = history_for(pool, make_history(), START, START)
    return PoolSimulator(pool, past, models, config.simulation, config.insurance)


def wandering_economy(simulator, volatility=1.0, seed=0):
    """The simulator's past, continued by random walks on a block of paths."""
    random, past = np.random.default_rng(seed), simulator.past

    def walk(values, step):
        moves = random.normal(
            0, volatility * step, (*values.shape[:-2], simulator.months, BLOCK_PATHS)
        )
        future = values[..., -1:, :] * np.exp(moves.cumsum(axis=-2))
        return np.concatenate([values.repeat(BLOCK_PATHS, axis=-1), future], axis=-2)

    return replace(
        past,
        prices=walk(past.prices, 0.02),
        unemployment=walk(past.unemployment, 0.05),
        mortgage_rate=walk(past.mortgage_rate, 0.05),
        index_rate=walk(past.index_rate, 0.06),
        treasury_10y=walk(past.treasury_10y, 0.03),
    )
