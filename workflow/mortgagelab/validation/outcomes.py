"""Realised against predicted defaults, prepayments and severity by segment, with intervals."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import special

from mortgagelab.arrays import FloatArray
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.months import to_months

FEWEST_LOSSES = 20  # in a segment, for the mean's error to be near normal
COLUMNS = [
    *("outcome", "sample", "segment", "group", "events", "realised", "predicted"),
    *("ratio", "low", "high"),
]
_LEVEL = 0.95
_KEYS = ["segment", "group"]


def compare_exits(summary: pd.DataFrame, by_segment: pd.DataFrame) -> pd.DataFrame:
    """COLUMNS for default and prepayment, as rates per loan and period, from the backtest's tables.
    `ratio` is realised over predicted. Its intervals are exact Poisson ones, and hold together for
    a sample's segments."""
    scores = pd.concat([summary.assign(segment="all", group="all"), by_segment])
    tables = []
    for sample, own in scores.astype({"group": str}).set_index(_KEYS).groupby("sample", sort=False):
        for outcome in ("default", "prepayment"):
            events, expected = own[f"{outcome}s"], own[f"predicted_{outcome}s"]
            low, high = poisson_interval(events.to_numpy(float), _level_for(len(own)))
            columns = {
                "events": events.astype(int),
                "realised": events / own.rows,
                "predicted": expected / own.rows,
                "ratio": events / expected,
                "low": low / expected,
                "high": high / expected,
            }
            tables.append(pd.DataFrame(columns).assign(outcome=outcome, sample=sample))
    return pd.concat(tables).reset_index()[COLUMNS]


def compare_severity(defaults: pd.DataFrame, segments: pd.DataFrame, last: int) -> pd.DataFrame:
    """COLUMNS for the mean loss before insurance, as a share of the balance at default. The
    intervals come from each loan's error, and hold together for a sample's segments.

    `defaults` is from `judge_defaults` up to the month `last`, with a column `sample`.
    """
    # Of the latest defaults only the quick ones are resolved, and those are the cheap ones.
    ripe = to_months(defaults.period) <= last - JUDICIAL_LIQUIDATION_MONTHS
    final = defaults[ripe].dropna(subset=["severity", "expected"])
    rows = []
    for sample, own in final.set_index("loan_id").groupby("sample"):
        groups = [pair for pair in _groups(own, segments) if len(pair[1]) >= FEWEST_LOSSES]
        for key, losses in groups:
            realised, predicted = losses.severity.clip(lower=0), losses.expected.mean()
            quantile = special.stdtrit(len(losses) - 1, (1 + _level_for(len(groups))) / 2)
            margin = quantile * (realised - losses.expected).sem()
            ratios = (realised.mean() + np.array([0, -margin, margin])) / predicted
            rows.append(
                ("severity", sample, *key, len(losses), realised.mean(), predicted, *ratios)
            )
    return pd.DataFrame(rows, columns=COLUMNS)


def poisson_interval(events: FloatArray, level: float) -> tuple[FloatArray, FloatArray]:
    """Garwood's, for the mean of each count."""
    low = np.nan_to_num(special.gammaincinv(events, (1 - level) / 2))
    return low, special.gammaincinv(events + 1, (1 + level) / 2)


def _level_for(tests: int) -> float:
    """Bonferroni's: with 20 intervals at 95% each, a true model would miss one on average."""
    return 1 - (1 - _LEVEL) / tests


def _groups(
    rows: pd.DataFrame, segments: pd.DataFrame
) -> Iterator[tuple[tuple[str, str], pd.DataFrame]]:
    yield ("all", "all"), rows
    for name, column in segments.reindex(rows.index).items():
        for group, own in rows.groupby(column.array, observed=True):
            yield (str(name), str(group)), own
