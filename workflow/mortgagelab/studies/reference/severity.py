"""Calibrate the parts of a loss to what Fannie Mae and Freddie Mac have published.

The sample's loans that became 180 days late are given dates by the hazard models. The engine then
settles them along history, and the parts are chosen to bring its totals near the published ones.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.factors.definitions import Situation, compute_factor
from mortgagelab.factors.loans import Loans, history_for
from mortgagelab.hazards.arrears import MOST_PAYMENTS
from mortgagelab.macro.economy import Economy
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import to_months, year_of
from mortgagelab.seeds import stream
from mortgagelab.severity.model import SeverityModel
from mortgagelab.severity.sale import TYPICAL_VALUE, SaleModel
from mortgagelab.simulation.engine import expect
from mortgagelab.simulation.losses import Defaults, Settler
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.starting import start_loans
from mortgagelab.studies.reference.sources import Tape

_DRAWS = 6  # of a date and a sale, for each loan
_STATE_PRIOR = 25  # a state's own mean time counts for half with this many sales
_FEWEST_SALES = 5
_LAST_VINTAGE, _FITTED_YEARS = 2010, range(2008, 2020)  # later ones are the pandemic's, or a test
_SHARED_PARTS = 2005  # Fannie Mae pools the vintages up to this one
_CURE_MONTHLY_DECLINE = np.log(2) / 12  # assumed: the odds of a cure halve in each year of default
# Where the search starts, and its bounds
_SEARCHED = {
    "discount": (0.3, 0, 1),
    "monthly_cost": (400, 0, 2000),
    "monthly_cost_share": (0.002, 0, 0.01),
    "cure_log_odds": (-1, -4, 2),
}
# The size of miss that counts as one unit. Published shares are rounded to a point.
_MISSES = {
    "liquidated": 0.05,
    "interest": np.inf,
    "costs": 0.01,
    "taxes": 0.005,
    "proceeds": 0.03,
    "severity": 0.05,
}


def observed_sales(tape: Tape, history: MacroHistory) -> pd.DataFrame:
    """A tape's sales at a loss, with the months that each took and its house's indexed value."""
    sold = tape.described[tape.described.resolved.notna() & (tape.described.loss > 0)]
    economy = history_for(sold, history, history.last_month)
    rate = tape.panel.groupby("loan_id").rate.last()
    month = to_months(sold.resolved)
    price = economy.prices[Loans.locate(sold, economy)["price_row"], month - economy.first_month, 0]
    return pd.DataFrame(
        {
            **sold[["state", "judicial", "default_balance", "loss"]],
            "months": month - to_months(sold.last_period),
            "rate": sold.loan_id.map(rate),
            "value": sold.value_per_index_point * price,
        }
    ).dropna()


def _times(sales: pd.DataFrame, pace: float) -> dict[str, Any]:
    """The sales' mean times, by kind of foreclosure and by state, multiplied by `pace`."""
    by_kind, states = sales.months.groupby(sales.judicial).mean(), sales.groupby("state")
    prior = states.judicial.first().map(by_kind)
    by_state = (states.months.sum() + _STATE_PRIOR * prior) / (states.size() + _STATE_PRIOR)
    other, judicial = (pace * by_kind).round().astype(int)
    months = (pace * by_state[states.size() >= _FEWEST_SALES]).round().astype(int).to_dict()
    return {"months_by_state": months, "judicial_months": judicial, "other_months": other}


def _price_shape(sales: pd.DataFrame, monthly_cost: float, share: float) -> dict[str, Any]:
    """How sale prices scatter, and how their discount falls with value, which totals cannot tell.
    Prices are backed out of the losses, and the fit is robust to the few that come to nothing."""
    months, balance = sales.months + MOST_PAYMENTS, sales.default_balance
    owed = balance * (1 + sales.rate / 12) ** months + months * (monthly_cost + share * balance)
    observed = np.log(((owed - sales.loss) / sales.value).clip(lower=0.01))
    fit = optimize.least_squares(
        lambda p: observed + p[0] * (sales.value / TYPICAL_VALUE) ** -p[1],
        [0.3, 0.3],
        bounds=(0, 1),
        loss="soft_l1",
        f_scale=0.1,
    )
    spread = stats.median_abs_deviation(fit.fun, scale="normal")
    return {"discount_elasticity": fit.x[1], "dispersion": spread}


def date_defaults(
    loans: Loans, economy: Economy, models: LoanModels, months: pd.Series, shares: FloatArray
) -> tuple[IntArray, dict[str, FloatArray]]:
    """For loans known to have defaulted within their months: the month at each of the quantiles
    `shares`, which are [loan, draw], in one row. Also the engine's trace."""
    trace = expect(loans, economy, models, months.to_numpy(), trace=True).trace
    staying = 1 - trace["default"] - trace["prepay"]
    by_then = np.cumsum(np.cumprod(staying, axis=0) / staying * trace["default"], axis=0)
    found = [(by_then < by_then[-1] * share).sum(axis=0) for share in shares.T]
    return np.column_stack(found).ravel(), trace


class Liquidations:
    """The sample's defaults, each several times over, with fixed draws."""

    def __init__(
        self, sample: pd.DataFrame, economy: Economy, models: LoanModels, last: int, seed: int
    ) -> None:
        late = sample[sample.defaulted]
        self._pool, self._economy, self._models = Loans.locate(late, economy), economy, models
        random, loan = stream(seed, "liquidations"), np.repeat(np.arange(len(late)), _DRAWS)
        shares = (np.arange(_DRAWS) + random.random((len(late), _DRAWS))) / _DRAWS
        month, trace = date_defaults(self._pool, economy, models, last - late.month, shares)
        state = (trace[name][month, loan] for name in ("balance", "rate"))
        self._defaults = Defaults(loan, np.zeros_like(loan), month, *state)
        self._normal = special.ndtri(random.permuted(shares, axis=1)).ravel()
        own = self._pool.take(loan)
        now = Situation(own, economy, own["month"] + month, month, *(np.empty(0),) * 2)
        self._table = pd.DataFrame(
            {name: own[name] for name in ("vintage", "weight")}
            | {"month": now.month + 1, "balance": self._defaults.balance}
            # Nearly all who were late under the pandemic's payment holidays came back.
            | {"forborne": compute_factor("forbearance", now) == 1}
        )

    def settle(self, model: SeverityModel, terms: PrimaryInsurance) -> pd.DataFrame:
        """A row for each draw. `sold` is its weight as a sale at a loss."""
        pool = start_loans(self._pool, model, self._models.arrears)
        settler = Settler(pool, self._economy, model, terms)
        table = self._table.assign(**settler.settle(self._defaults, self._economy, self._normal))
        sale = model.sale
        assert sale
        by_size = sale.monthly_cost_share * table.balance
        return table.assign(
            taxes=table.costs * by_size / (by_size + sale.monthly_cost),
            sold=table.weight * (1 - table.cure) * (table.gross > 0) * ~table.forborne,
            year=year_of(table.month + pool["sale_months"][self._defaults.loan]),
            proceeds=table.balance + table.interest + table.costs - table.gross,
            insurance=table.gross - table.net,
        )


def compare_losses(
    draws: pd.DataFrame, fannie: pd.DataFrame, freddie: pd.DataFrame
) -> pd.DataFrame:
    """Columns: source, measure, group, model, published, and whether the fit aimed at it."""
    old = draws[draws.vintage <= _LAST_VINTAGE]
    parts = ["interest", "costs", "taxes", "proceeds", "insurance"]
    sums = old[["balance", *parts]].mul(old.sold, axis=0).groupby(old.vintage).sum()
    published = fannie.loc[sums.index].assign(proceeds=lambda t: t.sale + t.other)
    liquidated = sums.balance / (old.weight * old.balance).groupby(old.vintage).sum()
    groups = sums.index.map(
        lambda year: str(year) if year > _SHARED_PARTS else f"to {_SHARED_PARTS}"
    )
    shares = sums[parts].div(sums.balance, axis=0).mul(published.liquidated, axis=0)
    shares = shares.groupby(groups).sum().div(published.liquidated.groupby(groups).sum(), axis=0)
    by_year = (draws.sold * draws.net / draws.balance).groupby(draws.year).sum()
    by_year /= draws.sold.groupby(draws.year).sum()
    actual = freddie.set_index("liq_year").mean_severity.loc[_FITTED_YEARS[0] :]
    pairs = {
        ("Fannie Mae, by vintage", "liquidated"): (
            liquidated,
            published.liquidated / published.late_180,
        )
    }
    pairs |= {
        ("Fannie Mae, by vintage", p): (shares[p], published[p].groupby(groups).first())
        for p in parts
    }
    pairs["Freddie Mac, by year of sale", "severity"] = by_year, actual
    tables = {
        key: pd.concat(pair, axis=1, keys=["model", "published"]).dropna()
        for key, pair in pairs.items()
    }
    table = pd.concat(tables, names=["source", "measure", "group"]).reset_index()
    later = (table.measure == "severity") & ~table.group.isin(_FITTED_YEARS)
    return table.assign(fitted=table.measure.isin(list(_MISSES)) & ~later)


def calibrate_severity(
    liquidations: Liquidations,
    summary: SeverityModel,
    sales: pd.DataFrame,
    fannie: pd.DataFrame,
    freddie: pd.DataFrame,
    terms: PrimaryInsurance,
) -> tuple[SeverityModel, pd.DataFrame]:
    """`summary` with its parts, and the table of `compare_losses`. The level of the times to sale
    is set by the published interest, and the rest by least squares."""
    start, low, high = np.array(list(_SEARCHED.values())).T

    def attempt(values: np.ndarray, pace: float) -> tuple[SeverityModel, pd.DataFrame]:
        searched = dict(zip(_SEARCHED, values, strict=True))
        sale = SaleModel(
            **searched,
            **_times(sales, pace),
            **_price_shape(sales, searched["monthly_cost"], searched["monthly_cost_share"]),
            cure_monthly_decline=_CURE_MONTHLY_DECLINE,
        )
        model = summary.model_copy(update={"sale": sale, "assumed": False})
        return model, compare_losses(liquidations.settle(model, terms), fannie, freddie)

    def excess_interest(pace: float) -> float:
        rows = attempt(start, pace)[1].query("measure == 'interest'")
        return float((rows.model - rows.published).sum())

    def misses(scaled: np.ndarray) -> np.ndarray:
        rows = attempt(low + scaled * (high - low), pace)[1].query("fitted")
        return ((rows.model - rows.published) / rows.measure.map(_MISSES)).to_numpy()

    pace = optimize.brentq(excess_interest, 0.3, 2, xtol=0.005)
    fit = optimize.least_squares(
        misses, (start - low) / (high - low), bounds=(0, 1), diff_step=0.03, ftol=1e-4, xtol=1e-3
    )
    return attempt(low + fit.x * (high - low), pace)
