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
from mortgagelab.deals.ratings import RatedLoss, rate_losses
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
    """From [path, month, CASH_FLOWS], which the index rate may follow. Loans that still pay at the
    horizon are sold at par."""
    flows = PoolFlows(balance, *cash_flows.T.copy())
    left = balance - (flows.principal + flows.prepayment + flows.default).sum(axis=0)
    flows.prepayment[horizon_months - 1] += np.maximum(left, 0)
    return flows


def run_deal(
    deal: DealSettings,
    blocks: Iterable[FloatArray],
    balance: float,
    horizon_months: int,
    ratings: Sequence[RatingTarget],
    tail_blocks: Iterable[FloatArray] = (),
    weights: FloatArray | None = None,
    stress: FloatArray | None = None,
) -> DealResults:
    """`blocks` are those of `simulation.shards.read_cash_flows`.

    Losses and ratings also rest on `tail_blocks`, with `weights` for the paths of both. A note
    that loses along `stress`, as [month, CASH_FLOWS], has no top rating.
    """
    valuations, totals, losses = _value_blocks(deal, blocks, balance, horizon_months)
    whole = Valuation.join(valuations)
    mean_flows = np.sum(totals, axis=0) / len(whole.triggered)
    tail, _, tail_losses = _value_blocks(deal, tail_blocks, balance, horizon_months)
    lost, pool_losses = np.hstack([v.loss for v in (whole, *tail)]), np.hstack(losses + tail_losses)
    weights = np.ones(len(pool_losses)) if weights is None else weights
    stressed = np.zeros(len(deal.notes))
    if stress is not None:
        stressed = value_notes(deal, simulated_flows(stress[None], balance, horizon_months)).loss
    rated = [
        rate_losses(own, weights, pool_losses, ratings, not along.any())
        for own, along in zip(lost, stressed, strict=True)
    ]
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
        notes=_note_table(deal, paths, balance, rated).join(break_even_rates(deal, pool)),
        summary=summary.reset_index(names="measure"),
        paths=paths,
        cash_flows=_by_note(deal, "month", 1, **monthly),
    )


def _value_blocks(
    deal: DealSettings, blocks: Iterable[FloatArray], balance: float, horizon_months: int
) -> tuple[list[Valuation], list[FloatArray], list[FloatArray]]:
    """For each batch of blocks: the notes' valuation, the summed flows and the pool's losses."""
    valuations, totals, losses, unread = [], [], [], iter(blocks)
    for first in unread:
        batch = np.concatenate([first, *islice(unread, _BLOCKS_AT_ONCE - 1)])
        flows = simulated_flows(batch, balance, horizon_months)
        valuations.append(value_notes(deal, flows))
        totals.append(batch.sum(axis=0, keepdims=True))
        losses.append(flows.loss.sum(axis=0))
        _LOG.info("Valued the notes on %s paths", f"{sum(map(len, losses)):,}")
    return valuations, totals, losses


def _by_note(deal: DealSettings, key: str, first: int, **columns: FloatArray) -> pd.DataFrame:
    """A long table from arrays of [note, key], with keys counted from `first`."""
    count = next(iter(columns.values())).shape[1]
    index = pd.MultiIndex.from_product(
        [[note.name for note in deal.notes], range(first, first + count)], names=["note", key]
    )
    return pd.DataFrame({name: x.ravel() for name, x in columns.items()}, index).reset_index()


def _note_table(
    deal: DealSettings, paths: pd.DataFrame, balance: float, rated: Sequence[RatedLoss]
) -> pd.DataFrame:
    rows, below = [], 1.0
    for note, risk in zip(deal.notes, rated, strict=True):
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
                "loss_probability": risk.probability[0],
                "expected_loss": risk.expected_loss[0],
                "expected_loss_std_error": risk.expected_loss[1],
                "rating": risk.rating,
                "best_rating": risk.best,
                "worst_rating": risk.worst,
            }
        )
    return pd.DataFrame(rows)
