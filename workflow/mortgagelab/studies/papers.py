"""What each paper is about, and the named readings under which it is scored.

A row of the scorecard is `stated` only if it follows the paper's text and formulas, and nothing in
it was fitted to the paper's results. Any other is `implied`, and names one of these conventions.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Convention:
    name: str
    deviation: str
    # The inputs that were fitted to the paper's results
    fitted: tuple[str, ...] = ()


@dataclass(frozen=True)
class Paper:
    citation: str
    title: str
    about: str  # continues the citation as a sentence
    claim: str
    method: str
    assumed: str  # by the stated reading, where the text is silent
    conventions: tuple[Convention, ...]


FITTED_BASELINE = Convention(
    "fitted baseline",
    "The private baseline hazard is fitted to the printed mean loss. Recoveries follow the printed "
    "mean and standard deviation, not the printed Beta parameters. Excess spread lies beneath "
    "every note's enhancement.",
    ("the baseline hazard",),
)
CUT_DIGIT = Convention("last digit cut", "The example's probability is cut off, not rounded.")
DELAYED_ENTRY = Convention(
    "delayed entry",
    "In the fits to other loans, a loan is at risk only from its first report, and a Treasury "
    "yield stands in for Euribor.",
)
INFERRED_PROGRAM = Convention(
    "inferred program",
    "LTV is uniform over a wider range and then capped, the first months have no defaults, and all "
    "loans have one size. Waits are rounded down to months, a loan that defaults again at once is "
    "lost, and the threshold is tested two months late. All six were inferred from the tables.",
    ("the range of LTVs", "the months without defaults", "the loan size"),
)
FITTED_CURVES = Convention(
    "fitted default curves",
    "The 5% default rate is spread over several years, differently in each table. The bond "
    "formulas are the standard ones, and defaults leave the pool.",
    ("table 2's default curve", "table 3's default curve", "the long-run rate", "its volatility"),
)
PRINCIPAL_OVER_PRICE = Convention(
    "principal over price", "Figure 3's LTV is the principal payment over the house's price."
)
NARROW_HOUSES = Convention(
    "narrow dispersion and cash IRR",
    "Single houses stay far closer to the index than we first assumed, which figure 21 suggested. "
    "The IRR is that of expected cash and not equation 21's, which figure 23 suggested.",
    ("the dispersion of houses",),
)
OWN_MODELS = Convention(
    "our loan models",
    "One prepayment model serves fixed and adjustable loans, severity is a share of the balance at "
    "default, and losses are counted over the run's whole horizon.",
)
OWN_ECONOMY = Convention(
    "our loan models and economy",
    f"{OWN_MODELS.deviation} The economy is not the paper's, which needs economy.model: stein.",
)

PAPERS = {
    "donchev": Paper(
        "Donchev (2009)",
        "Modeling Defaults in Residential Mortgage Backed Securities: An Intensity Based Approach",
        "fits a default intensity to private Dutch loans, and simulates the losses of an RMBS",
        "Debt to income, unemployment and the short rate drive default, and LTV does not. The "
        "Storm 2007-I pool loses 0.042% in a year, and its lowest note is hit with a probability "
        "of 15% under stress with a 20% fall in house prices.",
        "The pool and its notes are simulated from the printed coefficients and scenarios. The "
        "paper's way of fitting is tried on other real loans, and on synthetic ones with known "
        "coefficients.",
        "The baseline hazard runs straight through the two points of the worked example. The "
        "economy of a horizon's last month is the one value that equation 3.4 takes. A market "
        "value decline leaves the spread of recoveries as it is.",
        (FITTED_BASELINE, CUT_DIGIT, DELAYED_ENTRY),
    ),
    "ekhaus": Paper(
        "Ekhaus (2010)",
        "Collateralized Debt Obligations: Reducing Loss or Market Risk via Mortgage Assistance",
        "simulates help for defaulting borrowers, and advises waiting until 37% have defaulted",
        "With a fixed budget, helping borrowers in the order of their defaults is not the best "
        "policy. About 37% of a pool should default first, in each of four scenarios.",
        "Every pool, policy and threshold is simulated. The stated base policy is checked against "
        "its closed form, and the appendices against SciPy.",
        "Net is the borrowers' payments less the infusions. The paper does not say what 37% is "
        "best for, so it is tested for loans saved and for loans saved per dollar.",
        (INFERRED_PROGRAM,),
    ),
    "rajaratnam": Paper(
        "Rajaratnam (2009)",
        "A Simplified Approach to Modeling the Credit-Risk of CMO",
        "prices three tranches under the Basel default formula and under a copula",
        "With Basel defaults, a $1,000 pool is worth $1,165, and its last tranche bears nearly all "
        "the risk. A copula gives more variable prices and a significantly different mean.",
        "The tranches are priced by simulation, on the same interest rates under both models of "
        "default. The stated reading keeps the printed formulas, misprints included.",
        "The 5% default rate is monthly, as section 3 uses it. The short rate starts at and "
        "reverts to the risk-free rate, with a volatility of 0.05. Loans run for 30 years, the "
        "long rate is for ten, and the copula has one factor.",
        (FITTED_CURVES,),
    ),
    "kabai": Paper(
        "Kabai (2013)",
        "Pricing Auto-Workout Mortgage Products by Associated Default Risks",
        "asks whether a lender earns more from mortgages whose debt falls with house prices",
        "Default follows LTV and the recent trend of prices. A mortgage whose balance is capped at "
        "the house's value earns more than a fixed-rate one. One that follows every fall in prices "
        "earns less when its LTV starts below 0.85.",
        "The worked example is computed. The paper's default probabilities are only plotted, so "
        "they are estimated anew on other loans, and each claim is tested on them. Those loans "
        "are far riskier than the paper's, so a claim that fails here may hold on its own.",
        "The loan rate is 6%. Houses spread around the index by 9% after a year. Paths are drawn "
        "in blocks of ten years on average, the price trend divides the default probability, and "
        "an LTV band with too few defaults is pooled with the next.",
        (PRINCIPAL_OVER_PRICE, NARROW_HOUSES),
    ),
    "stein": Paper(
        "Stein et al. (2011)",
        "Mortgage Portfolio Analyzer: A Quasi-Structural Model of Mortgage Portfolio Losses",
        "describe a loan-level model of portfolio losses, whose data and coefficients are private",
        "Default, prepayment and severity depend on the loan and the economy with the signs of "
        "tables 1 and 2. Selling the loans that contribute most to the tail lowers value at risk "
        "more than selling those with the highest expected loss.",
        "The method is this pipeline. The worked examples run through the library, and the "
        "printed signs and orderings are tested on other loans. A sign counts whether or not it "
        "is significant.",
        "The factors are built from the paper's descriptions, and those that the loans lack are "
        "left out.",
        (OWN_MODELS, OWN_ECONOMY),
    ),
}
