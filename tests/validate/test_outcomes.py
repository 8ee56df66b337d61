"""Outcome tests on data from a known truth, with and without a miss planted in one segment."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.months import parse_month
from mortgagelab.validation.checks.outcomes import check_outcomes, misses
from mortgagelab.validation.outcomes import compare_exits, compare_severity, poisson_interval

LOANS = 4000
IDS = pd.Index([f"L{number}" for number in range(LOANS)], name="loan_id")
IN_FLORIDA = np.arange(LOANS) < LOANS // 8
SEGMENTS = pd.DataFrame({"state": pd.Categorical(np.where(IN_FLORIDA, "FL", "TX"))}, IDS)


def exits(florida):
    """The backtest's tables for a model that gives every loan 2% and 10%."""
    random, truth = np.random.default_rng(1), np.where(IN_FLORIDA, florida, 0.1)
    rows = pd.DataFrame({"loan_id": IDS, "prepaid": 1 * (random.random(LOANS) < truth)})
    scores = [
        {"sample": "in sample", "segment": "state", "group": name, "rows": len(own)}
        | {"defaults": len(own) // 50, "predicted_defaults": 0.02 * len(own)}
        | {"prepayments": own.prepaid.sum(), "predicted_prepayments": 0.1 * len(own)}
        for name, own in (("all", rows), ("FL", rows[IN_FLORIDA]), ("TX", rows[~IN_FLORIDA]))
    ]
    return compare_exits(pd.DataFrame(scores[:1]), pd.DataFrame(scores[1:]))


@pytest.mark.parametrize(("florida", "missed"), [(0.1, []), (0.22, ["FL"]), (0.0, ["FL"])])
def test_a_segment_that_prepays_at_another_speed_is_named(florida, missed):
    table = exits(florida)
    assert table.predicted[table.outcome == "prepayment"].tolist() == pytest.approx([0.1] * 3)
    assert table.group[misses(table)].tolist() == missed
    alarms = [found for found in check_outcomes(table) if found.level == "warning"]
    assert ["state FL" in found.detail for found in alarms] == [True] * len(missed)


def severities(florida, period="2010-01"):
    truth = np.where(IN_FLORIDA, florida, 0.4)
    severity = np.random.default_rng(2).beta(4 * truth, 4 * (1 - truth))
    rows = pd.DataFrame({"loan_id": IDS, "severity": severity, "period": pd.Timestamp(period)})
    rows = rows.assign(expected=0.4, sample="in sample")
    return rows, compare_severity(rows, SEGMENTS, parse_month("2012-01"))


@pytest.mark.parametrize(("florida", "missed"), [(0.4, []), (0.44, []), (0.6, ["FL"])])
def test_a_segment_that_loses_far_more_is_named(florida, missed):
    rows, table = severities(florida)
    assert table.group[misses(table)].tolist() == missed
    interval = stats.ttest_1samp(rows.severity, 0.4).confidence_interval(1 - 0.05 / 3)
    assert table[["low", "high"]].iloc[0].tolist() == pytest.approx(np.array(interval) / 0.4)


def test_the_quick_sales_of_the_latest_defaults_are_not_judged():
    assert severities(0.1, "2011-06")[1].empty


def test_at_each_end_of_a_counts_interval_its_tail_has_the_stated_chance():
    low, high = poisson_interval(np.array([0.0, 7.0]), 0.95)
    assert low[0] == 0
    assert stats.poisson.sf(6, low[1]) == pytest.approx(0.025)
    assert stats.poisson.cdf([0, 7], high) == pytest.approx(0.025)
