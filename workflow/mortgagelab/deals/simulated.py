"""Run a deal on the simulation's cash flows, and sum up each note."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.deal import DealSettings
from mortgagelab.config.risk import RatingTarget
from mortgagelab.deals.break_even import break_even_rates
from mortgagelab.deals.pool_flows import PoolFlows
from mortgagelab.deals.tranches import indicative_rating
from mortgagelab.deals.valuation import Valuation, value_notes
from mortgagelab.errors import notice
from mortgagelab.simulation.blocks import CASH_FLOWS

_LOG = logging.getLogger(__name__)
_BLOCKS_AT_ONCE = 32  # wide enough for NumPy to be quick, in little memory
_NOTABLE_SALE = 0.001  # of the pool


@dataclass(frozen=True)
class DealResults:
    notes: pd.DataFrame  # a row for each note
    summary: pd.DataFrame  # measure, value, std_error
    paths: pd.DataFrame  # a row for each note and path
    cash_flows: pd.DataFrame  # a row for each note and month, averaged over the paths


def simulated_flows(cash_flows: FloatArray, balance: float, horizon_months: int) -> PoolFlows:
    """From [path, month, CASH_FLOWS]. Loans that still pay at the horizon are sold at par."""
    flows = PoolFlows(balance, **dict(zip(CASH_FLOWS, cash_flows.T.copy(), strict=True)))
    left = balance - (flows.principal + flows.prepayment + flows.default).sum(axis=0)
    flows.prepayment[horizon_months - 1] += np.maximum(left, 0)
    return flows


def run_deal(
    deal: DealSettings,
    blocks: Iterable[FloatArray],
    balance: float,
    horizon_months: int,
    ratings: Sequence[RatingTarget],
) -> DealResults:
    """`blocks` are those of `simulation.shards.read_cash_flows`."""
    valuations, totals, unread = [], [], iter(blocks)
    for first in unread:
        batch = np.concatenate([first, *islice(unread, _BLOCKS_AT_ONCE - 1)])
        valuations.append(value_notes(deal, simulated_flows(batch, balance, horizon_months)))
        totals.append(batch.sum(axis=0, keepdims=True))
        _LOG.info("Valued the notes on %s paths", f"{sum(len(v.triggered) for v in valuations):,}")
    whole = Valuation.join(valuations)
    mean_flows = np.sum(totals, axis=0) / len(whole.triggered)
    pool = simulated_flows(mean_flows, balance, horizon_months)
    sold = (pool.prepayment.sum() - mean_flows[..., CASH_FLOWS.index("prepayment")].sum()) / balance
    if sold > _NOTABLE_SALE:
        notice(
            f"The deal sells the {sold:.1%} of the pool that is left after {horizon_months} months "
            "at par, so its notes bear no later losses. Raise simulation.horizon_months to count "
            "them."
        )

    price = 100 * whole.value / [[note.share * balance] for note in deal.notes]
    years = whole.average_life / 12
    paths = _by_note(deal, "path", 0, price=price, average_life_years=years, loss=whole.loss)
    monthly = {
        name: getattr(whole, name).T / len(whole.triggered)
        for name in ("interest", "principal", "balance")
    }
    measures = pd.DataFrame(
        {"residual_value": whole.residual_value / balance, "trigger_probability": whole.triggered}
    ).astype(float)
    summary = pd.DataFrame({"value": measures.mean(), "std_error": measures.sem()})
    return DealResults(
        notes=_note_table(deal, paths, balance, ratings).join(break_even_rates(deal, pool)),
        summary=summary.reset_index(names="measure"),
        paths=paths,
        cash_flows=_by_note(deal, "month", 1, **monthly),
    )


def _by_note(deal: DealSettings, key: str, first: int, **columns: FloatArray) -> pd.DataFrame:
    """A long table from arrays of [note, key], with keys counted from `first`."""
    count = next(iter(columns.values())).shape[1]
    index = pd.MultiIndex.from_product(
        [[note.name for note in deal.notes], range(first, first + count)], names=["note", key]
    )
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()


def _note_table(
    deal: DealSettings, paths: pd.DataFrame, balance: float, ratings: Sequence[RatingTarget]
) -> pd.DataFrame:
    rows, below = [], 1.0
    for note in deal.notes:
        own = paths[paths.note == note.name]
        below = max(round(below - note.share, 12), 0)
        rows.append(
            {
                "note": note.name,
                "balance": note.share * balance,
                "credit_enhancement": below + deal.reserve,
                "price": own.price.mean(),
                "price_std_error": own.price.sem(),
                "average_life_years": own.average_life_years.mean(),
                "loss_probability": (own.loss > 0).mean(),
                "expected_loss": own.loss.mean(),
                "expected_loss_std_error": own.loss.sem(),
                "rating": indicative_rating(own.loss.mean(), ratings),
            }
        )
    return pd.DataFrame(rows)
