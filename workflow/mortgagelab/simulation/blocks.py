"""Simulate a pool on one block of paths: exits from the kernel, then losses."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.insurance import InsuranceSettings
from mortgagelab.config.simulation import SimulationSettings
from mortgagelab.errors import InputError
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import Loans, history_for
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.macro.paths import BLOCK_PATHS
from mortgagelab.seeds import stream
from mortgagelab.simulation import kernel
from mortgagelab.simulation.engine import economy_arrays
from mortgagelab.simulation.kernel_inputs import KernelPool
from mortgagelab.simulation.losses import Defaults, DrawnLosses, Settler
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.readings import series_of
from mortgagelab.simulation.starting import start_loans
from mortgagelab.simulation.uncertainty import MODELS, ModelErrors, common_draws, sample_loan_months

CASH_FLOWS = (*kernel.FLOWS, "default", "recovery", "loss")
MAX_LOAN_PATHS = 10**10  # a hundred times the 10,000 loans on 10,000 paths of Stein et al.
_CHUNK_LOANS = 2048  # bounds the work arrays, and the rounding in the kernel's float32 totals


@dataclass(frozen=True)
class BlockResult:
    # One entry for each default: the loan's row in the pool, the path within the block, the
    # month counted from 0, and the balance
    loan: IntArray
    path: IntArray
    month: IntArray
    balance: FloatArray
    losses: DrawnLosses
    prepaid: np.ndarray  # [loan, path], true or false
    # [path, month, CASH_FLOWS] in money. A default's recovery and loss come at its liquidation,
    # which may be after the horizon.
    cash_flows: FloatArray
    index_rate: FloatArray | None = None  # [path, month], at each month's start


class PoolSimulator:
    """A pool that starts in one month, with its models. Threads may share it.

    Without `errors`, the models' coefficients are taken as known.
    """

    def __init__(
        self,
        pool: pd.DataFrame,
        past: Economy,
        models: LoanModels,
        settings: SimulationSettings,
        insurance: InsuranceSettings,
        errors: ModelErrors | None = None,
    ) -> None:
        if (pool.month != past.last_month).any():
            raise ValueError("Every loan must start in the last month of the past economy.")
        if len(pool) * settings.paths > MAX_LOAN_PATHS:
            raise InputError(
                f"{len(pool):,} loans on {settings.paths:,} paths is over the limit of "
                f"{MAX_LOAN_PATHS:,} for their product. Set simulation.paths to "
                f"{MAX_LOAN_PATHS // len(pool):,} or fewer."
            )
        self.pool = start_loans(Loans.locate(pool, past), models.severity, models.arrears)
        self.past, self.models = past, models
        self.settings, self.insurance = settings, insurance
        self.balance = float(pool.balance.sum())
        # The economy must run on until the last default's house is sold.
        to_sale = self.pool["sale_months"].max(initial=JUDICIAL_LIQUIDATION_MONTHS)
        self.months = settings.horizon_months + int(to_sale)
        # Neighbours share their region's series while it is in cache.
        self._order = np.lexsort((self.pool["labour_row"], self.pool["price_row"]))
        inputs = KernelPool.build(self.pool.take(self._order), past, models)
        self._inputs = kernel.in_single_precision(*vars(inputs).values())
        self._settler = Settler(self.pool, past, models.severity, insurance.primary)
        self.errors = errors if settings.parameter_uncertainty else None
        self._sample = sample_loan_months(self.pool, settings.horizon_months)

    def run_block(
        self, economy: Economy, block: int, common: FloatArray | None = None
    ) -> BlockResult:
        """`economy` is the past followed by `months` more, on BLOCK_PATHS paths. `common` takes
        the place of the block's `common_draws`."""
        if (
            economy.paths != BLOCK_PATHS
            or economy.months < self.past.months + self.settings.horizon_months
        ):
            raise ValueError(f"The economy must cover the horizon, on {BLOCK_PATHS} paths.")
        common = common_draws(self.settings.seed, block) if common is None else common
        spreads = np.zeros((len(MODELS), BLOCK_PATHS))
        if self.errors:
            spreads = self.errors.spreads(self._sample, self.models, economy)
        moves = spreads * common[1:]
        multiples = np.exp(moves - spreads**2 / 2)[:2]  # of the hazards, with a mean of 1
        defaults, prepaid, flows = self._run_kernel(economy, block, common[0], multiples)
        random = stream(self.settings.seed, "losses", block)
        shift = moves[2, defaults.path]
        losses = self._settler.draw(defaults, economy, self.insurance, self.balance, random, shift)
        loan, path, elapsed, balance, _ = vars(defaults).values()

        def booked(month: IntArray, amount: FloatArray) -> FloatArray:
            totals = np.bincount(path * self.months + month, amount, BLOCK_PATHS * self.months)
            return totals.reshape(BLOCK_PATHS, self.months)

        cash_flows = np.zeros((BLOCK_PATHS, self.months, len(CASH_FLOWS)))
        cash_flows[:, : len(flows), : len(kernel.FLOWS)] = flows.transpose(2, 0, 1)
        sold = elapsed + self.pool["sale_months"][loan]
        cash_flows[..., -3] = booked(elapsed, balance)
        cash_flows[..., -2] = booked(sold, balance - losses.net)
        cash_flows[..., -1] = booked(sold, losses.net)
        index = economy.index_rate.take(
            np.arange(self.months) + self.past.months - 1, 0, mode="clip"
        )
        return BlockResult(loan, path, elapsed, balance, losses, prepaid, cash_flows, index.T)

    def path_losses(self, result: BlockResult) -> FloatArray:
        """As shares of the pool's balance."""
        return np.bincount(result.path, result.losses.net, BLOCK_PATHS) / self.balance

    def _run_kernel(
        self, economy: Economy, block: int, frailty: FloatArray, multiples: FloatArray
    ) -> tuple[Defaults, BoolArray, FloatArray]:
        """The defaults, who prepaid, and the flows."""
        (loans, *others), seed = self._inputs, self.settings.seed
        series = series_of(*economy_arrays(economy))
        prepaid, parts = np.empty((len(self.pool), BLOCK_PATHS), bool), []
        flows = np.zeros((self.settings.horizon_months, len(kernel.FLOWS), BLOCK_PATHS))
        random, correlation, monthly = stream(seed, "exits", block), self.settings.frailty, None
        if correlation and self.settings.frailty_drawn == "monthly":
            normals = stream(seed, "monthly frailty", block).standard_normal(flows.shape[::2])
            correlation, monthly = 0.0, (correlation, normals)
        for first in range(0, len(self.pool), _CHUNK_LOANS):
            chunk = slice(first, first + _CHUNK_LOANS)
            rows = self._order[chunk]
            exits = np.empty((4, len(rows), BLOCK_PATHS), np.float32)
            clocks = draw_clocks(random, len(rows), frailty, correlation)
            clocks /= multiples.astype(np.float32)
            inputs: Any = loans[chunk], *others
            flows += kernel.find_exits(inputs, series, len(flows), clocks, exits, monthly)
            prepaid[rows] = exits[0] == kernel.PREPAID
            places = np.flatnonzero(exits[0] == kernel.DEFAULTED)
            row, path = np.divmod(places, BLOCK_PATHS)
            parts.append((rows[row] * BLOCK_PATHS + path, *exits[1:].reshape(3, -1)[:, places]))
        places, month, balance, rate = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(places)
        defaults = Defaults(
            *np.divmod(places[order], BLOCK_PATHS),
            month[order].astype(np.int64),
            balance[order].astype(float),
            rate[order].astype(float),
        )
        return defaults, prepaid, flows


def past_of(pool: pd.DataFrame, history: MacroHistory) -> Economy:
    """The economy of a pool's regions, as it was known in the month that the pool starts in."""
    month = int(pool.month.max())
    return history_for(pool, history.until(month), month, month)


def draw_clocks(
    random: np.random.Generator, loans: int, frailty: FloatArray, correlation: float
) -> FloatArray:
    """[loan, (default, prepay), path]: the cumulative hazard at which each exit happens.

    Frailty (section 2.13) joins the default clocks of a path in a Gaussian copula, which leaves
    every loan's own default probability as it was.
    """
    clocks = random.standard_exponential((loans, 2, len(frailty)), np.float32)
    if correlation:
        own = random.standard_normal((loans, len(frailty)))
        latent = np.sqrt(correlation) * frailty + np.sqrt(1 - correlation) * own
        clocks[:, 0] = -np.log(special.ndtr(-latent))
    # A float32 draw can be exactly zero, which even a hazard of zero would run down.
    return np.maximum(clocks, np.float32(1e-20), out=clocks)
