"""The notes of a deal on the pool."""

from typing import Any

import numpy as np
import pandas as pd

from mortgagelab.config import Config
from mortgagelab.config.deal import DealSettings
from mortgagelab.deals.ratings import rating_range
from mortgagelab.figures.deal import note_balances, note_losses
from mortgagelab.report.chapter import Chapter

TITLE = "A deal on the pool"
_BREAK_EVEN = {
    "break_even_cdr": "annual_default_rate",
    "break_even_defaults": "lifetime_defaults",
    "break_even_loss": "lifetime_loss",
}
_SHOWN_BALANCE = 0.002  # the figure of balances ends when every note is under this share of par


def build(chapter: Chapter, inputs: Any, config: Config) -> None:
    deal = config.deal
    # Names come from the config: in a CSV file, one such as NA or -1 would not read back as text.
    names = [note.name for note in deal.notes]
    notes = pd.read_csv(inputs.notes).assign(note=names)
    summary = pd.read_csv(inputs.summary).set_index("measure").value
    paths = pd.read_parquet(inputs.paths)
    chapter.text(_describe(deal, summary, paths.path.nunique()))
    coupons = [
        "pool" if n.coupon == "pool" else f"{'index + ' * n.floating}{n.coupon:.2%}"
        for n in deal.notes
    ]
    formats = dict.fromkeys(
        ["credit_enhancement", "loss_probability", *_BREAK_EVEN.values()], ".2%"
    )
    formats |= {"balance": ",.0f", "price": ".2f", "average_life_years": ".1f"}
    formats |= {"expected_loss": ".4%", "std_error": ".4%"}
    shown = notes.assign(
        coupon=coupons, std_error=notes.expected_loss_std_error, range=rating_range(notes)
    )
    chapter.table(
        "notes",
        shown[["note", "balance", "coupon", "credit_enhancement", "price", "average_life_years"]],
        f"The notes, senior first. Prices are per 100 of par, discounted at "
        f"{deal.discount_rate:.2%}. Credit enhancement is what ranks below a note, with the "
        "reserve.",
        formats,
    )
    chapter.table(
        "risk",
        shown[["note", "loss_probability", "expected_loss", "std_error", "rating", "range"]],
        "A note's loss is par less its payments discounted at its coupon. The rating is the best "
        "whose target that expected loss meets: an indication from this model, and no agency's "
        "opinion. Its range is what the sampling error allows, and it is withheld if the paths "
        "cannot support it. These figures also rest on the weighted paths aimed at the tail.",
        formats,
    )
    chapter.table(
        "break_even",
        notes[["note", *_BREAK_EVEN]].rename(columns=_BREAK_EVEN),
        "Break-even: the highest constant default rate that costs a note nothing, at the pool's "
        "mean prepayment and severity, with the shares of the pool that then default and are lost. "
        "A blank means that no default rate reaches the note, or that no simulated loan defaulted.",
        formats,
    )
    balances = _balances(pd.read_csv(inputs.cash_flows), notes)
    chapter.figure(
        "balances",
        note_balances(balances),
        "How the notes run off, through repayment and write-downs. A balance rises where a "
        "write-down is made good.",
        balances,
    )
    if not paths.loss.any():
        chapter.text("No note loses anything on any path of the main run.")
        return
    exceedance = _exceedance(paths)
    chapter.figure(
        "losses",
        note_losses(exceedance),
        "The chance of each size of loss, on a log scale. A note that never loses has no line.",
        exceedance,
    )


def _describe(deal: DealSettings, summary: pd.Series, paths: int) -> str:
    order = "in order of seniority" if deal.principal == "sequential" else "pro rata"
    sentences = [
        f"The deal described under deal in the config was run on each of the {paths:,} paths.",
        f"Principal repays the notes {order}.",
        "Spare interest makes good losses."
        if deal.excess_spread
        else "Spare interest is paid out.",
        f"The reserve starts at {deal.reserve:.2%} of the pool." if deal.reserve else "",
    ]
    if deal.loss_trigger is not None:
        sentences.append(
            f"Losses pass the trigger of {deal.loss_trigger:.2%} on "
            f"{summary['trigger_probability']:.1%} of the paths."
        )
    sentences.append(
        f"What the notes leave, the reserve included, is worth {summary['residual_value']:.2%} of "
        "the pool."
    )
    return " ".join(filter(None, sentences))


def _balances(flows: pd.DataFrame, notes: pd.DataFrame) -> pd.DataFrame:
    shares = flows.balance.to_numpy().reshape(len(notes), -1).T / notes.balance.to_numpy()
    table = pd.DataFrame(np.vstack([np.ones(len(notes)), shares]), columns=pd.Index(notes.note))
    last = np.flatnonzero(table.max(axis=1) > _SHOWN_BALANCE)[-1] + 1
    table = table.loc[:last].rename(lambda month: month / 12).rename_axis("years")
    return table.unstack().rename("share_of_par").reset_index()


def _exceedance(paths: pd.DataFrame) -> pd.DataFrame:
    sizes = np.linspace(0, paths.loss.max(), 201)
    rows = [
        (note, size, np.mean(losses.to_numpy() > size))
        for note, losses in paths.groupby("note", sort=False).loss
        for size in sizes
    ]
    return pd.DataFrame(rows, columns=["note", "loss", "share_of_paths"])
