"""Fitness for use: whether the loan models suit the pool, and the tape gives what they need."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mortgagelab.errors import quietly
from mortgagelab.factors.definitions import Situation, compute_factor, factor_of
from mortgagelab.factors.loans import NEVER, Loans, history_for
from mortgagelab.macro.history import MacroHistory
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.starting import ASSUMED_LTV, start_loans
from mortgagelab.validation.checks.findings import Finding, Level
from mortgagelab.validation.development import UNDERWRITING, DevelopmentProfile, is_american

LARGE_PSI = 0.25  # the customary reading of a large shift
FAR_SDS = 0.75  # between the two means, in standard deviations of the development sample
MOST_OUTSIDE = 0.10  # of the balance, beyond a factor's range
MOST_UNSUPPORTED = 0.01  # of the balance
MOST_ASSUMED = 0.10  # of the balance, or of the loans where their balances are what is assumed
_FAR_SCORE = 50  # points: about a standard deviation of agency loans' scores
_STRAY_SHARE = 0.05  # of scores outside FICO's range, beyond which they are no slips of the pen
_SEASONED_MONTHS = 12
_LOG_SIZES = ("relative_size", "log_balance")  # their ranges would tell a reader nothing
_NO_FIT = "The model does not fit the pool:"
_NO_PROFILE = "The models were stored without a profile of their loans. A refit adds one."
_COLUMNS = ["factor", "sample_mean", "pool_mean", "shift", "psi", "low", "high", "outside"]


def compare_with_sample(
    pool: pd.DataFrame, history: MacroHistory, models: LoanModels, profile: DevelopmentProfile
) -> pd.DataFrame:
    """A row for each profiled factor, as it stands at the pool's date. `shift` is in the sample's
    standard deviations. `outside` the range and `unknown` are shares of the balance."""
    month, balance = int(pool.month.max()), pool.balance.to_numpy() / pool.balance.sum()
    with quietly():
        past = history_for(pool, history, month, month)
    loans = start_loans(Loans.locate(pool, past), models.severity, models.arrears)
    now, rows = Situation.at_start(loans, past), []
    for name, sample in profile.factors.items():
        values = compute_factor(name, now)
        known = values[~np.isnan(values)]
        mean, psi = (known.mean(), sample.stability_index(known)) if len(known) else (np.nan,) * 2
        shift = (mean - sample.mean) / (sample.sd or np.nan)
        shares = balance @ sample.outside(values), balance @ np.isnan(values)
        rows.append((name, sample.mean, mean, shift, psi, sample.low, sample.high, *shares))
    return pd.DataFrame(rows, columns=[*_COLUMNS, "unknown"])


def check_pool(
    pool: pd.DataFrame,
    models: LoanModels,
    profile: DevelopmentProfile,
    comparison: pd.DataFrame,
    quality: pd.DataFrame,
    scheduled: bool = False,
) -> list[Finding]:
    """`comparison` is from `compare_with_sample`, and `quality` is tape/quality.csv. `scheduled`
    says that the tape holds originations alone."""
    return [
        _country(pool, profile),
        *_score_scale(pool, models, profile, quality),
        *_population(comparison),
        *_ranges(comparison, models),
        *_products(pool, models),
        *_unknown_inputs(pool, models),
        _balances(pool, quality, scheduled),
    ]


def _country(pool: pd.DataFrame, profile: DevelopmentProfile) -> Finding:
    def found(level: Level, detail: str) -> Finding:
        return Finding("model_fits_pool", "region", level, detail)

    places = pool.state.dropna()
    if places.empty or not profile.regions:
        reason = "The pool or the development sample names no regions."
        return found("not checked", reason if profile.sample else _NO_PROFILE)
    american = is_american(profile.regions)
    if american and is_american(places):
        return found("passed", "The pool and the development sample are both American.")
    strangers = places[~places.isin(profile.regions)]
    if len(strangers) <= len(places) / 2:
        return found("passed", "Most loans lie in regions that the models have seen.")
    return found(
        "error" if american or is_american(places) else "warning",
        f"{_NO_FIT} it was fitted to {'American loans' if american else 'loans elsewhere'}, and "
        f"{len(strangers):,} of the {len(pool):,} loans lie in regions that it has not seen, such "
        f"as {strangers.mode()[0]}. Use models fitted to loans of their own country.",
    )


def _score_scale(
    pool: pd.DataFrame, models: LoanModels, profile: DevelopmentProfile, quality: pd.DataFrame
) -> Iterator[Finding]:
    terms = [term for term in models.default.terms if term.factor == "fico"]
    if not terms:
        return
    scores = pool.fico.dropna()
    stray = _counted(quality, "fico", "impossible value")
    ends = scores.mean() + _FAR_SCORE * np.array([-1, 1])
    if min(stray, len(pool) - len(scores)) > _STRAY_SHARE * len(pool):
        detail = (
            f"{_NO_FIT} {stray:,} credit scores lie outside FICO's range of 300 to 850, so the "
            "rest are probably on another scale too, and are misread as FICO. Convert them, or "
            "ignore the column with tape.columns."
        )
        yield Finding("model_fits_pool", "fico", "error", detail)
    # With no profile: the terms' sum changes sign near the mean score that they were fitted to.
    elif not profile.factors and np.prod(sum(term.contribution(ends) for term in terms)) > 0:
        detail = (
            f"{_NO_FIT} the pool's mean FICO score of {scores.mean():.0f} is more than "
            f"{_FAR_SCORE} points from that of the model's loans. Choose another `model`."
        )
        yield Finding("model_fits_pool", "fico", "warning", detail)


def _population(comparison: pd.DataFrame) -> Iterator[Finding]:
    """A large index alone is no alarm: a narrow pool in the middle of the sample has one."""
    for row in comparison[comparison.factor.isin(UNDERWRITING)].dropna(subset="psi").itertuples():
        spec = ".0f" if row.factor == "fico" else ".0%"
        facts = (
            f"{factor_of(row.factor).label} averages {row.pool_mean:{spec}} in the pool and "
            f"{row.sample_mean:{spec}} in the development sample (PSI {row.psi:.2f}"
        )
        if row.psi <= LARGE_PSI:
            yield Finding("model_fits_pool", row.factor, "passed", f"{facts}).")
        elif abs(row.shift) > FAR_SDS:
            detail = f"{_NO_FIT} {facts}). Use models fitted to borrowers like these."
            yield Finding("model_fits_pool", row.factor, "warning", detail)
        else:
            detail = f"{facts}, but only {abs(row.shift):.1f} standard deviations apart)."
            yield Finding("model_fits_pool", row.factor, "passed", detail)


def _ranges(comparison: pd.DataFrame, models: LoanModels) -> Iterator[Finding]:
    used = comparison[comparison.factor.isin([*models.default.inputs, *models.prepay.inputs])]
    if used.empty:
        reason = "The models have no factor that differs between loans."
        yield Finding(
            "pool_in_range", "all", "not checked", reason if len(comparison) else _NO_PROFILE
        )
        return
    for row in (beyond := used[used.outside > MOST_OUTSIDE]).itertuples():
        seen = f"{row.low:.4g} to {row.high:.4g}" if row.low < row.high else f"only {row.low:.4g}"
        detail = (
            f"{factor_of(row.factor).label}: {row.outside:.0%} of the balance lies outside the "
            f"development sample's range ({seen}). Those loans' results are extrapolated."
        )
        if row.factor in _LOG_SIZES:
            detail = (
                f"{row.outside:.0%} of the balance is in loans that are larger or smaller than "
                "nearly all in the development sample. Their results are extrapolated."
            )
        yield Finding("pool_in_range", row.factor, "warning", detail)
    if beyond.empty:
        detail = f"At most {used.outside.max():.1%} of the balance is outside a factor's range."
        yield Finding("pool_in_range", "all", "passed", detail)


def _products(pool: pd.DataFrame, models: LoanModels) -> Iterator[Finding]:
    share, found = pool.balance / pool.balance.sum(), []
    kinds = share.groupby(pool.unsupported_product).sum()
    if kinds.sum() > MOST_UNSUPPORTED:
        listed = ", ".join(f"{kind} {part:.1%}" for kind, part in kinds.items())
        detail = (
            f"{kinds.sum():.1%} of the balance is in products that the models do not cover: "
            f"{listed}. They are run as ordinary loans, which may understate their loss."
        )
        found.append(Finding("products_covered", "products", "warning", detail))
    adjustable = share[pool.fixed_months < NEVER].sum()
    own_terms = "adjustable" in models.default.inputs or list(models.default.baselines) != ["fixed"]
    if adjustable > MOST_ASSUMED and not own_terms:
        detail = (
            f"{adjustable:.0%} of the balance has adjustable rates, and the default model has no "
            "estimate for such loans. Their rates reset, but they age like fixed-rate loans."
        )
        found.append(Finding("products_covered", "adjustable", "warning", detail))
    detail = f"{kinds.sum():.1%} of the balance is in unsupported products, such as credit lines."
    yield from found or [Finding("products_covered", "products", "passed", detail)]


def _unknown_inputs(pool: pd.DataFrame, models: LoanModels) -> Iterator[Finding]:
    inputs = {"ltv": ("LTV", pool.value_per_index_point, f"an LTV of {ASSUMED_LTV:.0%}")}
    if "fico" in models.default.inputs:
        inputs["fico"] = ("credit score", pool.fico, "the development sample's average")
    for subject, (label, values, stand_in) in inputs.items():
        share = pool.balance[values.isna()].sum() / pool.balance.sum()
        if share > MOST_ASSUMED:
            detail = (
                f"{share:.0%} of the balance has no {label}, and is given {stand_in}. Add it to "
                "the tape, or set tape.assume."
            )
            yield Finding("inputs_known", subject, "warning", detail)
        else:
            detail = f"The {label} is known for {1 - share:.1%} of the balance."
            yield Finding("inputs_known", subject, "passed", detail)


def _balances(pool: pd.DataFrame, quality: pd.DataFrame, scheduled: bool) -> Finding:
    guessed = max(
        _counted(quality, "closing_balance", "from the schedule"),
        _counted(quality, "original_balance", "none on the tape, so all are equal"),
        int((pool.age > _SEASONED_MONTHS).sum()) * scheduled,
    )
    share = min(guessed / len(pool), 1)
    if share > MOST_ASSUMED:
        detail = (
            f"{share:.0%} of the loans have no reported balance, and are taken to owe what their "
            "schedule says. Prepayments and arrears are missed. Add current balances to the tape."
        )
        return Finding("inputs_known", "balance", "warning", detail)
    detail = f"The balance is assumed for {share:.1%} of the loans."
    return Finding("inputs_known", "balance", "passed", detail)


def _counted(quality: pd.DataFrame, field: str, rule: str) -> int:
    return int(quality.rows[(quality.field == field) & (quality.rule == rule)].sum())
