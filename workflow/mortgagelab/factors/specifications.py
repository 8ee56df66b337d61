"""The factors of each model and their expected signs (Stein et al. 2011, tables 1 and 2).

0 marks a factor whose sign the tables leave open, or on which their FRM and ARM columns differ.
The tables lack `price_trend`. It stands for Kabai's (2013) borrowers, who expect a trend to go on.
The subprime default model also gains `original_ltv` and `term_spread`; docs/validation.md says why.
"""

_DEFAULT = {
    "updated_ltv": 1,
    "junior_ltv": 1,
    "price_trend": 0,
    "premium_at_origination": 1,
    "premium_change": 1,
    "unemployment": 1,
    "unemployment_change": 1,
    "payment_shock": 1,
    "fico": -1,
    "judicial": 1,
    "log_balance": 0,
    "low_documentation": 1,
    "investor": 1,
    "second_home": 1,
}
_PREPAY = {
    "original_ltv": -1,
    "junior_ltv": -1,
    "price_change": 1,
    "price_trend": 0,
    "premium_at_origination": 1,
    "premium_change": 1,
    "log_balance": 0,
    "in_penalty": -1,
    "burnout": -1,
    "investor": -1,
}
_SEVERITY = {"forward_ltv": 1, "premium_at_origination": 1, "judicial": 1, "log_balance": -1}

# fmt: off
SPECIFICATIONS: dict[str, dict[str, dict[str, int]]] = {
    "prime": {
        "default": _DEFAULT | {
            "rate_refinance": 1, "cash_out": 1, "condo": -1, "coop": -1, "pud": -1, "townhouse": -1,
            "adjustable": 1, "log_balance:low_documentation": 0,
        },
        "prepay": _PREPAY | {
            "debt_consolidation": -1, "home_improvement": 0,
            "fico": 1, "low_documentation": 0, "second_home": -1, "rate_refinance": 0,
            "cash_out": 0, "condo": 0, "coop": -1, "pud": 1, "townhouse": 0,
        },
        "severity": _SEVERITY,
    },
    "subprime": {
        "default": _DEFAULT | {
            "price_change": 1, "lending_standard": -1, "after_reset": 1, "rate_refinance": -1,
            "cash_out": -1, "condo": -1, "coop": 1, "townhouse": -1, "debt_consolidation": -1,
            "original_ltv": 0, "term_spread": 0,
        },
        "prepay": _PREPAY | {
            "unemployment_change": -1, "fico": 0, "low_documentation": -1, "rate_refinance": -1,
            "cash_out": -1, "condo": 1, "coop": -1, "pud": -1, "townhouse": 0, "scaled_cltv": -1,
            "debt_consolidation": -1, "home_improvement": -1,
        },
        "severity": _SEVERITY | {"current_rate": 1, "lending_standard": -1},
    },
}
# fmt: on
