"""What a run's pool does along one path of the economy, or over many."""

from collections.abc import Callable
from dataclasses import dataclass
from html import escape

import pandas as pd


def as_html(title: str, summary: pd.Series | pd.DataFrame) -> str:
    table = pd.DataFrame(summary).to_html(float_format=_number, na_rep="", border=0)
    return f"<p><strong>{escape(title)}</strong></p>{table}"


def as_text(title: str, summary: pd.Series | pd.DataFrame) -> str:
    return f"{title}\n{summary.to_string(float_format=_number, na_rep='')}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


@dataclass(frozen=True, repr=False, eq=False)
class Projection:
    """A pool's expected results along one scenario, with no sampling. `Run.expect` makes one.

    Attributes:
        name: The scenario's name.
        loans: One row for each loan, as in `scenarios/<scenario>/loans.csv`: `loan_id`, `balance`,
            `default_probability`, `prepay_probability`, `payment_state`, and `expected_default`
            and `expected_loss` as shares of the loan's balance.
        months: `month`, counted from 1, and the money amounts `interest`, `principal`,
            `prepayment`, `default` and `loss`. A loss is booked in the month of default.
        quarters: `quarter`, the `balance` at its start, the annual rates `cpr` and `cdr` as
            fractions, `loss`, `principal`, `prepayment` and `default` in money, and
            `cumulative_loss_rate` as a share of the starting balance.
        economy: The nation's `price_change` since the start, `unemployment`, `mortgage_rate`,
            `index_rate` and `treasury_10y` in each `month`, all as fractions.
    """

    name: str
    loans: pd.DataFrame
    months: pd.DataFrame
    quarters: pd.DataFrame
    economy: pd.DataFrame
    _totals: dict[str, float]

    def summary(self) -> pd.Series:
        """The scenario's row of `scenarios/summary.csv`.

        `default_rate` and `prepay_rate` are shares of the `loans`. `defaulted_balance`,
        `pool_insurance`, `expected_loss` and `nine_quarter_loss_rate` are shares of the starting
        `balance`. `severity` is a share of the defaulted balance.
        """
        return pd.Series(self._totals, name=self.name)

    def __repr__(self) -> str:
        return as_text(f"Expected results along {self.name}", self.summary())

    def _repr_html_(self) -> str:
        return as_html(f"Expected results along {self.name}", self.summary())


@dataclass(frozen=True, repr=False, eq=False)
class Simulation:
    """A pool's results over simulated economies. `Run.simulate` makes one.

    Attributes:
        paths: One row for each equally likely path, as in `portfolio/paths.parquet`. `loss`,
            `gross_loss` and `defaulted_balance` are shares of the pool's balance, and
            `default_rate` and `prepay_rate` shares of its loans. `price_change`,
            `unemployment_change` and `rate_change` are the nation's over the first two years.
        loans: `loan_id`, `balance`, `default_probability`, `prepay_probability`, and
            `expected_loss` as a share of the loan's balance.
        months: `month`, counted from 1, and the mean cash flows in money. A loss is booked when
            the house is sold.
    """

    paths: pd.DataFrame
    loans: pd.DataFrame
    months: pd.DataFrame
    _measure: Callable[[], pd.DataFrame]

    def summary(self) -> pd.DataFrame:
        """The `value` and `std_error` of each `measure` in `portfolio/summary.csv`.

        Losses are shares of the pool's balance. As in the workflow, the tail is measured with
        `simulation.tail_paths` extra paths that are aimed at it. They run on the first call.
        """
        return self._measure().set_index("measure")

    def __repr__(self) -> str:
        return as_text(f"Results over {len(self.paths):,} simulated economies", self.summary())

    def _repr_html_(self) -> str:
        return as_html(f"Results over {len(self.paths):,} simulated economies", self.summary())
