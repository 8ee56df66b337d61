"""The assistance policies on a real pool, under its fitted default and prepayment hazards."""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.ekhaus import Assistance, EkhausSettings
from mortgagelab.errors import notice
from mortgagelab.factors.loans import Loans
from mortgagelab.macro.economy import Economy
from mortgagelab.seeds import stream
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import months_to_maturity, project
from mortgagelab.studies.ekhaus.claims import value_for_money
from mortgagelab.studies.ekhaus.engine import Policy, simulate_assistance
from mortgagelab.studies.ekhaus.experiments import budget_of
from mortgagelab.studies.ekhaus.pools import Waits

_LARGEST_PROBABILITY = 1 - 1e-12


@dataclass(frozen=True)
class MonthlyHazards:
    """Hazards are [infusions so far, loan, month], each accumulated to the start of its month,
    with one more column for the end of the last."""

    balance: FloatArray
    payment: FloatArray
    default: FloatArray
    prepay: FloatArray
    maturity: IntArray  # months from the start

    @classmethod
    def from_models(
        cls,
        pool: pd.DataFrame,
        economy: Economy,
        models: LoanModels,
        assistance: Assistance,
        months: int,
        redefault_multiplier: float = 1.0,
    ) -> Self:
        """A loan with n infusions has the hazards of one that started n infusions lower."""
        loans = Loans.locate(pool, economy)
        first = next(project(loans, economy, models, 1))
        balance = loans["balance"]
        payment = first.principal + balance * first.situation.rate / 12
        default, prepay = np.zeros((2, assistance.max_infusions + 1, len(pool), months + 1))
        for count in range(assistance.max_infusions + 1):
            lower = np.maximum(balance - count * assistance.payments_per_infusion * payment, 0)
            helped = Loans.locate(pool.assign(balance=lower), economy)
            for month, step in enumerate(project(helped, economy, models, months), 1):
                defaults = np.minimum(step.default, _LARGEST_PROBABILITY)
                prepays = np.minimum(step.prepay / (1 - defaults), _LARGEST_PROBABILITY)
                default[count, :, month] = -np.log1p(-defaults)
                prepay[count, :, month] = -np.log1p(-prepays)
        default[1:] *= redefault_multiplier
        maturity = months_to_maturity(loans)
        return cls(balance, payment, default.cumsum(-1), prepay.cumsum(-1), maturity)

    def wait(
        self, loans: IntArray, since: FloatArray, infusions: int, rng: np.random.Generator
    ) -> Waits:
        relative, to_prepay = rng.standard_exponential((2, len(loans)))
        default = _reach(self.default[infusions], loans, since, relative)
        prepay = _reach(self.prepay[infusions], loans, since, to_prepay)
        # As in the simulation, a loan prepays only in a month in which it does not default.
        paid_off = np.minimum(np.floor(prepay) + 1, self.maturity[loans]) - 1e-9
        return Waits(np.minimum(default, paid_off) - since, relative, paid_off < default)

    def expected_default_share(self) -> float:
        """With no assistance."""
        running = np.exp(-self.default[0] - self.prepay[0])[:, :-1]
        return float((running * -np.expm1(-np.diff(self.default[0]))).sum(1).mean())


def _reach(totals: FloatArray, loans: IntArray, since: FloatArray, more: FloatArray) -> FloatArray:
    """When each loan's accumulated hazard has grown by `more`; infinity if it never does."""
    month = np.minimum(since.astype(int), totals.shape[1] - 2)
    low, high = totals[loans, month], totals[loans, month + 1]
    target = low + (since - month) * (high - low) + more
    due = np.flatnonzero(target < totals[loans, -1])
    loans, target = loans[due], target[due]
    month = (totals[loans] > target[:, None]).argmax(1) - 1
    low, high = totals[loans, month], totals[loans, month + 1]
    time = np.full(len(since), np.inf)
    time[due] = month + (target - low) / (high - low)
    return time


def median_path(economy: Economy) -> Economy:
    series = {field.name: getattr(economy, field.name) for field in fields(economy)}
    medians = {n: np.median(v, -1, keepdims=True) for n, v in series.items() if np.ndim(v) > 1}
    return replace(economy, **medians)


def sample_loans(pool: pd.DataFrame, settings: EkhausSettings) -> pd.DataFrame:
    size = settings.own_pool.max_loans
    if len(pool) <= size:
        return pool
    notice(f"The assistance policies run on a sample of {size:,} of the {len(pool):,} loans.")
    return pool.sample(size, random_state=stream(settings.seed, "assistance sample"))


def compare_policies(pool: MonthlyHazards, settings: EkhausSettings) -> pd.DataFrame:
    """Few real pools ever lose 37% of their loans, so each threshold lets a share of the pool's
    own expected defaults pass. The paper's threshold is tried too."""
    own, expected = settings.own_pool, pool.expected_default_share()
    thresholds = {settings.claimed_threshold, *(1 - share * expected for share in own.wait_for)}
    policies = [
        Policy(threshold, policy, budget_of(settings))
        for policy in ("base", "probabilistic")
        for threshold in sorted(thresholds)
    ]
    outcomes = simulate_assistance(
        pool, policies, settings.assistance, settings.horizon_months, own.iterations, settings.seed
    )
    table = value_for_money(outcomes.summary, ["policy"])
    table.insert(2, "waited_for", (1 - table.threshold) / (expected or np.nan))
    return table.assign(
        loans=len(pool.balance), balance=pool.balance.sum(), expected_default_share=expected
    )
