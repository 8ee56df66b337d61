"""Pool losses through excess spread, the reserve and subordination (Donchev 2009, section 5.5)."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.config.donchev import NoteStructure
from mortgagelab.deals.tranches import tranche_loss


def note_layers(deal: NoteStructure, months: int, stacked: bool = True) -> pd.DataFrame:
    """By note: size, enhancement, attachment and detachment, as shares of the pool.

    The enhancement is the size of the notes that rank lower, those that fund the reserve among
    them. The spread of all the months lies beneath it. Unless `stacked`, a note is hit once losses
    pass the greater of the two, as the paper's text has it; the lowest layers then overlap.
    """
    notes = pd.DataFrame([note.model_dump() for note in deal.notes]).set_index("name")
    thickness = notes.groupby("rank")["size"].sum().sort_index(ascending=False)
    enhancement = notes["rank"].map(thickness.cumsum().shift(fill_value=0))
    spread = deal.excess_spread * months / 12
    attachment = enhancement + spread if stacked else np.maximum(enhancement, spread)
    return notes[["size"]].assign(
        enhancement=enhancement,
        attachment=attachment,
        detachment=attachment + notes["rank"].map(thickness),
    )


def note_losses(pool_loss: FloatArray, layers: pd.DataFrame) -> pd.DataFrame:
    """The share of each note that is lost, with a row for each path."""
    return pd.DataFrame(
        {
            layer.Index: tranche_loss(pool_loss, layer.attachment, layer.detachment)
            for layer in layers.itertuples()
        }
    )
