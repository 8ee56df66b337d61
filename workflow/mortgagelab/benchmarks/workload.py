"""A made-up pool in a made-up economy, shaped like the default job of Stein et al. (2011)."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from mortgagelab.config import resolve_config
from mortgagelab.factors.definitions import FACTORS, HAZARD_FACTORS
from mortgagelab.factors.loans import FactorBasis, describe_loans
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.model import HazardModel
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.model import EconomyModel, fit_economy
from mortgagelab.macro.readers import read_observations
from mortgagelab.months import parse_month, to_dates
from mortgagelab.resources import PROJECT
from mortgagelab.seeds import stream
from mortgagelab.simulation.blocks import PoolSimulator, past_of
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.pool import origination_pool
from mortgagelab.synthetic.economy import STATES, generate_economy
from mortgagelab.synthetic.macro_files import write_macro_files
from mortgagelab.tape.schema import LOAN_COLUMNS

_AS_OF = parse_month("2016-12")
_MODELS = PROJECT / "data" / "reference" / "reference-prime"
_SWING = 0.2  # of the log hazard, over the range of a factor that the reference model lacks


@dataclass(frozen=True)
class Workload:
    """Kept in a folder, so that a fresh process can take it up."""

    folder: Path

    @classmethod
    def create(cls, folder: Path, metros: int) -> Self:
        economy = generate_economy(1, metros)
        write_macro_files(economy, folder / "macro")
        observations = read_observations(sorted(map(str, folder.glob("macro/*"))))
        observations.to_parquet(folder / "history.parquet")
        fitted = fit_economy(MacroHistory(observations), _AS_OF, resolve_config({}).economy)
        fitted.save(folder / "economy.json")
        places = [*economy.metros.items(), *((None, state) for state in STATES)]
        pd.DataFrame(places, columns=["metro", "state"]).to_parquet(folder / "places.parquet")
        return cls(folder)

    def economy_model(self) -> EconomyModel:
        return EconomyModel.load(self.folder / "economy.json")

    def history(self) -> MacroHistory:
        return MacroHistory.load(self.folder / "history.parquet").until(_AS_OF)

    def pool(self, count: int) -> pd.DataFrame:
        """New 30-year loans, dealt out to every metro and state. A fifth are 5/1 hybrids."""
        random = stream(1, "benchmark pool")

        def pick(*values: Any) -> np.ndarray:
            return random.choice(np.array(values), count)

        history = self.history()
        places = pd.read_parquet(self.folder / "places.parquet")
        ltv = random.uniform(0.6, 0.97, count)
        premium = np.round(random.normal(0.003, 0.005, count) * 800) / 800
        columns = {
            **places.iloc[np.arange(count) % len(places)].to_dict("list"),
            "loan_id": np.arange(count).astype(str),
            "origination": to_dates([_AS_OF])[0],
            "first_payment": to_dates([_AS_OF + 1])[0],
            "term_months": 360,
            "original_balance": np.round(random.lognormal(12.2, 0.5, count), -3),
            "original_rate": history.monthly("mortgage_rate")[_AS_OF] + premium,
            "first_rate": np.nan,
            "last_period": pd.NaT,
            "original_ltv": ltv,
            "original_cltv": ltv + pick(0, 0, 0, 0.1),
            "fico": random.integers(620, 820, count),
            "dti": random.uniform(0.15, 0.5, count),
            "product": pick("frm", "frm", "frm", "frm", "arm"),
            "fixed_months": 60,
            "reset_months": 12,
            "margin": 0.0225,
            "initial_cap": 0.05,
            "periodic_cap": 0.02,
            "lifetime_cap": 0.05,
            "interest_only_months": pick(*[0] * 9, 120),
            "penalty_months": pick(0, 0, 0, 36),
            "mi_coverage": 0.25 * (ltv > 0.8),
            "occupancy": pick(*["owner"] * 8, "investor", "second_home"),
            "purpose": pick("purchase", "rate_refinance", "cash_out"),
            "property_type": pick(*["single_family"] * 4, "condo", "pud"),
            "documentation": pick("full", "full", "low"),
        }
        unknown = {n: None if kind == "VARCHAR" else np.nan for n, kind in LOAN_COLUMNS.items()}
        basis = FactorBasis.load(_MODELS / "factors.json")
        return origination_pool(describe_loans(pd.DataFrame(unknown | columns), history, basis))

    def simulator(self, pool: pd.DataFrame, paths: int, months: int) -> PoolSimulator:
        config = resolve_config({"simulation": {"paths": paths, "horizon_months": months}})
        past = past_of(pool, self.history())
        return PoolSimulator(pool, past, full_models(), config.simulation, config.insurance)


def full_models() -> LoanModels:
    """The reference prime models, with a weak term for each factor that a hazard lacks."""

    def filled(model: HazardModel) -> HazardModel:
        present = {term.factor for term in model.all_terms}
        ranges = {n: (FACTORS[n].low, FACTORS[n].high) for n in HAZARD_FACTORS if n not in present}
        terms = [
            Term.linear(name, _SWING / (high - low), (low + high) / 2)
            for name, (low, high) in ranges.items()
        ]
        return model.model_copy(update={"terms": [*model.terms, *terms]})

    models = LoanModels.load(_MODELS)
    return replace(models, default=filled(models.default), prepay=filled(models.prepay))
