"""Synthetic fixed-rate loans, run through a synthetic economy under known hazards.

The factors are worked out here afresh, not by `mortgagelab.factors`, so that recovering the
coefficients tests those definitions too.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special, stats

from mortgagelab.arrays import FloatArray, IntArray, Numeric
from mortgagelab.contracts.amortisation import scheduled_balance
from mortgagelab.months import month_number, year_of
from mortgagelab.seeds import stream
from mortgagelab.synthetic.economy import BOOM_STATES, MONTHS, STATES, SyntheticEconomy

FIRST_ORIGINATION, LAST_ORIGINATION = month_number(2000, 1), month_number(2014, 12)
LAST_REPORT = month_number(2016, 12)
JUDICIAL_STATES = "CT DE FL HI IA IL IN KS KY LA ME ND NJ NM NY OH OK PA SC VT WI"

# Factor: (coefficient, the value at which it contributes nothing). Any other factor's is zero.
TRUTH = {
    "default": {
        "updated_ltv": (2.6, 0.7),
        "price_trend": (-2.0, 0.0),
        "fico": (-0.011, 730),
        "unemployment_change": (14.0, 0.0),
        "premium_at_origination": (45.0, 0.0),
        "judicial": (0.15, 0),
        "investor": (0.35, 0),
        "cash_out": (0.4, 0),
    },
    "prepay": {
        "premium_change": (55.0, 0.0),
        "premium_at_origination": (45.0, 0.0),
        "price_change": (0.9, 0.0),
        "original_ltv": (-0.5, 0.75),
        "fico": (0.002, 730),
        "log_balance": (0.35, 12.0),
        "burnout": (-0.4, 0),
        "investor": (-0.25, 0),
    },
}


@dataclass(frozen=True)
class SyntheticTape:
    """Months are month numbers, and rates and ratios fractions.

    `loans` ends with the truth: exit (default, prepaid, removed, or empty), exit_month, and for
    defaults sold_month, default_balance and loss. `reports` has a row per loan and month.
    """

    loans: pd.DataFrame
    reports: pd.DataFrame


def true_baseline(name: str, age: Numeric) -> FloatArray:
    if name == "default":  # a loan cannot be 120 days late before its fourth payment
        return 0.00034 * (age >= 4) * (1 - np.exp(-((age / 18) ** 2)))
    return 0.0095 * (0.1 + 0.9 * (1 - np.exp(-age / 8)))


def true_coefficients() -> pd.DataFrame:
    rows = [(m, factor, pair[0]) for m, terms in TRUTH.items() for factor, pair in terms.items()]
    return pd.DataFrame(rows, columns=["model", "factor", "truth"])


def generate_tape(economy: SyntheticEconomy, count: int, seed: int) -> SyntheticTape:
    random = stream(seed, "synthetic loans")
    loans = _originate(economy, count, random)
    loans = _run_to_exit(loans, economy, random)
    loans = _liquidate(loans, economy, random)
    return SyntheticTape(loans, _report(loans, random))


def _originate(economy: SyntheticEconomy, count: int, random: np.random.Generator) -> pd.DataFrame:
    def pick(**shares: float) -> np.ndarray:
        return random.choice(list(shares), count, p=list(shares.values()))

    origination = np.sort(random.integers(FIRST_ORIGINATION, LAST_ORIGINATION + 1, count))
    tightened = origination >= month_number(2009, 1)
    weights = np.array([5.0 if state in BOOM_STATES else 1.0 for state in STATES])
    state = random.choice(STATES, count, p=weights / weights.sum())
    metro = np.full(count, "", object)
    for home, codes in pd.Series(economy.metros).groupby(lambda code: economy.metros[code]):
        urban = (state == home) & (random.random(count) < 0.8)
        metro[urban] = random.choice(codes.index, urban.sum())
    fico = np.round(random.normal(720 + 45 * tightened, 55 - 15 * tightened)).clip(560, 830)
    ltv = np.where(random.random(count) < 0.25, 0.8, random.normal(0.73 - 0.04 * tightened, 0.15))
    ltv = ltv.clip(0.2, 0.97).round(2)
    junior = np.where(
        (ltv <= 0.8) & (random.random(count) < 0.15), random.uniform(0.05, 0.2, count), 0
    )
    premium = 0.00002 * (740 - fico) + random.normal(0.0005, 0.0035, count)
    size = random.lognormal(11.8 + 0.003 * (origination - FIRST_ORIGINATION), 0.5)
    return pd.DataFrame(
        {
            "loan_id": [
                f"F{year_of(month) % 100:02d}Q{month % 12 // 3 + 1}{number:07d}"
                for number, month in enumerate(origination)
            ],
            "origination": origination,
            "first_payment": origination + 2,
            # The agency buys some loans when they are already seasoned.
            "first_age": np.where(random.random(count) < 0.15, random.integers(2, 19, count), 1),
            "term_months": np.where(random.random(count) < 0.15, 180, 360),
            "original_balance": size.clip(30e3, 730e3).round(-3),
            "original_rate": np.round((economy.mortgage_rate[origination].array + premium) * 800)
            / 800,
            "original_ltv": ltv,
            "original_cltv": (ltv + junior).round(2),
            "fico": fico,
            "dti": random.normal(0.34, 0.1, count).clip(0.05, 0.65).round(2),
            "mi_coverage": np.select([ltv > 0.9, ltv > 0.85, ltv > 0.8], [0.3, 0.25, 0.12], 0),
            "state": state,
            "metro": metro,
            "occupancy": pick(owner=0.88, investor=0.08, second_home=0.04),
            "purpose": pick(purchase=0.4, rate_refinance=0.32, cash_out=0.28),
            "property_type": pick(single_family=0.75, pud=0.16, condo=0.09),
        }
    ).astype({"original_rate": float})


def _regional(table: pd.DataFrame, loans: pd.DataFrame) -> tuple[FloatArray, IntArray]:
    return table.to_numpy(), table.columns.get_indexer(
        loans.metro.where(loans.metro != "", loans.state)
    )


def _balance(loans: pd.DataFrame, payments: Numeric) -> FloatArray:
    terms = (loans[c].to_numpy() for c in ("original_balance", "original_rate", "term_months"))
    principal, rate, term = terms
    return scheduled_balance(principal, rate, term, np.asarray(payments))


def _run_to_exit(
    loans: pd.DataFrame, economy: SyntheticEconomy, random: np.random.Generator
) -> pd.DataFrame:
    prices, region = _regional(economy.prices, loans)
    jobless, market = economy.unemployment.to_numpy(), economy.mortgage_rate.to_numpy()
    origin, rate = loans.origination.to_numpy() - MONTHS[0], loans.original_rate.to_numpy()
    value = (loans.original_balance / loans.original_ltv).to_numpy()
    x = {
        "fico": loans.fico.to_numpy(),
        "original_ltv": loans.original_ltv.to_numpy(),
        "log_balance": np.log(loans.original_balance.to_numpy()),
        "premium_at_origination": rate - market[origin],
        "judicial": loans.state.isin(JUDICIAL_STATES.split()).to_numpy(),
        "investor": (loans.occupancy == "investor").to_numpy(),
        "cash_out": (loans.purpose == "cash_out").to_numpy(),
    }
    exits, exit_month = np.full(len(loans), "", object), np.full(len(loans), LAST_REPORT)
    running = np.ones(len(loans), bool)
    for month in range(FIRST_ORIGINATION, LAST_REPORT + 1):
        age, known = month - loans.first_payment.to_numpy() + 1, month - 1 - MONTHS[0]
        growth = prices[known, region] / prices[origin, region]
        chances = sum((back < age - 1) & (rate - market[known - back] > 0.02) for back in range(24))
        x |= {
            "updated_ltv": _balance(loans, age - 1) / (value * growth),
            "price_change": np.minimum(growth - 1, 1),
            "price_trend": prices[known, region] / prices[known - 12, region] - 1,
            "unemployment_change": jobless[known, region] - jobless[origin, region],
            "premium_change": market[origin] - market[known],
            "burnout": chances >= 2,
        }
        happens = {}
        for name, terms in TRUTH.items():
            risk = np.exp(sum(beta * (x[factor] - zero) for factor, (beta, zero) in terms.items()))
            happens[name] = (
                random.exponential(size=len(loans)) < true_baseline(name, age.clip(0)) * risk
            )
        for kind, leaves in (
            ("default", happens["default"]),
            ("prepaid", happens["prepay"] | (age >= loans.term_months.to_numpy())),
            ("removed", random.random(len(loans)) < 5e-5),
        ):
            leaving = running & (age >= loans.first_age.to_numpy()) & leaves
            exits[leaving], exit_month[leaving], running[leaving] = kind, month, False
    return loans.assign(judicial=x["judicial"], exit=exits, exit_month=exit_month)


def _liquidate(
    loans: pd.DataFrame, economy: SyntheticEconomy, random: np.random.Generator
) -> pd.DataFrame:
    prices, region = _regional(economy.prices, loans)
    sold = loans.exit_month + np.where(loans.judicial, 18, 12)
    growth = prices[sold - 1 - MONTHS[0], region] / prices[loans.origination - MONTHS[0], region]
    balance = _balance(loans, loans.exit_month - loans.first_payment + 1).round(2)
    forward_ltv = balance / (loans.original_balance / loans.original_ltv * growth)
    score = (
        1.8 * (forward_ltv - 0.95)
        + 0.3 * loans.judicial
        - 0.5 * (np.log(loans.original_balance) - 12)
    )
    score += random.normal(-0.1, 0.75, len(loans))
    severity = 2 * stats.beta.ppf(special.ndtr(score), 2.2, 7.8)
    default = loans.exit == "default"
    return loans.assign(
        sold_month=sold.where(default, loans.exit_month),
        default_balance=np.where(default, balance, np.nan),
        loss=np.where(default, (severity * balance).round(2), np.nan),
    )


def _report(loans: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Columns: loan (a row of `loans`), month, age, balance, delinquency, owned and final."""
    first = (loans.first_payment + loans.first_age - 1).to_numpy()
    counts = np.maximum(np.minimum(loans.sold_month, LAST_REPORT) - first + 1, 0).to_numpy()
    row = np.repeat(loans.index, counts)
    month = first[row] + np.arange(len(row)) - np.repeat(np.cumsum(counts) - counts, counts)
    own = loans[
        [
            "original_balance",
            "original_rate",
            "term_months",
            "first_payment",
            "exit_month",
            "sold_month",
        ]
    ].iloc[row]
    default = (loans.exit == "default").to_numpy()[row]
    since_exit = month - own.exit_month.to_numpy()
    # Besides the arrears that lead to default, some borrowers slip for a month or two and recover.
    slips = random.random(len(row)) < 0.008
    passing = slips.astype(int)
    passing[1:][slips[:-1] & (row[1:] == row[:-1]) & (random.random(len(row) - 1) < 0.25)] = 2
    age = month - own.first_payment.to_numpy() + 1
    final = (month == own.sold_month.to_numpy()) & (loans.exit != "").to_numpy()[row]
    return pd.DataFrame(
        {
            "loan": row,
            "month": month,
            "age": age,
            "balance": np.where(final, 0, _balance(own, age - np.maximum(since_exit, 0)).round(2)),
            "delinquency": np.where(default & (since_exit >= -4), since_exit + 4, passing),
            "owned": default & (since_exit >= 6),
            "final": final,
        }
    )
