"""From defaults to losses: severity, then primary insurance, then the pool policy."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import InsuranceSettings, PrimaryInsurance
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.hazards.arrears import ArrearsModel
from mortgagelab.macro.economy import Economy
from mortgagelab.severity.insurance import pool_payments
from mortgagelab.severity.model import SeverityModel
from mortgagelab.simulation import kernel
from mortgagelab.simulation.kernel_inputs import KernelClaims
from mortgagelab.simulation.starting import start_loans

_CHUNK_DEFAULTS = 2**18  # bounds the work arrays of a large pool


@dataclass(frozen=True)
class DrawnLosses:
    """In money, one for each default."""

    gross: FloatArray
    primary_insurance: FloatArray
    pool_insurance: FloatArray

    @property
    def net(self) -> FloatArray:
        return np.maximum(self.gross - self.primary_insurance - self.pool_insurance, 0)


@dataclass(frozen=True)
class Defaults:
    """Each default's row in the pool, its path, its month counted from 0, its balance and rate."""

    loan: IntArray
    path: IntArray
    elapsed: IntArray
    balance: FloatArray
    rate: FloatArray

    def __getitem__(self, rows: slice) -> "Defaults":
        return Defaults(*(values[rows] for values in vars(self).values()))


class Settler:
    """Settles the defaults of a pool that has been through `start_loans`."""

    def __init__(
        self, pool: Loans, past: Economy, model: SeverityModel, terms: PrimaryInsurance
    ) -> None:
        self._pool, self._model = pool, model
        self._inputs = KernelClaims.build(Situation.at_start(pool, past), model, terms)

    def settle(
        self,
        defaults: Defaults,
        economy: Economy,
        normal: FloatArray | None = None,
        shift: FloatArray | float = 0.0,
    ) -> dict[str, FloatArray]:
        """kernel.SETTLED: at the draws `normal`, or else expected. `shift` adds to the score."""
        loans, count = self._pool.take(defaults.loan), len(defaults.loan)
        month, age = loans["month"] + defaults.elapsed, loans["age"] + defaults.elapsed
        now = Situation(loans, economy, month, age, defaults.balance, defaults.rate, defaults.path)
        score = np.zeros(count) + shift + self._model.engine_score(partial(compute_factor, now=now))
        settled = np.zeros((len(kernel.SETTLED), count))
        kernel.settle_defaults(
            self._inputs.claims,
            *(np.array(a, np.int64) for a in (defaults.loan, defaults.elapsed)),
            *(np.array(a, float) for a in (now.balance, now.rate, 1 / now.ltv_per_unit_at_sale)),
            score,
            np.zeros(0) if normal is None else normal,
            self._inputs.severity,
            settled,
        )
        return dict(zip(kernel.SETTLED, settled, strict=True))

    def draw(
        self,
        defaults: Defaults,
        economy: Economy,
        insurance: InsuranceSettings,
        pool_balance: float,
        random: np.random.Generator,
        shift: FloatArray | float = 0.0,
    ) -> DrawnLosses:
        count, policy = len(defaults.loan), insurance.pool
        gross, primary, claims, pooled = (np.zeros(count) for _ in range(4))
        for first in range(0, count, _CHUNK_DEFAULTS):
            rows = slice(first, first + _CHUNK_DEFAULTS)
            some = defaults[rows]
            normal = random.standard_normal(len(some.loan))
            cure_draw, primary_draw, pool_draw = random.random((3, len(normal)))
            settled = self.settle(some, economy, normal, np.broadcast_to(shift, count)[rows])
            sold, paid = cure_draw >= settled["cure"], settled["gross"] - settled["net"]
            rescinded = (paid > 0) & (primary_draw < self._inputs.claims["rescission"][some.loan])
            gross[rows], primary[rows] = sold * settled["gross"], (sold & ~rescinded) * paid
            claimed = np.minimum(gross[rows] - primary[rows], policy.loan_limit * some.balance)
            claims[rows] = claimed * (~rescinded & (pool_draw >= policy.rescission))
        if policy.limit:
            order = np.argsort(self._pool["month"][defaults.loan] + defaults.elapsed, kind="stable")
            pooled[order] = pool_payments(claims[order], defaults.path[order], pool_balance, policy)
        return DrawnLosses(gross, primary, pooled)


def settler_of(
    defaults: Situation,
    model: SeverityModel,
    terms: PrimaryInsurance,
    arrears: ArrearsModel | None = None,
) -> tuple[Settler, Defaults]:
    """For loans that default where they stand. Those of no pool count as clean until then."""
    loans, count = defaults.loans, len(defaults.balance)
    state = {
        name: np.broadcast_to(getattr(defaults, name), count)
        for name in ("month", "age", "balance", "rate")
    }
    arrears = arrears or ArrearsModel.reference()
    if "month" not in loans:
        lead = arrears.default_payments - 1
        earlier = {name: state[name] - lead for name in ("month", "age")}
        loans = loans.assign(**state | earlier, delinquency=np.full(count, np.nan))
    loans = start_loans(loans, model, arrears)
    path, elapsed = np.broadcast_to(defaults.path, count), state["age"] - loans["age"]
    events = Defaults(np.arange(count), path, elapsed, state["balance"], state["rate"])
    return Settler(loans, defaults.economy, model, terms), events


def draw_losses(
    defaults: Situation,
    model: SeverityModel,
    insurance: InsuranceSettings,
    pool_balance: float,
    random: np.random.Generator,
) -> DrawnLosses:
    settler, events = settler_of(defaults, model, insurance.primary)
    return settler.draw(events, defaults.economy, insurance, pool_balance, random)


def expected_losses(
    defaults: Situation, model: SeverityModel, terms: PrimaryInsurance
) -> FloatArray:
    """In money, after primary insurance. A pool policy, which ties loans together, is left out."""
    settler, events = settler_of(defaults, model, terms)
    return settler.settle(events, defaults.economy)["expected_net"]
