"""Box 1 of Stein et al. (2011) in plain NumPy: the engine's oracle in tests and its peer in
benchmarks. It draws every month, every move through arrears and every sale."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.arrays import BoolArray, FloatArray, IntArray
from mortgagelab.config.insurance import InsuranceSettings, PrimaryInsurance
from mortgagelab.contracts.adjustable import reset_rate, resets_after
from mortgagelab.contracts.amortisation import scheduled_principal
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans
from mortgagelab.hazards import arrears
from mortgagelab.hazards.arrears import ARREARS_MONTHS, DEFAULTS, PREPAYS
from mortgagelab.hazards.model import exit_probabilities
from mortgagelab.macro.economy import Economy
from mortgagelab.severity import sale
from mortgagelab.severity.insurance import cover_terms, primary_payment
from mortgagelab.severity.model import SeverityModel
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.projection import ProjectedMonth, log_adjustment
from mortgagelab.simulation.starting import start_loans


@dataclass(frozen=True)
class PlainMonth:
    step: ProjectedMonth  # of a loan that is not late
    model: arrears.ArrearsModel
    is_last: BoolArray

    def moves(self, rows: IntArray, behind: IntArray) -> FloatArray:
        """[loan, payments behind a month later | PREPAYS | DEFAULTS], for some late loans."""
        now, default = self.step.situation, self.step.default[rows]
        ltv = compute_factor("combined_ltv", now)[rows].clip(*arrears.LTV_RANGE)
        relief = np.exp(self.model.ltv_slope * (arrears.TYPICAL_LTV - ltv))[:, None]
        odds = self.model.transitions()[self.is_last[rows].astype(int), behind]
        columns = np.arange(DEFAULTS + 1)
        odds *= np.where((columns < behind[:, None]) | (columns == PREPAYS), relief, 1)
        odds[:, PREPAYS] *= now.loans["prepay_multiplier"][rows]
        odds[:, DEFAULTS] *= now.loans["default_multiplier"][rows]
        chances = odds * ((1 - default) / odds.sum(axis=1))[:, None]
        chances[:, DEFAULTS] += default
        return chances


def plain_months(
    pool: Loans, economy: Economy, models: LoanModels, months: int, path: IntArray | int = 0
) -> Iterator[PlainMonth]:
    """`pool` has been through `start_loans`."""
    balance, rate, balloon = pool["balance"], pool["rate"], models.arrears.balloon
    hazards = {"default": models.default, "prepay": models.prepay}
    strata = {
        name: model.strata(pool["fixed_months"], pool["penalty_months"])
        for name, model in hazards.items()
    }
    for elapsed in range(min(months, int(pool["remaining"].max()))):
        month, age = pool["month"] + elapsed, pool["age"] + elapsed
        resets = resets_after(age, pool["fixed_months"], pool["reset_months"])
        if resets.any():
            index = economy.index_rate[
                (month - economy.first_month).clip(max=economy.months - 1), path
            ]
            cap = np.where(age == pool["fixed_months"], pool["initial_cap"], pool["periodic_cap"])
            rate = np.where(
                resets, reset_rate(rate, index, pool["margin"], cap, pool["ceiling"]), rate
            )
        now = Situation(pool, economy, month, age, balance, rate, path)
        factor = cache(partial(compute_factor, now=now))
        default, prepay = (
            np.exp(
                model.log_hazard(factor, strata[name], age + 1)
                + log_adjustment(pool, model, name, elapsed)
            )
            for name, model in hazards.items()
        )
        if elapsed < ARREARS_MONTHS:
            default = default * np.exp(pool["default_by_past"])
        running, is_last = elapsed < pool["remaining"], elapsed == pool["remaining"] - 1
        if (due := is_last & pool["balloon"]).any():
            refinanced = special.expit(
                (balloon.even_at_ltv - factor("combined_ltv")) / balloon.ltv_width
            )
            default -= due * pool["default_multiplier"] * np.log((1 - balloon.least) * refinanced)
        default = np.where(pool["in_default"], 1e9, default)
        principal = scheduled_principal(
            balance - pool["deferred_balance"],
            rate,
            pool["amortising"] - elapsed,
            now.interest_only,
        )
        principal = running * np.where(is_last, balance, principal)
        chances = exit_probabilities(running * default, running * prepay)
        yield PlainMonth(ProjectedMonth(now, running, *chances, principal), models.arrears, is_last)
        balance = balance - principal


def plain_losses(
    now: Situation, model: SeverityModel, terms: PrimaryInsurance, normal: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """For defaults with given draws: the loss, what insurance pays, and the chance of a cure."""
    loans, senior = now.loans, now.loans["senior_balance"]
    score = model.engine_score(partial(compute_factor, now=now))
    if parts := model.sale:
        in_default = np.maximum(loans["missed"] - loans["missed_at_default"], 0)
        months = loans["missed_at_default"] + in_default + 1 + loans["sale_months"]
        growth = (1 + now.rate / 12) ** months
        costs = months * (parts.monthly_cost + parts.monthly_cost_share * (now.balance + senior))
        owed = (now.balance - loans["deferred_balance"]) * growth + loans["deferred_balance"]
        value = 1 / now.ltv_per_unit_at_sale
        discount = parts.discount * (value / sale.TYPICAL_VALUE) ** -parts.discount_elasticity
        left = value * np.exp(-discount - parts.dispersion * (score + normal)) - costs
        loss = np.maximum(owed - np.where(senior > 0, (left - senior * growth).clip(0), left), 0)
        claim = owed + costs * (senior == 0)
        cure = special.expit(parts.cure_log_odds - parts.cure_monthly_decline * in_default)
    else:
        severity = model.at_score(score + model.sigma * normal)
        base = loans["original_balance"] if model.share_of == "original_balance" else now.balance
        loss = np.minimum(severity * (base + senior), base * np.maximum(severity, 1))
        claim, cure = now.balance * (1 + terms.claim_costs), np.array(model.cure_share)
    loss, elapsed = loss * loans["severity_multiplier"], now.age - loans["age"]
    fell_behind = np.where(
        (loans["missed"] > 0) & (elapsed < ARREARS_MONTHS),
        loans["age"] - loans["missed"],
        np.maximum(now.age - loans["missed_at_default"], loans["age"]),
    )
    cover = loans["cover"] * (fell_behind < loans["insured_until"])
    paid = np.where(cover >= 1, loss, primary_payment(claim, loss, cover))
    return loss, paid, cure * loans["curable"]


def simulate_reference(
    pool: pd.DataFrame,
    economy: Economy,
    models: LoanModels,
    months: int,
    insurance: InsuranceSettings,
    random: np.random.Generator,
) -> pd.DataFrame:
    """Defaults, prepayments and loss on each of the economy's paths. No frailty, no pool policy."""
    return simulate_loans(Loans.locate(pool, economy), economy, models, months, insurance, random)


def simulate_loans(
    pool: Loans,
    economy: Economy,
    models: LoanModels,
    months: int,
    insurance: InsuranceSettings,
    random: np.random.Generator,
) -> pd.DataFrame:
    if insurance.pool.limit:
        raise ValueError("The reference has no pool insurance.")
    loans = start_loans(pool, models.severity, models.arrears)
    loans = loans.assign(**cover_terms(loans, insurance.primary))
    totals = np.zeros((economy.paths, 3))
    for path in range(economy.paths):
        running, behind = np.ones(len(pool), bool), loans["behind"].copy()
        for elapsed, month in enumerate(plain_months(loans, economy, models, months, path)):
            step, u = month.step, random.random(len(pool))
            running &= step.before_maturity
            defaults, exits = u < step.default, u < step.default + step.prepay
            if elapsed < ARREARS_MONTHS and len(late := np.flatnonzero(running & (behind > 0))):
                totals_to = month.moves(late, behind[late]).cumsum(axis=1)
                behind[late] = (u[late, None] > totals_to[:, :-1]).sum(axis=1)
                defaults[late], exits[late] = behind[late] == DEFAULTS, behind[late] >= PREPAYS
            rows, now = np.flatnonzero(running & defaults), step.situation
            state = {name: getattr(now, name)[rows] for name in ("month", "age", "balance", "rate")}
            defaulted = replace(now, loans=loans.take(rows), **state)
            normal, (cured, rescinded) = (
                random.normal(size=len(rows)),
                random.random((2, len(rows))),
            )
            loss, paid, cure = plain_losses(defaulted, models.severity, insurance.primary, normal)
            net = (cured >= cure) * (loss - paid * (rescinded >= defaulted.loans["rescission"]))
            totals[path] += len(rows), (running & exits).sum() - len(rows), net.sum()
            running &= ~exits
    return pd.DataFrame(totals, columns=["defaults", "prepayments", "loss"])
