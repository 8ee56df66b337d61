"""The publishers' layouts: where each field is, and the marks by which a row is known."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Role = Literal["loans", "reports", "both"]

_DATE = r"\d{5,8}(\.0)?|\d+[-/.].*\d|.*[a-z]{3}.*\d\d"
_YYYYMM = r"(19|20)\d[,.\s]?\d{3}(\.0)?|(19|20)\d\d-\d\d.*"
_NUMBER = r"[-$]?[\d.,\s]+(e\+?\d+)?%?"
_STATE = r"[a-z]{2}"
_PRODUCT = r"frm|arm"
FREDDIE_ID = re.compile(r"[FA]\d{2,3}Q[1-4]\d+", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """Positions count from 1, as in the publishers' guides."""

    publisher: str
    title: str
    role: Role
    widths: range
    marks: dict[int, str]
    fields: dict[str, int]

    def fits(self, row: Sequence[str]) -> bool:
        return len(row) in self.widths and all(
            re.fullmatch(mark, row[position - 1].strip(), re.IGNORECASE)
            for position, mark in self.marks.items()
        )


def _run(first: int, names: str) -> dict[str, int]:
    """Fields that follow one another. A dash is one that is not used."""
    return {name: n for n, name in enumerate(names.split(), first) if name != "-"}


FANNIE_COSTS = ("foreclosure_costs", "repair_costs", "recovery_costs", "holding_costs", "taxes")
_FANNIE_SALE = (
    f"last_paid - resolved {' '.join(FANNIE_COSTS)} "
    "sale_proceeds mi_recovery make_whole other_recoveries deferred_balance forgiven"
)

# Every generation of Freddie Mac's files keeps these positions. They differ further right.
FREDDIE_ORIGINATION = Layout(
    "freddie",
    "Freddie Mac originations",
    "loans",
    range(25, 41),
    {2: _YYYYMM, 4: _YYYYMM, 13: _NUMBER, 16: _PRODUCT, 17: _STATE, 22: _NUMBER},
    _run(1, "fico first_payment - - metro mi_coverage - occupancy original_cltv dti")
    | _run(11, "original_balance original_ltv original_rate - - product state property_type")
    | _run(19, "zip3 loan_id purpose term_months"),
)
FREDDIE_PERFORMANCE = Layout(
    "freddie",
    "Freddie Mac performance",
    "reports",
    range(17, 41),
    {
        1: r".+",
        2: _YYYYMM,
        3: _NUMBER,
        4: r"\d{1,3}(\.0)?|ra?|xx|",
        5: f"{_NUMBER}|",
        8: "[ynp]?",
        9: r"\d{0,2}(\.0)?",
        11: _NUMBER,
    },
    _run(1, "loan_id period current_balance delinquency - remaining_term defect modified")
    | _run(9, "zero_balance_code - rate deferred_balance")
    | _run(13, "last_paid mi_recovery sale_proceeds other_recoveries expenses")
    | _run(22, "actual_loss - - - - removal_balance accrued_interest")
    | _run(29, "disaster assistance - - mi_cancelled"),
)
FANNIE_ACQUISITION = Layout(
    "fannie",
    "Fannie Mae acquisitions",
    "loans",
    range(22, 28),
    {2: "[rcb]", 4: _NUMBER, 7: _DATE, 8: _DATE, 19: _STATE, 22: _PRODUCT},
    _run(1, "loan_id - - original_rate original_balance term_months origination first_payment")
    | _run(9, "original_ltv original_cltv - dti fico - purpose property_type - occupancy state")
    | _run(20, "zip3 mi_coverage product co_borrower_fico mi_type"),
)
FANNIE_PERFORMANCE = Layout(
    "fannie",
    "Fannie Mae performance",
    "reports",
    range(26, 34),
    {2: _DATE, 4: _NUMBER, 6: _NUMBER, 9: _DATE, 11: r"-?\d+(\.0)?|xx?|", 12: "[yn]"},
    _run(1, "loan_id period - rate current_balance - remaining_term - - metro delinquency")
    | _run(12, "modified zero_balance_code")
    | _run(15, _FANNIE_SALE),
)
FANNIE_SINGLE = Layout(
    "fannie",
    "Fannie Mae loans and performance",
    "both",
    range(108, 151),
    {3: _DATE, 8: _NUMBER, 14: _DATE, 15: _DATE, 31: _STATE, 35: _PRODUCT},
    _run(2, "loan_id period - - - - original_rate rate original_balance - current_balance")
    | _run(13, "term_months origination first_payment - remaining_term")
    | _run(20, "original_ltv original_cltv - dti")
    | _run(24, "fico co_borrower_fico - purpose property_type - occupancy state metro zip3")
    | _run(34, "mi_coverage product")
    | _run(38, "first_amortising - delinquency - modified mi_cancelled zero_balance_code")
    | _run(46, "removal_balance")
    | _run(51, _FANNIE_SALE)
    | _run(73, "mi_type")
    | _run(90, "fixed_months reset_months - - rate_index")
    | _run(96, "initial_cap periodic_cap lifetime_cap margin")
    | _run(102, "assistance - - - - - deferred_payments - - classic_fico"),
)
AGENCY_LAYOUTS = (
    FREDDIE_ORIGINATION,
    FANNIE_ACQUISITION,
    FANNIE_PERFORMANCE,
    FREDDIE_PERFORMANCE,
    FANNIE_SINGLE,
)

DCR_HEADERS = {
    "loan_id": "id",
    "time": "time",
    "orig_time": "orig_time",
    "mat_time": "mat_time",
    "res_time": "res_time",
    "current_balance": "balance_time",
    "rate": "interest_rate_time",
    "condo": "retype_co_orig_time",
    "pud": "retype_pu_orig_time",
    "single_family": "retype_sf_orig_time",
    "investor": "investor_orig_time",
    "original_balance": "balance_orig_time",
    "fico": "fico_orig_time",
    "original_ltv": "ltv_orig_time",
    "original_rate": "interest_rate_orig_time",
    "state": "state_orig_time",
    "defaulted": "default_time",
    "prepaid": "payoff_time",
    "lgd": "lgd_time",
}
# The book's companion files lack these.
DCR_OPTIONAL = ("res_time", "lgd", "state")
