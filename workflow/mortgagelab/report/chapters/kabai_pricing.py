"""The parts of Kabai's chapter that price the four products."""

import pandas as pd

from mortgagelab.config.kabai import KabaiSettings
from mortgagelab.figures import kabai_products as draw
from mortgagelab.figures.kabai_data import replay_against_delinquency
from mortgagelab.report.chapter import Chapter
from mortgagelab.studies.kabai.population import describe_filter
from mortgagelab.studies.kabai.price_claims import WORKOUTS, by_ltv
from mortgagelab.studies.kabai.replay import mean_outcomes
from mortgagelab.studies.kabai.results import Tables, implied_tables, stack

NEEDS_BANDS = (
    "a tape that follows loans through time and has kabai.behaviour.min_defaults defaults, or "
    "another run's bands in kabai.behaviour.bands_file"
)
_CURVES = {
    "default_rate": "Cumulative default",
    "principal_loss": "Principal lost to default and to payment reductions",
    "interest_shortfall": "Interest lost to default and to payment reductions",
}
_COSTS = ["loss_low_ltv", "loss_high_ltv", "missed_interest", "payment_reductions", "total_cost"]
_POINTS = ["irr_over_frm", "irr_over_frm_error", "rate_premium"]
_RETURNS_NOTE = (
    "The gap in IRR, its standard error and the rate premium are in basis points. At that premium "
    "a product's expected cash flows earn what the FRM's do."
)


def add_pricing(chapter: Chapter, tables: Tables, settings: KabaiSettings) -> None:
    chapter.heading("Pricing")
    terms = settings.pricing
    chapter.text(
        f"A loan of {terms.term_months} months at {terms.rate:.2%} runs along {terms.paths:,} "
        f"paths. Foreclosure costs {terms.foreclosure_cost:.0%} of the debt. Nothing prepays, as "
        "in the paper, so lifetime default is far above that of real loans. The lender adjusts the "
        "debt by the index, and the borrower acts on the house's true value."
    )
    if "prices" in tables:
        _add_costs(chapter, tables)
    else:
        chapter.skipped("The pricing of the products", NEEDS_BANDS)
    _add_option(chapter, tables)


def _add_costs(chapter: Chapter, tables: Tables) -> None:
    prices, curves = tables["prices"], tables["curves"]
    keys = ["starting_ltv", "product"]
    for number, (column, title) in enumerate(_CURVES.items(), 18):
        figure = draw.product_panels(curves, column, "starting_ltv", "Starting LTV")
        data = curves[[*keys, "month", column]]
        chapter.figure(f"figure_{number}", figure, f"Figure {number}. {title}.", data)
    caption = (
        "Figure 23. The internal rate of return. In the expected cash flows, the proceeds of a "
        "foreclosure arrive at once. Equation 21 as written has them arrive on the original "
        "schedule without interest, which makes a default dearer."
    )
    chapter.figure("figure_23", draw.internal_rates(prices), caption, prices)
    mean = curves.drop(columns="starting_ltv").groupby(["product", "month"], as_index=False).mean()
    caption = "Figure 24. The products side by side, on average over the starting LTVs."
    chapter.figure("figure_24", draw.direct_comparison(mean), caption, mean)
    _add_price_tables(chapter, "", prices, keys)


def _add_price_tables(chapter: Chapter, prefix: str, prices: pd.DataFrame, keys: list[str]) -> None:
    shares = ["default_rate", "default_high_ltv", *_COSTS]
    caption = (
        "Expected costs as shares of the loan, undiscounted. The loss of principal is split at a "
        "true LTV of 1 (equation 16)."
    )
    folded = not prefix
    formats = dict.fromkeys(shares, ".2%")
    chapter.table(f"{prefix}costs", prices[keys + shares], caption, formats, folded)
    points = (1e4 * prices[_POINTS]).add_suffix("_bp")
    returns = prices[[*keys, "irr", "irr_equation_21"]].join(points)
    formats = dict.fromkeys(["irr", "irr_equation_21"], ".3%") | dict.fromkeys(points, ".2f")
    chapter.table(f"{prefix}returns", returns, _RETURNS_NOTE, formats, folded)


def _add_option(chapter: Chapter, tables: Tables) -> None:
    payoff, values = tables["option_payoff"], tables["option_value"]
    figure = draw.product_panels(payoff, "payoff", "starting_ltv", "Starting LTV")
    caption = "Figure 21. The default option's payoff: the debt beyond the house's true value."
    chapter.figure("figure_21", figure, caption, payoff)
    ltvs = payoff.starting_ltv.unique()
    zoomed = payoff[payoff.starting_ltv.isin(ltvs[[0, len(ltvs) // 2, -1]])]
    caption = "Figure 22. The same payoffs, each starting LTV on its own scale."
    chapter.figure("figure_22", draw.payoff_zoom(zoomed), caption, zoomed)
    if "prices" in tables:
        values = values.merge(tables["prices"][["starting_ltv", "product", "exercised_payoff"]])
    caption = (
        "The option as a share of the loan, discounted at the loan's rate. The optimal value is by "
        "Longstaff and Schwartz's method, which errs low. The exercised payoff is what borrowers "
        "who follow the bands collect. The paths are historical, so neither is a market price."
    )
    chapter.table("option", values, caption, dict.fromkeys(values.columns[2:], ".3%"), folded=True)


def add_replay(chapter: Chapter, tables: Tables, settings: KabaiSettings) -> None:
    chapter.heading("The products on history")
    if "replay" not in tables:
        loans = (
            f"a vintage of {settings.replay.min_loans} loans ({describe_filter(settings.loans)}) "
            "with a year of house prices after it, on the tape or in kabai.replay.files"
        )
        chapter.skipped("The replay", loans if "bands" in tables else NEEDS_BANDS)
        return
    replay, vintages = tables["replay"], tables["replay_vintages"]
    origin = "kabai.replay.files" if settings.replay.files else "the tape"
    chapter.text(
        f"{vintages.loans.sum():,} loans of {origin} start from their own combined LTV and rate, "
        f"and follow {vintages['index'][0]} for their state. Nothing prepays."
    )
    for number, (column, title) in enumerate(_CURVES.items(), 25):
        figure = draw.product_panels(replay, column, "vintage", "Vintage")
        data = replay[["vintage", "product", "month", column]]
        chapter.figure(f"figure_{number}", figure, f"Figure {number}. {title}.", data)
    means = mean_outcomes(replay)
    caption = "Where the curves end, on average over the vintages."
    chapter.table("replay", means.reset_index(), caption, dict.fromkeys(means, ".2%"))
    known = vintages.dropna(subset="ever_180_days_late")
    if len(known) < 3:
        needs = (
            "three vintages of Freddie Mac originations with each loan's worst delinquency, in "
            "kabai.replay.files"
        )
        chapter.skipped("The comparison with real delinquency", needs)
        return
    rank = known.simulated_default.corr(known.ever_180_days_late, method="spearman")
    caption = (
        f"The replay beside the loans' record. The rank correlation of the vintages is {rank:.2f}. "
        "Levels are not comparable: the bands come from other loans, and real loans prepaid."
    )
    chapter.figure("replay_ordering", replay_against_delinquency(known), caption, known)


def add_implied(chapter: Chapter, tables: Tables, settings: KabaiSettings) -> None:
    if not (implied := implied_tables(tables)):
        return
    chapter.heading("With houses close to the index")
    chapter.text(
        "A workout's default option comes only from the spread of single houses around the index, "
        "which the paper does not print. The exhibits above assume a variance of "
        f"{settings.prices.dispersion_a:g} a quarter. The implied reading takes "
        f"{settings.implied.dispersion_a:g}, which was chosen to come near figure 21, and the IRR "
        "of expected cash, which was chosen for figure 23. Agreement with those figures is a fit."
    )
    payoff = implied["option_payoff"]
    figure = draw.product_panels(payoff, "payoff", "starting_ltv", "Starting LTV")
    chapter.figure("implied_figure_21", figure, "Figure 21 with the narrow dispersion.", payoff)
    if "prices" not in implied:
        return
    figure, caption = (
        draw.internal_rates(implied["prices"]),
        "Figure 23 with the narrow dispersion.",
    )
    chapter.figure("implied_figure_23", figure, caption, implied["prices"])
    gaps = {}
    for dispersion, reading in (("assumed", tables), ("narrow", implied)):
        for name, column in (("equation 21", "irr_equation_21"), ("expected cash", "irr")):
            rates = by_ltv(reading["prices"], column)
            gaps[dispersion, name] = (1e4 * rates[WORKOUTS].sub(rates.FRM, axis=0)).reset_index()
    caption = "Each workout's IRR less the FRM's in basis points, under all four combinations."
    formats = dict.fromkeys(WORKOUTS, "+.2f")
    chapter.table("irr_gaps", stack(gaps, "dispersion", "irr"), caption, formats, folded=True)


def add_pool(chapter: Chapter, tables: Tables) -> None:
    chapter.heading("The products on this pool")
    if "pool" not in tables:
        needs = "outstanding loans with a known LTV" if "bands" in tables else NEEDS_BANDS
        chapter.skipped("The pricing of the pool's loans", needs)
        return
    (pool,) = tables["pool"].itertuples()
    left_out = f" {pool.loans_without_ltv:,} more have no LTV." if pool.loans_without_ltv else ""
    chapter.text(
        f"Each of the pool's {pool.loans:,} loans is rewritten as every product, at its present "
        f"balance, rate and remaining term, and at its house's indexed value.{left_out} By "
        f"balance, the mean combined LTV is {pool.mean_ltv:.0%} and {pool.under_water:.1%} is "
        "under water. Default follows the bands and nothing prepays, so these figures compare "
        "the products: they are not the pool's expected loss."
    )
    _add_price_tables(chapter, "pool_", tables["pool_prices"], ["product"])
