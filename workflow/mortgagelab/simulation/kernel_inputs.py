"""Work out once, for the compiled loops, all that depends on the loan alone."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import product
from typing import Self

import numpy as np
from scipy import special

from mortgagelab.arrays import FloatArray, IntArray
from mortgagelab.config.insurance import PrimaryInsurance
from mortgagelab.errors import InputError
from mortgagelab.factors.definitions import Situation, compute_factor, factor_of, parts_of
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.terms import Term
from mortgagelab.macro.economy import Economy
from mortgagelab.severity.insurance import cover_terms
from mortgagelab.severity.model import QUADRATURE_NODES, SeverityModel
from mortgagelab.simulation.claim import Severity
from mortgagelab.simulation.factor_steps import COLUMNS, STEPPED, require_steppable
from mortgagelab.simulation.models import LoanModels
from mortgagelab.simulation.month import BASELINE_MARGIN, NEVER_LOG, Tables
from mortgagelab.simulation.starting import log_status_scales, start_loans

_LOAN_WHOLE = (
    *("price_row", "labour_row", "month", "column", "pace", "observed_until", "age"),
    *("term_months", "amortising", "remaining", "balloon", "fixed_months", "reset_months"),
    *("interest_only_months", "penalty_months", "behind", "in_default", "sale_months"),
    *("default_stratum", "prepay_stratum", "known_factors", "number", "rate_step"),
)
_LOAN_REAL = (
    *("balance", "deferred_balance", "other_liens", "value_per_index_point", "rate"),
    *("market_spread", "margin", "initial_cap", "periodic_cap", "ceiling", "default_by_past"),
    *("default_constant", "default_multiplier", "default_by_status"),
    *("prepay_constant", "prepay_multiplier", "prepay_by_status"),
    *("chances_passed", *COLUMNS),
)
_CLAIM_WHOLE = (
    *("age", "missed", "missed_at_default", "sale_months", "curable", "insured_until"),
    "known_factors",
)
_CLAIM_REAL = (
    *("senior_balance", "deferred_balance", "cover", "rescission", "severity_multiplier", "score"),
    "severity_base",  # the original balance if severity is a share of that, and else 0
)
_SEGMENT = np.dtype(
    [(name, "f8") for name in ("low", "high", "default", "prepay")]
    # Whether each slope is other than zero, which is quicker to ask of a whole number
    + [("moves_default", "i4"), ("moves_prepay", "i4")]
)
_PRODUCT = np.dtype([("count", "i8"), ("factors", "i8", 2), ("lows", "f8", 2), ("highs", "f8", 2)])
_CACHED_RECORDS = 2048  # that are filled together, a field at a time
_HAZARDS = ("default", "prepay")
_SALE_FIELDS = Severity._fields[Severity._fields.index("discount") :]


@dataclass(frozen=True)
class KernelPool:
    """A log hazard is the loan's constant, plus its baseline, plus the segments of its factors."""

    loans: np.ndarray  # records
    schedules: Tables
    segments: np.ndarray  # records: low, high, and each log hazard's slope between them
    spans: IntArray  # [set of known factors, STEPPED, (first, end)]: places among the segments

    @classmethod
    def build(cls, pool: Loans, past: Economy, models: LoanModels, months: int = 0) -> Self:
        """`past` need only reach each loan's start. A loan whose column `pace` is 0 stays in the
        economy of that month. The inputs serve any number of months."""
        pool = start_loans(pool, models.severity, models.arrears)
        hazards = {name: getattr(models, name) for name in _HAZARDS}
        for name, model in hazards.items():
            require_steppable(model.inputs, name)
        start = Situation.at_start(pool, past)
        value = cache(partial(compute_factor, now=start))
        predictors = [model.all_terms for model in hazards.values()]
        constants, known, segments, spans = _fold(predictors, value, len(pool))
        products, weights = _fold_interactions(predictors, value, constants)
        counts_chances = any("chances_passed" in model.inputs for model in models.named().values())
        columns = {
            "number": np.arange(len(pool)),
            "known_factors": known,
            "rate_step": pool["rate_step"] if counts_chances else np.full(len(pool), -1),
            "chances_passed": start.chances_passed if counts_chances else np.zeros(len(pool)),
            "column": pool["month"] - past.first_month,
            "pace": pool.get("pace", 1),
            "observed_until": np.full(len(pool), past.observed_until),
        }
        for (name, model), constant in zip(hazards.items(), constants, strict=True):
            with np.errstate(divide="ignore"):
                scale = np.log(pool[f"{name}_multiplier"].astype(float))
            columns[f"{name}_constant"] = np.maximum(constant + scale, NEVER_LOG)
            columns[f"{name}_stratum"] = model.strata(pool["fixed_months"], pool["penalty_months"])
            columns[f"{name}_by_status"] = log_status_scales(pool, model, name)
        records = _records(pool.assign(**columns), _LOAN_WHOLE, _LOAN_REAL)
        return cls(records, _tables(models, products, weights), segments, spans)


@dataclass(frozen=True)
class KernelClaims:
    """The severity's score is the loan's constant plus the segments of its factors."""

    claims: np.ndarray  # records
    severity: Severity
    segments: np.ndarray
    spans: IntArray

    @classmethod
    def build(cls, start: Situation, model: SeverityModel, terms: PrimaryInsurance) -> Self:
        """The loans of `start` have been through `start_loans`."""
        require_steppable((term.factor for term in model.score_terms), "severity", at_sale=True)
        if crossed := [term.factor for term in model.score_terms if ":" in term.factor]:
            raise InputError(f"The severity model cannot have an interaction: {crossed[0]}.")
        value = partial(compute_factor, now=start)
        (score,), known, segments, spans = _fold([model.score_terms], value, len(start.loans))
        score += 0 if model.sale else model.intercept
        loans = start.loans.assign(
            severity_base=np.nan_to_num(start.loans["original_balance"])
            * (model.share_of == "original_balance"),
            score=score,
            known_factors=known,
            **cover_terms(start.loans, terms),
        )
        nodes, weights = special.roots_hermitenorm(QUADRATURE_NODES)
        severity = Severity(
            model.sale is not None,
            1.0 if model.sale else float(model.sigma),
            float(terms.claim_costs),
            float(model.cure_share),
            np.zeros(0) if model.sale else model.quantiles,
            nodes,
            weights / weights.sum(),
            *(float(getattr(model.sale, name, 0)) for name in _SALE_FIELDS),
        )
        return cls(_records(loans, _CLAIM_WHOLE, _CLAIM_REAL), severity, segments, spans)


def _records(loans: Loans, whole: Sequence[str], real: Sequence[str]) -> np.ndarray:
    kinds = dict.fromkeys(real, "f8") | dict.fromkeys(whole, "i8")
    records = np.empty(len(loans), list(kinds.items()))
    # The engine skips the factors of an unknown value, but must still get a finite number.
    columns = {name: loans[name] for name in kinds}
    columns |= {n: np.nan_to_num(c, nan=1) for n, c in columns.items() if not np.isfinite(c).all()}
    for first in range(0, len(records), _CACHED_RECORDS):
        rows = slice(first, first + _CACHED_RECORDS)
        some = records[rows]
        for name, values in columns.items():
            some[name] = values[rows]
    return records


def _tables(models: LoanModels, products: np.ndarray, weights: FloatArray) -> Tables:
    hazards, arrears = (models.default, models.prepay), models.arrears
    oldest = max(len(b) for model in hazards for b in model.baselines.values())
    ages = 1 + np.arange(-BASELINE_MARGIN, oldest + BASELINE_MARGIN)
    strata = np.arange(max(len(model.baselines) for model in hazards))[:, None]
    return Tables(
        np.array([m.log_baseline(strata.clip(max=len(m.baselines) - 1), ages) for m in hazards]),
        products,
        weights,
        arrears.transitions(),
        float(arrears.ltv_slope),
        (arrears.balloon.least, arrears.balloon.even_at_ltv, arrears.balloon.ltv_width),
    )


def _fold(
    predictors: Sequence[Sequence[Term]], value: Callable[[str], FloatArray], loans: int
) -> tuple[FloatArray, IntArray, np.ndarray, IntArray]:
    """For one or two predictors: their constants by loan, each loan's set of known factors, the
    segments, and each set's spans of them. An unknown factor has no span, and adds nothing."""
    constants = np.zeros((len(predictors), loans))
    bends: dict[tuple[int, float], list[float]] = defaultdict(lambda: [0.0, 0.0])
    highs: dict[int, float] = {}
    lacking = np.zeros(loans, np.int64)  # a bit for each of STEPPED
    for column, terms in enumerate(predictors):
        for term in terms:
            if len(parts_of(term.factor)) > 1:
                continue
            if term.factor not in STEPPED:
                term.added_to(constants[column], value(term.factor))
                continue
            place, start = STEPPED.index(term.factor), value(term.factor)
            # Without a second lien the junior LTV stays at zero.
            stands = np.isnan(start) | ((start == 0) & (term.factor == "junior_ltv"))
            lacking |= stands.astype(np.int64) << place
            rises = term.coefficient * np.diff(term.values) / np.diff(term.knots)
            changes = np.diff(rises, prepend=0, append=0)
            for knot, change in zip(term.knots, changes, strict=True):
                bends[place, knot][column] += change
            highs[place] = max(highs.get(place, -np.inf), term.knots[-1])
            offset = term.contribution(term.knots[0]) - changes @ term.knots
            constants[column] += np.where(stands, term.contribution(0.0) * (start == 0), offset)
    keys = sorted(key for key, pair in bends.items() if any(pair) and key[1] < highs[key[0]])
    segments = np.array(
        [(key[1], highs[key[0]], *bends[key], *map(bool, bends[key])) for key in keys], _SEGMENT
    )
    for place, high in highs.items():  # a bend at the top is a constant
        moves = 1 - (lacking >> place & 1)
        constants += np.outer(bends[place, high][: len(predictors)], high * moves)
    places = np.arange(len(STEPPED))
    ends = np.searchsorted([key[0] for key in keys], np.arange(len(STEPPED) + 1))
    sets, known = np.unique(lacking, return_inverse=True)
    spans = np.column_stack([ends[:-1], ends[1:]]) * (1 - (sets[:, None] >> places & 1))[..., None]
    return constants, known, segments, np.ascontiguousarray(spans, np.int64)


def _fold_interactions(
    predictors: Sequence[Sequence[Term]], value: Callable[[str], FloatArray], constants: FloatArray
) -> tuple[np.ndarray, FloatArray]:
    """The products of changing factors, and each loan's weights on them. What does not change is
    added to `constants`. A factor that a loan lacks stands still at its typical value."""
    loans = constants.shape[1]
    weights: dict[tuple[str, ...], FloatArray] = defaultdict(lambda: np.zeros((loans, 2)))
    for column, terms in enumerate(predictors):
        for term in terms:
            if len(parts := parts_of(term.factor)) == 1:
                continue
            scored = ~np.isnan(term.values_from(value))
            constants[column] -= scored * term.coefficient * term.centre
            # Each part either changes, and joins the product, or stands, and joins the weight.
            ways = []
            for name, typical in zip(parts, term.typical or [0, 0], strict=True):
                factor, known = factor_of(name), ~np.isnan(value(name))
                standing = np.where(known, value(name), typical).clip(factor.low, factor.high)
                changes = known & (name in STEPPED)
                ways.append([((name,), changes), ((), standing * ~changes)])
            for (some, first), (others, second) in product(*ways):
                weight = term.coefficient * scored * first * second
                if not some + others:
                    constants[column] += weight
                elif weight.any():
                    weights[tuple(sorted(some + others))][:, column] += weight
    products = np.zeros(len(weights), _PRODUCT)
    for record, names in zip(products, weights, strict=True):
        record["count"] = len(names)
        for part, name in enumerate(names):
            record["factors"][part] = STEPPED.index(name)
            record["lows"][part], record["highs"][part] = factor_of(name).low, factor_of(name).high
    table = np.reshape(list(weights.values()), (len(weights), loans, 2))
    return products, np.array(table.transpose(1, 0, 2), float, order="C")
