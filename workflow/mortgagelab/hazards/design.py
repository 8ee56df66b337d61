"""From a factor panel to the rows and strata of its Cox regressions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from mortgagelab.arrays import IntArray
from mortgagelab.factors.definitions import parts_of
from mortgagelab.factors.loans import NEVER
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.events import EVENTS
from mortgagelab.hazards.experience import HAZARD_COLUMNS
from mortgagelab.hazards.model import PENALTY_KEY, penalty_stratum, stratum_keys, stratum_name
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
        codes, resets = pd.factorize(fixed_months)
        places = [self.names.index(stratum_name(reset, self._available)) for reset in resets]
        return np.array(places, int)[codes]


def contract_keys(rows: pd.DataFrame, name: str) -> IntArray:
    """What a hazard's strata go by. A penalty's end is a spike of prepayments alone."""
    return stratum_keys(rows.fixed_months, rows.get("penalty_months", 0) if name == "prepay" else 0)


def survey(panel: Panel, wanted: Mapping[str, Sequence[str]]) -> Survey:
    """One pass, for what decides each model's factors and risk sets."""
    wanted = {n: [*own, *chain(*map(parts_of, own))] for n, own in wanted.items()}
    factors = list(dict.fromkeys(chain(*wanted.values())))
    rows, missing, extremes = 0, np.zeros(len(factors), int), np.full((2, len(factors)), np.nan)
    events: dict[str, list[pd.DataFrame]] = {name: [] for name in wanted}
    for batch in FactorPanel.of(panel).batches([*FIT_COLUMNS, *factors]):
        rows += len(batch)
        for place, factor in enumerate(factors):
            values, (low, high) = batch[factor].to_numpy(), extremes[:, place]
            missing[place] += np.count_nonzero(np.isnan(values))
            extremes[:, place] = (
                np.fmin.reduce(values, initial=low, dtype=np.result_type(values, np.float32)),
                np.fmax.reduce(values, initial=high, dtype=np.result_type(values, np.float32)),
            )
        for name, own in wanted.items():
            happened = batch[batch[EVENTS[name]] == 1]
            events[name].append(happened[[*dict.fromkeys([*FIT_COLUMNS, *own])]])
    return Survey(
        rows,
        pd.Series(missing, factors),
        pd.DataFrame(extremes, columns=factors),
        {name: pd.concat(parts, ignore_index=True) for name, parts in events.items()},
    )


def cox_rows(batch: pd.DataFrame, name: str, terms: Sequence[Term], strata: Strata) -> Rows:
    """The rows that have every factor, transformed, on the time scale of loan age in months."""
    columns = [term.transform(batch[term.factor]).astype(np.float32) for term in terms]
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
    return rows.take(np.flatnonzero(~lacking)) if lacking.any() else rows
