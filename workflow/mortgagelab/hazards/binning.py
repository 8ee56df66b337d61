"""Univariate analysis of a factor, in the six steps of Stein et al. (2011), section 2.6."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray, IntArray, Numeric
from mortgagelab.config.models import BinningSettings
from mortgagelab.factors.panel import FactorPanel
from mortgagelab.factors.terms import Term
from mortgagelab.hazards.events import EVENTS
from mortgagelab.tape.tables import Panel

_LOG = logging.getLogger(__name__)
_FEWEST_BINS_TO_SMOOTH = 5
_CURVE_KNOTS = 6


@dataclass(frozen=True)
class UnivariateCurve:
    # low, high, mean, exposure (loan-months), events, rate and smoothed_rate (monthly)
    bins: pd.DataFrame

    def rate_at(self, values: Numeric) -> FloatArray:
        """Step 5: interpolate between the bins."""
        return np.exp(np.interp(values, self.bins["mean"], np.log(self.bins.smoothed_rate)))

    def power_curve(self) -> pd.DataFrame:
        """Step 6: the share of events caught as bins are taken from the riskiest down."""
        ranked = self.bins.sort_values("smoothed_rate", ascending=False, kind="stable")
        shares = ranked[["exposure", "events"]].cumsum() / ranked[["exposure", "events"]].sum()
        return pd.DataFrame(np.vstack([[0, 0], shares]), columns=["exposure_share", "event_share"])

    def accuracy_ratio(self) -> float:
        """2 AUC - 1 for the ranking of the power curve."""
        ranked = self.bins.sort_values("smoothed_rate", ascending=False, kind="stable")
        others = ranked.rows - ranked.events
        riskier_events = ranked.events.cumsum() - ranked.events / 2
        return float(2 * (others @ riskier_events) / (others.sum() * ranked.events.sum()) - 1)

    def shape(self) -> str:
        """Rising or falling if nine tenths of the smoothed curve's movement goes one way."""
        moves = np.diff(np.log(self.bins.smoothed_rate))
        net, total = moves.sum(), np.abs(moves).sum()
        return "mixed" if abs(net) <= 0.8 * total else "rising" if net > 0 else "falling"

    def as_term(self, factor: str) -> Term:
        """The log of the smoothed rate, as the factor's transform in a hazard model."""
        means = self.bins["mean"].to_numpy()
        knots = means[np.unique(np.linspace(0, len(means) - 1, _CURVE_KNOTS).round().astype(int))]
        return Term(factor=factor, knots=list(knots), values=list(np.log(self.rate_at(knots))))


def bin_columns(
    panel: Panel, factors: Sequence[str], settings: BinningSettings
) -> dict[str, dict[str, UnivariateCurve | None]]:
    """By factor, a curve for each event. The ranks are exact: one factor at a time is in memory."""
    if not factors:
        return {}
    events = [np.flatnonzero(panel.column(event)) for event in EVENTS.values()]
    months, curves = panel.column("months"), {}
    for factor in factors:
        _LOG.info("Binning %s", factor)
        found = _bin(panel.column(factor), events, months, settings)
        curves[factor] = dict(zip(EVENTS, found, strict=True))
    return curves


def _bin(
    values: np.ndarray, events: Sequence[IntArray], months: np.ndarray, settings: BinningSettings
) -> list[UnivariateCurve | None]:
    """A curve for each list of the rows with an event. `values` is sorted in place."""
    shortest = months.min() if len(months) else 0
    longer = np.flatnonzero(months > shortest)
    at_longer, at_events = values[longer], [values[rows] for rows in events]
    values.sort()
    ranked = values[: np.searchsorted(values, np.float32("nan"))]
    if not len(ranked) or float(ranked[-1]) - float(ranked[0]) < 1e-6:
        return [None] * len(events)
    # Steps 1 and 2: rank, and cut into bins of equal count. Equal values share a bin.
    edges = np.unique(ranked[np.arange(1, settings.bins) * len(ranked) // settings.bins])
    if len(edges) == 1 and edges[0] == ranked[0]:
        edges = ranked[[np.searchsorted(ranked, ranked[0], side="right")]]
    edges = edges[edges > ranked[0]]
    parts = np.split(ranked, np.searchsorted(ranked, edges))

    def by_bin(x: np.ndarray, weights: Numeric = 1) -> IntArray:
        group = np.searchsorted(edges, x, side="right")
        return np.bincount(group, weights * ~np.isnan(x), len(parts)).astype(int)

    bins = pd.DataFrame(
        [(float(part[0]), float(part[-1]), part.mean(dtype=float), len(part)) for part in parts],
        columns=["low", "high", "mean", "rows"],
    )
    bins["exposure"] = bins.rows * int(shortest) + by_bin(at_longer, months[longer] - shortest)
    counts = [by_bin(x) for x in at_events]
    return [_smooth(bins.assign(events=n), settings) if n.any() else None for n in counts]


def _smooth(bins: pd.DataFrame, settings: BinningSettings) -> UnivariateCurve:
    rows = bins.rows.to_numpy()
    # Steps 3 and 4: frequencies, smoothed over ranks. Half an event keeps the log finite.
    bins["rate"] = bins.events / bins.exposure
    log_rate = np.log((bins.events + 0.5) / bins.exposure).to_numpy()
    if len(bins) >= _FEWEST_BINS_TO_SMOOTH:
        from statsmodels.nonparametric.smoothers_lowess import lowess  # slow to import

        span = max(settings.span, (_FEWEST_BINS_TO_SMOOTH - 1) / len(bins))
        log_rate = lowess(log_rate, np.cumsum(rows) - rows / 2, span, it=0, return_sorted=False)
    smoothed = np.exp(log_rate)
    return UnivariateCurve(
        bins.assign(smoothed_rate=smoothed * bins.events.sum() / (smoothed @ bins.exposure))
    )


def screen_factors(
    panel: pd.DataFrame | Panel, settings: BinningSettings, named: Sequence[str] = ()
) -> dict[str, pd.DataFrame]:
    """Every factor of the panel, and the interactions that are named, against both events: the
    tables `bins`, `power` and `summary`."""
    panel = FactorPanel.of(panel)
    factors = list(dict.fromkeys([*panel.factors, *chain(*map(panel.expand, named))]))
    curves, rows = bin_columns(panel, factors, settings), len(panel.column("months"))
    bins, power, summary = {}, {}, []
    for model in EVENTS:
        for factor in factors:
            if curve := curves[factor][model]:
                bins[model, factor], power[model, factor] = curve.bins, curve.power_curve()
                known = curve.bins.rows.sum() / rows
                summary.append((model, factor, curve.accuracy_ratio(), curve.shape(), known))

    def stacked(tables: dict[tuple[str, str], pd.DataFrame]) -> pd.DataFrame:
        return pd.concat(tables, names=["model", "factor"]).reset_index(["model", "factor"])

    ranking = pd.DataFrame(summary, columns=["model", "factor", "accuracy_ratio", "shape", "known"])
    return {
        "bins": stacked(bins),
        "power": stacked(power),
        "summary": ranking.sort_values(["model", "accuracy_ratio"], ascending=[True, False]),
    }
