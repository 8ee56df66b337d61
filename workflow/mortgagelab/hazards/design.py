"""From a factor panel to the rows and strata of its Cox regressions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.factors.definitions import parts_of
from mortgagelab.factors.loans import NEVER
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.events import EVENTS
from mortgagelab.hazards.experience import HAZARD_COLUMNS
from mortgagelab.hazards.model import (
    PENALTY_KEY,
    penalty_stratum,
    stratum_keys,
    stratum_name,
    stratum_places,
)
from mortgagelab.hazards.risk_sets import Rows
from mortgagelab.tape.tables import Panel

FIT_COLUMNS = [*HAZARD_COLUMNS, "penalty_months"]
_MIN_STRATUM_EVENTS = 50


@dataclass(frozen=True)
class Survey:
    rows: int
    missing: pd.Series  # rows, by factor
    extremes: pd.DataFrame  # the lowest and highest value of each factor
    events: dict[str, pd.DataFrame]  # by model, the rows with its event


class Strata:
    """Fixed loans, and ARMs by first reset; given `stratum_keys`, each also by its penalty period.
    A group with too few events joins a wider one."""

    def __init__(self, fixed_months_at_events: pd.Series) -> None:
        keys = pd.Series(fixed_months_at_events).value_counts().sort_index()
        penalised = keys[(keys.index >= PENALTY_KEY) & (keys >= _MIN_STRATUM_EVENTS)]
        others = keys.drop(penalised.index)
        events = others.groupby(others.index % PENALTY_KEY).sum()
        arms = events[events.index < NEVER]
        small = arms < _MIN_STRATUM_EVENTS
        available = ["fixed"] if events.get(NEVER, 0) >= _MIN_STRATUM_EVENTS else []
        available += ["arm"] if arms[small].sum() >= _MIN_STRATUM_EVENTS else []
        available += [f"arm-{reset}" for reset in arms.index[~small]]
        self._available = available or ([] if len(penalised) else ["fixed"])
        self._available += map(penalty_stratum, penalised.index)
        # In the order of their earliest resets.
        seen = [stratum_name(key, self._available) for key in keys.index]
        self.names = list(dict.fromkeys([*seen, *self._available]))

    def of(self, fixed_months: pd.Series) -> IntArray:
        """Each row's place among the names."""
        return stratum_places(np.asarray(fixed_months), self._available, self.names)


def contract_keys(rows: pd.DataFrame, name: str) -> IntArray:
    """What a hazard's strata go by. A penalty's end is a spike of prepayments alone."""
    return stratum_keys(rows.fixed_months, rows.get("penalty_months", 0) if name == "prepay" else 0)


def survey(panel: Panel, wanted: Mapping[str, Sequence[str]]) -> Survey:
    """One pass, for what decides each model's factors and risk sets."""
    wanted = {n: [*own, *chain(*map(parts_of, own))] for n, own in wanted.items()}
    factors = list(dict.fromkeys(chain(*wanted.values())))

    def look(batch: pd.DataFrame) -> tuple[int, FloatArray, dict[str, pd.DataFrame]]:
        events = {}
        for name, own in wanted.items():
            rows = np.flatnonzero(batch[EVENTS[name]].to_numpy() == 1)
            events[name] = pd.DataFrame(
                {n: batch[n].to_numpy()[rows] for n in (*FIT_COLUMNS, *own)}
            )
        spans = [_span(batch[factor].to_numpy()) for factor in factors]
        return len(batch), np.reshape(spans, (-1, 3)), events

    looks = FactorPanel.of(panel).map(look, [*FIT_COLUMNS, *factors])
    sizes, spans, events = zip(*looks, strict=True)
    missing, lows, highs = np.transpose(spans)
    return Survey(
        sum(sizes),
        pd.Series(missing.sum(axis=1).astype(int), factors),
        pd.DataFrame([np.fmin.reduce(lows, 1), np.fmax.reduce(highs, 1)], columns=factors),
        {name: pd.concat([part[name] for part in events], ignore_index=True) for name in wanted},
    )


def _span(values: np.ndarray) -> tuple[float, float, float]:
    """The number of unknown values, and the lowest and highest of the others."""
    unknown = np.isnan(values)
    known = values[~unknown] if (count := int(np.count_nonzero(unknown))) else values
    return (count, known.min(), known.max()) if len(known) else (count, np.nan, np.nan)


def cox_rows(batch: pd.DataFrame, name: str, terms: Sequence[Term], strata: Strata) -> Rows:
    """The rows that have every factor, transformed, on the time scale of loan age in months."""
    columns = [_in_single_precision(term, batch[term.factor].to_numpy()) for term in terms]
    rows = Rows(
        start=(batch.age - batch.months).to_numpy(),
        stop=batch.age.to_numpy(),
        event=batch[EVENTS[name]].to_numpy() == 1,
        covariates=columns,
        stratum=strata.of(contract_keys(batch, name)),
        cluster=batch.loan.to_numpy(),
    )
    lacking = np.zeros(len(batch), bool)
    for column in columns:
        lacking |= np.isnan(column)
    return rows.take(~lacking) if lacking.any() else rows


def _in_single_precision(term: Term, values: np.ndarray) -> np.ndarray:
    if term.is_linear and values.dtype == np.float32:
        return values.clip(np.float32(term.knots[0]), np.float32(term.knots[-1]))
    return term.transform(values).astype(np.float32)
