"""Read the published tables and the further tapes that the prime reference model rests on."""

import re
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mortgagelab.config import load_config
from mortgagelab.errors import InputError, quietly
from mortgagelab.factors.loans import FactorBasis, describe_loans
from mortgagelab.macro.history import MacroHistory
from mortgagelab.tape.cleaning import clean_tape
from mortgagelab.tape.schema import AFTER_DEFAULT_FILE
from mortgagelab.tape.tables import read_table

# The rows of Fannie Mae's table of losses by origination year, as shares of the defaulted balance
_PARTS = {
    "interest": "Delinquent Interest",
    "costs": "Total Liquidition Exp.",  # sic
    "taxes": "Associated Taxes",  # the part of the costs that is taken to go with size
    "sale": "Net Sales Proceeds",
    "other": "Other",
    "insurance": "Credit Enhancement",
}


@dataclass(frozen=True)
class Tape:
    described: pd.DataFrame
    panel: pd.DataFrame
    after_default: pd.DataFrame


def read_tape(files: Sequence[str], history: MacroHistory, basis: FactorBasis) -> Tape:
    with tempfile.TemporaryDirectory() as name, quietly():
        loans, panel, later = (
            Path(name, f) for f in ("l.parquet", "p.parquet", AFTER_DEFAULT_FILE)
        )
        clean_tape(files, load_config().tape, loans, panel)
        described = describe_loans(read_table(loans), history, basis)
        return Tape(described, read_table(panel), read_table(later))


def fannie_vintages(path: str) -> pd.DataFrame:
    """By origination year, from Fannie Mae's statistical summary as text: the balances that were
    ever 180 days late and liquidated, and the parts of the losses. Years to 2005 share those."""
    text = Path(path).read_text(encoding="utf-8", errors="replace")
    try:
        outcomes, losses = text.split("Performance File Summary")[1].split("by Origination Year")
        losses = losses.split("by Disposition Year")[0]
        rows = re.findall(
            r"(?m)^ *(\d{4}) .*\$([\d,]+) +[\d.]+% +\$([\d,.]+) +[\d.]+% *$", outcomes
        )
        table = pd.DataFrame(rows, columns=["vintage", "late_180", "liquidated"])
        table = table.replace(",", "", regex=True).astype(float).astype({"vintage": int})
        for name, label in _PARTS.items():
            (line,) = re.findall(rf"(?m)^ *{re.escape(label)}  .*", losses)
            shares = [int(number) / 100 for number in re.findall(r"(\d+)%", line)]
            table[name] = (table.vintage - 2005).clip(lower=0).map(dict(enumerate(shares)))
    except (IndexError, ValueError) as error:
        raise InputError(f"{path}: not Fannie Mae's statistical summary as text.") from error
    return table.set_index("vintage")
