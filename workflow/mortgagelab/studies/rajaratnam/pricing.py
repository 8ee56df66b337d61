"""Section 3's simulation: rates, defaults, pool cash flows and the tranches' prices."""

from typing import Literal

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, Numeric
from mortgagelab.config.rajaratnam import Assumptions, RajaratnamSettings
from mortgagelab.deals.pool_flows import Collateral, project_pool
from mortgagelab.deals.speeds import monthly_rate, psa_cpr, richard_roll_cpr
from mortgagelab.deals.valuation import value_notes
from mortgagelab.deals.waterfall import plain_deal
from mortgagelab.macro.cir import CIR
from mortgagelab.risk.one_factor import conditional_pd, copula_default_rates
from mortgagelab.seeds import stream
from mortgagelab.studies.rajaratnam.literal import printed_long_rate, printed_prices

TOTAL = "total"
DefaultModel = Literal["basel", "copula"]
_BLOCK = 2000  # iterations at a time, which bounds the memory


def simulate_prices(
    study: RajaratnamSettings,
    assumed: Assumptions,
    model: DefaultModel,
    iterations: int,
    literal: bool = False,
) -> pd.DataFrame:
    """A row for each iteration, and a column for each tranche and their total. All models and
    assumptions share the same interest rate shocks. `literal` keeps the misprinted formulas."""
    blocks = [
        _price_block(study, assumed, model, literal, block, min(_BLOCK, iterations - first))
        for block, first in enumerate(range(0, iterations, _BLOCK))
    ]
    prices = pd.DataFrame(np.hstack(blocks).T, columns=[note.name for note in study.tranches])
    return prices.assign(**{TOTAL: prices.sum(axis=1)})


def _price_block(
    study: RajaratnamSettings,
    assumed: Assumptions,
    model: DefaultModel,
    literal: bool,
    block: int,
    paths: int,
) -> FloatArray:
    def normals(purpose: str, months: int) -> FloatArray:
        random = stream(study.seed, "rajaratnam", purpose, block)
        return random.standard_normal((months, paths))

    months = assumed.term_months
    cir = CIR(
        speed=study.reversion_speed, mean=assumed.long_run_rate, volatility=assumed.volatility
    )
    short = np.full((months, paths), assumed.initial_rate)
    for month, shock in enumerate(normals("rates", months - 1)):
        short[month + 1] = cir.advance_euler(short[month], 1 / 12, shock)
    if literal:
        long = printed_long_rate(short, assumed.long_rate_years, cir.speed, cir.volatility)
    else:
        long = cir.zero_yield(short, assumed.long_rate_years)
    gap = study.coupon - long

    def prepayment(month: int, pool_factor: FloatArray) -> Numeric:
        if assumed.psa_speed is not None:
            return monthly_rate(psa_cpr(month + 1, assumed.psa_speed))
        season = assumed.first_month - 1 + month
        return monthly_rate(richard_roll_cpr(month + 1, season, gap[month], pool_factor))

    curve = study.default_rate * (np.arange(months) < (assumed.last_default_month or months))
    if model == "basel":
        curve = curve[:, None] / assumed.default_months
        defaults = conditional_pd(curve, study.correlation, normals(model, months))
    else:
        curve = curve / assumed.copula_default_months
        defaults = copula_default_rates(curve, study.correlation, normals(model, 1)[0])
    discount = np.exp(-short.cumsum(axis=0) / 12) if assumed.discounting == "short_rate" else None
    if literal:
        flat = (1 + study.risk_free_rate / 12) ** -np.arange(1.0, months + 1)
        sizes = [study.balance * note.share for note in study.tranches]
        discount = flat if discount is None else discount
        return printed_prices(sizes, study.coupon, defaults, prepayment, discount)
    pool = Collateral.level_pay(study.balance, study.coupon, months, assumed.severity)
    flows = project_pool(pool, defaults, prepayment, survivors_prepay=True)
    return value_notes(plain_deal(study.tranches, study.risk_free_rate), flows, discount).value
