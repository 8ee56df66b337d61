"""Figures of the univariate analysis, the Cox models and the LTV bands."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from mortgagelab.factors.definitions import factor_of
from mortgagelab.figures.style import BLUE, GREY, INK, ORANGE, ordered_colours, panels, percent_axis

MODEL_TITLES = {"default": "Default", "prepay": "Prepayment", "severity": "Severity"}


def univariate_curves(bins: pd.DataFrame, ranking: pd.DataFrame) -> Figure:
    """A panel for each row of `ranking`."""
    figure, axes = panels(len(ranking), columns=3, height=2.4)
    for ax, row in zip(axes, ranking.itertuples(), strict=True):
        table = bins[bins.factor == row.factor]
        ax.plot(table["mean"], table.rate, "o", color=GREY, label="Bin")
        ax.plot(table["mean"], table.smoothed_rate, label="Smoothed")
        ax.set(xlabel=factor_of(row.factor).label, ylim=(0, None))
        ax.set_title(f"Accuracy ratio {row.accuracy_ratio:.2f}", weight="normal")
        percent_axis(
            ax, "xy" if factor_of(row.factor).high <= 2.5 and ":" not in row.factor else "y"
        )
    for ax in axes[::3]:
        ax.set_ylabel("Monthly rate")
    axes[0].legend()
    return figure


def interactions(curves: pd.DataFrame) -> Figure:
    """The table of `interaction_curves`."""
    pairs = curves.groupby(["factor", "indicator"], sort=False)
    figure, axes = panels(len(pairs), height=3.2)
    for ax, ((factor, indicator), own) in zip(axes, pairs, strict=True):
        for present, line in own.groupby("present"):
            ax.plot(
                line.value, line.multiple, label=factor_of(indicator).label if present else "Others"
            )
        ax.set(xlabel=factor_of(factor).label, ylabel="Multiple of the baseline", ylim=(0, None))
        ax.legend()
    return figure


def power_curves(power: pd.DataFrame) -> Figure:
    figure, axes = panels(power.model.nunique(), height=4)
    for ax, (model, curves) in zip(axes, power.groupby("model"), strict=True):
        for factor, curve in curves.groupby("factor", sort=False):
            ax.plot(curve.exposure_share, curve.event_share, label=factor_of(factor).label)
        ax.plot([0, 1], [0, 1], ":", color=GREY)
        ax.set(
            title=MODEL_TITLES[model], xlabel="Loan-months, riskiest first", ylabel="Events caught"
        )
        ax.legend(loc="lower right", fontsize=8)
        percent_axis(ax, "xy")
    return figure


def baselines(by_age: pd.DataFrame) -> Figure:
    figure, axes = panels(2)
    for ax, (model, strata) in zip(axes, by_age.groupby("model"), strict=True):
        for stratum, table in strata.groupby("stratum"):
            (line,) = ax.plot(table.age, table.smoothed_hazard, label=stratum)
            ax.plot(table.age, table.hazard, ".", color=line.get_color(), alpha=0.35)
        ax.set(title=MODEL_TITLES[model], xlabel="Loan age (months)", ylabel="Monthly hazard")
        ax.set_ylim(0, 2.5 * strata.smoothed_hazard.max())
        percent_axis(ax)
        if strata.stratum.nunique() > 1:
            ax.legend()
    return figure


def recovery_of_truth(table: pd.DataFrame) -> Figure:
    figure, axes = panels(2, height=4.6)
    for ax, (model, rows) in zip(axes, table.groupby("model"), strict=True):
        ax.axvspan(-1.96, 1.96, color=BLUE, alpha=0.1)
        ax.plot(rows.errors_from_truth, [factor_of(f).label for f in rows.factor], "o")
        limit = max(4, 1.1 * rows.errors_from_truth.abs().max())
        ax.set(title=MODEL_TITLES[model], xlabel="Standard errors from truth", xlim=(-limit, limit))
        ax.invert_yaxis()
    return figure


def ltv_bands(bands: pd.DataFrame) -> Figure:
    figure, (rates, exposure) = panels(2)
    middle = (bands.ltv_low + bands.ltv_high) / 2
    errors = [bands.monthly_pd - bands.pd_low, bands.pd_high - bands.monthly_pd]
    rates.errorbar(middle, bands.monthly_pd, errors, fmt="o", elinewidth=1)
    rates.set(title="Probability of default", xlabel="LTV", ylabel="Per month")
    if bands.defaults.any():
        rates.set_ylim(0, 1.5 * bands.monthly_pd.max())
    exposure.bar(middle, bands.exposure, 0.9 * (bands.ltv_high - bands.ltv_low), color=ORANGE)
    exposure.set(title="Exposure", xlabel="LTV", ylabel="Loan-months")
    exposure.yaxis.set_major_formatter("{x:,.0f}")
    for ax in (rates, exposure):
        ax.locator_params(axis="x", nbins=5)
    percent_axis(rates, "xy")
    percent_axis(exposure, "x")
    return figure


def ltv_bands_by_year(by_year: pd.DataFrame, overall: pd.DataFrame, fewest_defaults: int) -> Figure:
    figure, (ax,) = panels(height=4)

    def draw(bands: pd.DataFrame, **style: object) -> None:
        rate = np.where(bands.defaults >= fewest_defaults, bands.monthly_pd, np.nan)
        ax.plot((bands.ltv_low + bands.ltv_high) / 2, rate, "o-", **style)  # type: ignore[arg-type]

    years = by_year[by_year.groupby("year").defaults.transform("max") >= fewest_defaults]
    for (year, bands), colour in zip(
        years.groupby("year"), ordered_colours(years.year.nunique()), strict=True
    ):
        draw(bands, color=colour, label=year, linewidth=1)
    draw(overall, color=INK, label="All", linewidth=2.4)
    ax.set(xlabel="LTV", ylabel="Probability of default per month", ylim=(0, None))
    percent_axis(ax, "xy")
    figure.legend(loc="outside right upper")
    return figure
