"""The paper's results that rest on data, each with the measure that tests it.

A test yields the exhibit, the item, whether it holds (or the number) and the evidence. It yields
nothing where the run has no data to test it on.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy import special, stats

from mortgagelab.studies.kabai import price_claims
from mortgagelab.studies.kabai.price_claims import Finding
from mortgagelab.studies.kabai.results import Tables, implied_tables
from mortgagelab.studies.papers import NARROW_HOUSES
from mortgagelab.studies.scorecard import Measured

_SIGNIFICANCE = 0.05
_MOST = 0.5
_COMPARED_MONTHS = 36
# The implied reading's dispersion was chosen for the first of these, and its IRR for the second.
_TARGETS = (
    "the ABM's payoff is two orders of magnitude below the FRM's",
    "the CWM trails the FRM below an LTV of 0.85",
)


def measure_claims(tables: Tables, synthetic: bool) -> list[Measured]:
    """Bands from a file test nothing, since nobody can tell here whether they are real."""
    rows = _run(_normality, tables, "normality")
    if "years" in tables:
        for test, table in [
            (_timing, "default_timing"),
            (_bands, "bands"),
            (_years, "years"),
            (_vintages, "backtest"),
            (_models, "models"),
        ]:
            rows += _run(test, tables, table, tables["behaviour"].source[0])
    rows += _products(tables, tables, "irr_equation_21")
    rows += [
        replace(
            row, reading="implied", convention=NARROW_HOUSES.name, calibrated=row.item in _TARGETS
        )
        for row in _products(implied_tables(tables), tables, "irr")
    ]
    return [replace(row, data="synthetic" if synthetic else "real") for row in rows]


def _products(reading: Tables, tables: Tables, irr: str) -> list[Measured]:
    """Section 6.4's claims, on one reading's tables."""
    sample = tables["bootstrap"]["sample"][0]
    rows = _run(price_claims.option, reading, "option_payoff", sample)
    if "years" in tables:
        bands = f"bands from {tables['behaviour'].source[0]}"
        rows += _run(price_claims.costs, reading, "curves", f"{bands}; {sample}")
        rows += _run(
            partial(price_claims.returns, irr=irr), reading, "prices", f"{bands}; {sample}"
        )
        rows += _run(price_claims.replay, reading, "replay", bands)
    return rows


def _run(
    test: Callable[[Tables], Iterator[Finding]], tables: Tables, needed: str, source: str = ""
) -> list[Measured]:
    data = f" Data: {source}." if source else ""
    findings = test(tables) if needed in tables else []
    return [
        Measured(exhibit, item, float(value), note=f"{evidence}.{data}")
        for exhibit, item, value, evidence in findings
    ]


def _normality(tables: Tables) -> Iterator[Finding]:
    test = tables["normality"].iloc[0]
    evidence = (
        f"Kolmogorov-Smirnov distance {test.statistic:.3f}, p = {test.p_value:.2g}, on "
        f"{test.observations} {test.step_months}-month changes of {test.series} for {test.region}"
    )
    yield "figure 17", "log increments are not normal", test.p_value < _SIGNIFICANCE, evidence
    if (test.series, test.region) == ("fmhpi", "FL"):
        for item, column in (("mean", "mean"), ("sd", "sd"), ("significance", "p_value")):
            yield "figure 17", item, test[column], evidence


def _timing(tables: Tables) -> Iterator[Finding]:
    timing = tables["default_timing"]
    quarters = timing.groupby(pd.to_datetime(timing.quarter)).defaults.sum().asfreq("QS").fillna(0)
    windows = quarters.rolling(12, min_periods=1).sum() / quarters.sum()
    evidence = f"{windows.max():.0%} fall in the 12 quarters to {windows.idxmax().to_period('Q')}"
    yield "figure 11", "most defaults fall in the same three years", windows.max() > _MOST, evidence


def _bands(tables: Tables) -> Iterator[Finding]:
    bands = tables["bands"]
    seen = bands[bands.exposure > 0]
    falls = int((seen.pd_high < seen.pd_low.cummax()).sum())
    pooled = bands.groupby("group").pooled_pd.first()
    rising = len(pooled) > 1 and pooled.iloc[-1] > pooled.iloc[0]
    yield (
        "figure 14",
        "default rises with LTV",
        rising and not falls,
        f"From {pooled.iloc[0]:.3%} to {pooled.iloc[-1]:.3%} a month; {falls} bands have an "
        "interval wholly below that of a lower band",
    )
    sides = seen.groupby(seen.ltv_low >= 1)[["defaults", "exposure"]].sum()
    if len(sides) == 2:
        low, high = sides.defaults / sides.exposure
        evidence = f"{high:.3%} a month against {low:.3%}"
        yield "appendix C", "default is likelier above an LTV of 1", high > low, evidence
    near = tables["bands_by_year"].query("0.85 < ltv_low < 1.05 and year <= 2010")
    early = near.groupby(near.year > 2004)[["defaults", "exposure"]].sum().query("exposure > 0")
    if len(early) == 2:
        before, after = early.defaults / early.exposure
        evidence = (
            f"At LTVs of 0.9 to 1.1: {before:.3%} a month up to 2004, on "
            f"{early.exposure.iloc[0]:,} loan-months, and {after:.3%} in 2005-2010"
        )
        yield "figure 14", "default near an LTV of 1 rose after 2004", after > before, evidence


def _years(tables: Tables) -> Iterator[Finding]:
    years = tables["years"].query("2000 <= year <= 2010 and expected > 0")
    if len(years) < 4 or not years.defaults.any():
        return

    def deviance(expected: pd.Series) -> float:
        scaled = expected * years.defaults.sum() / expected.sum()
        return float(special.kl_div(years.defaults, scaled).sum())

    explained = 1 - deviance(years.expected) / deviance(years.exposure)
    ratio = years.defaults / years.expected
    yield (
        "figure 14",
        "the bands are fairly stable from year to year",
        explained > _MOST,
        f"One set of bands removes {explained:.0%} of the Poisson deviance between the years "
        f"2000-2010; a year's defaults are {ratio.min():.2f} to {ratio.max():.2f} times the bands'",
    )
    test = stats.spearmanr(ratio, years.unemployment, alternative="greater")
    if np.isfinite(test.pvalue):
        yield (
            "figure 15",
            "unemployment does not explain the shifts",
            test.pvalue > _SIGNIFICANCE,
            f"Rank correlation of that ratio with unemployment over {len(years)} years: "
            f"{test.statistic:.2f}, one-sided p = {test.pvalue:.2f}",
        )


def _vintages(tables: Tables) -> Iterator[Finding]:
    rate = tables["backtest"].query("month == @_COMPARED_MONTHS").set_index("vintage").realised

    def evidence(years: pd.Series) -> str:
        listed = ", ".join(f"{year} {value:.1%}" for year, value in years.items())
        return f"Default within {_COMPARED_MONTHS} months: {listed}"

    if len(boom := rate.loc[2003:2007]) == 5:
        holds = boom.is_monotonic_increasing and rate.idxmax() == 2007
        yield "figure 13", "default rose with each vintage to a peak in 2007", holds, evidence(rate)
    before, after = rate.loc[:2002], rate.loc[2009:]
    if len(before) and len(after):
        holds = after.mean() <= rate.loc[:2003].max()
        both = evidence(pd.concat([rate.loc[:2003], after]))
        yield "figure 13", "vintages from 2009 are back at early levels", holds, both


def _models(tables: Tables) -> Iterator[Finding]:
    models = tables["models"].set_index("model")
    error, explained = models.rmse, models.variance_explained
    errors = "RMSE in points: " + ", ".join(f"{m} {100 * e:.2f}" for m, e in error.items())
    trend = tables["grid"].query("model == 'bands_with_trend'")
    yield (
        "section 6.3",
        "look-back in months",
        models.parameter["bands_with_trend"],
        f"Least RMSE on a grid of 1 to {len(trend)} months, over which it runs from "
        f"{100 * trend.rmse.min():.2f} to {100 * trend.rmse.max():.2f} points",
    )
    ours, rivals = error["bands_with_trend"], error[["threshold", "double_trigger"]]
    yield "section 6.3", "the trend improves on the bands", ours < error["bands"], errors
    yield "figure 16", "the model fits better than Schelkle's", ours < rivals.min(), errors
    if explained.isna().any():  # a single vintage has no variance to explain
        return
    for exhibit, item, model, most in [
        ("figure 16", "the model explains most of the variation", "bands_with_trend", True),
        ("section 6.3", "the bands alone explain most of the variation", "bands", True),
        (
            "section 6.3",
            "the double trigger explains most of the variation",
            "double_trigger",
            True,
        ),
        ("section 6.3", "the threshold model fits poorly", "threshold", False),
    ]:
        evidence = f"It explains {explained[model]:.0%} of the variance between vintages"
        yield exhibit, item, (explained[model] > _MOST) == most, evidence
