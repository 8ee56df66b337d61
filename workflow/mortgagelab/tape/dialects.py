"""The standard dictionaries of loan data: their headers, and what their codes mean."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from mortgagelab.files.numbers import tidy


@dataclass(frozen=True)
class Dialect:
    """Headers that it does not list are matched as in any table, but for the `ignored` fields."""

    title: str
    marks: str  # headers, of which a file must have two
    headers: dict[str, str]  # by field, in order of preference
    codes: dict[str, dict[str, str]] = field(default_factory=dict)  # each word's codes
    ignored: str = ""  # fields
    rewrite: dict[str, Callable[[str], str]] = field(default_factory=dict)
    losses_are_net: bool = False  # of mortgage insurance

    def proposals(self, header: Sequence[str]) -> list[tuple[int, str, int]]:
        """The rank, field and position of each column that it names."""
        return [
            (rank - 100, name, position)
            for name, listed in self.headers.items()
            for rank, known in enumerate(listed.split(", "))
            for position, cell in enumerate(header)
            if letters(known) in _names(cell)
        ]

    def translate(self, name: str, text: str) -> str:
        """A code as the word that any table might have for it."""
        code = tidy(text).removesuffix(".0").upper()
        for word, codes in self.codes.get(name, {}).items():
            if code in codes.split():
                return word
        return self.rewrite[name](text) if name in self.rewrite else text


def find_dialect(header: Sequence[str]) -> Dialect | None:
    names = {name for cell in header for name in _names(cell)}
    fitting = (d for d in DIALECTS if len(names & set(map(letters, d.marks.split(", ")))) >= 2)
    return next(fitting, None)


def letters(header: str) -> str:
    return re.sub(r"[\W_]", "", tidy(header))


def _names(header: str) -> set[str]:
    """ESMA's headers may be a field's number, its name or both."""
    return {letters(header), *re.findall(r"^rre[lc]\d+", tidy(header))}


def _band_midpoint(text: str) -> str:
    """Of 30%-<36%. A band that is open above gives its bound."""
    bounds = [0.0] * text.strip().startswith("<") + list(map(float, re.findall(r"\d+\.?\d*", text)))
    return f"{sum(bounds) / len(bounds):g}%" if bounds else text


_HMDA_FLAG = {"yes": "1", "no": "2", "": "1111"}
HMDA = Dialect(
    "HMDA",
    "action_taken, activity_year, lei, derived_msa-md, hoepa_status, purchaser_type",
    {
        "granted": "action_taken",
        "loan_id": "uli",
        "origination": "action_taken_date, activity_year",
        "metro": "derived_msa-md",
        "guarantor": "loan_type",
        "original_ltv": "combined_loan_to_value_ratio, loan_to_value_ratio",
        "original_rate": "interest_rate",
        "fixed_months": "intro_rate_period",
        "interest_only": "interest_only_payment",
        "property_type": "construction_method",
    },
    {
        "granted": {"yes": "1 6", "no": "2 3 4 5 7 8"},
        "metro": {"": "99999"},
        "guarantor": {"": "1", "fha": "2", "va": "3", "usda": "4"},
        "purpose": {"purchase": "1", "rate_refinance": "31", "cash_out": "32 4", "": "5"}
        | {"home_improvement": "2"},
        "occupancy": {"owner": "1", "second_home": "2", "investor": "3"},
        "property_type": {"": "1", "manufactured": "2"},
        **dict.fromkeys(("interest_only", "balloon", "line_of_credit"), _HMDA_FLAG),
        **dict.fromkeys(("reverse_mortgage", "negative_amortisation"), _HMDA_FLAG),
        **dict.fromkeys(("term_months", "fixed_months", "penalty_months"), {"": "1111"}),  # noqa: RUF024
        **dict.fromkeys(("original_ltv", "original_rate", "original_value"), {"": "1111"}),  # noqa: RUF024
        "dti": {"": "1111"},
    },
    rewrite={
        "dti": _band_midpoint,
        "origination": lambda text: re.sub(r"^\s*(\d{4})(\.0)?\s*$", r"\1-07", text),
    },
)
ESMA = Dialect(
    "ESMA's residential template",
    "Original Underlying Exposure Identifier, New Underlying Exposure Identifier, "
    "Data Cut-Off Date, Number Of Days In Arrears, RREL2, RREL3, RREL6, RREL30",
    {
        "loan_id": "RREL3, New Underlying Exposure Identifier, RREL2, "
        "Original Underlying Exposure Identifier",
        "period": "RREL6, Data Cut-Off Date",
        "state": "RREC6, Geographic Region - Collateral, RREL11, Geographic Region - Obligor",
        "origination": "RREL23",
        "maturity": "RREL24",
        "term_months": "RREL25",
        "purpose": "RREL27",
        "original_balance": "RREL29",
        "current_balance": "RREL30",
        "bullet": "RREL35, Amortisation Type",
        "dti": "RREL40",
        "product": "RREL42, Interest Rate Type",
        "rate": "RREL43",
        "margin": "RREL46, Current Interest Rate Margin",
        "reset_months": "RREL47, Interest Rate Reset Interval",
        "days_delinquent": "RREL68",
        "status": "RREL69",
        "occupancy": "RREC7",
        "lien": "RREC8",
        "property_type": "RREC9",
        "current_ltv": "RREC12",
        "current_value": "RREC13",
        "original_ltv": "RREC16",
        "original_value": "RREC17, Original Valuation Amount",
    },
    {
        "status": {"active": "PERF", "modified": "RNAR RARR", "late": "ARRE", "prepaid": "RDMD"}
        | {"default": "DFLT NDFT DTCR DADB REDF", "removed": "REBR RERE RESS REOT", "": "OTHR"},
        "purpose": {"purchase": "PURC RGBY IMRT", "refinance": "RMRT", "construction": "CNST"}
        | {"cash_out": "EQRE RMEQ BSFN", "": "CMRT GSPL OTHR"}
        | {"home_improvement": "RENV", "debt_consolidation": "DCON"},
        "bullet": {"yes": "BLLT", "no": "FRXX DEXX FIXE", "": "OTHR"},
        "product": {"frm": "FXRL", "": "OTHR OBLS MODE"}
        | {"arm": "FLIF FINX FXPR FLCF FLFL CAPP FLCA DISC SWIC"},
        "occupancy": {"owner": "FOWN POWN", "investor": "TLET", "second_home": "HOLD", "": "OTHR"},
        "property_type": {"single_family": "RHOS RBGL", "condo": "RFLT", "townhouse": "RTHS"}
        | {"other": "MULF PCMM BIZZ LAND OTHR"},
    },
    # The status says which loans have ended. A prepayment date is that of any part payment.
    ignored="payoff_date default_date",
)
ASF = Dialect(
    "ASF RESTART",
    "Original Primary Borrower FICO, Originator DTI, First Payment Date of Loan, "
    "Original Appraised Property Value, Most Recent Primary Borrower FICO",
    {
        "loan_id": "Loan Number",
        "first_payment": "First Payment Date of Loan",
        "fico": "Original Primary Borrower FICO, Most Recent Primary Borrower FICO",
        "dti": "Originator DTI, Fully Indexed DTI",
        "delinquency": "Current Payment Status",
        "original_value": "Original Appraised Property Value",
        "initial_cap": "Initial Interest Rate Cap (Change Up)",
        "periodic_cap": "Subsequent Interest Rate Cap (Change Up)",
        "lifetime_cap": "Lifetime Maximum Rate (Ceiling)",
        "reset_months": "Subsequent Interest Rate Reset Period",
        "modification_date": "Modification Effective Payment Date",
    },
    {
        "product": {"frm": "1", "arm": "2", "": "99"},
        "purpose": {"cash_out": "3", "rate_refinance": "4 8 9", "purchase": "5 6 7 10 11"}
        | {"debt_consolidation": "1", "home_improvement": "2"}
        | {"": "98 99"},
        "occupancy": {"owner": "1", "second_home": "2", "investor": "3", "": "98 99"},
        "property_type": {"single_family": "1 12", "coop": "2", "condo": "3 4 5", "pud": "6 7"}
        | {"townhouse": "8", "manufactured": "9 10 11", "other": "13 14 15 98"},
        "line_of_credit": {"": "99"},
    },
    ignored="rate_index",
)
MBS = Dialect(
    "the agencies' MBS disclosure",
    "Current Investor Loan UPB, Issuance Investor Loan UPB, Mortgage Loan Amount, "
    "Loan Correction Indicator, Origination Mortgage Loan Amount",
    # The columns headed "Origination" are filled only for modified loans.
    {
        "original_balance": "Mortgage Loan Amount",
        "current_balance": "Current Investor Loan UPB, Issuance Investor Loan UPB",
        "original_ltv": "Loan-To-Value (LTV)",
        "original_cltv": "Combined Loan-To-Value (CLTV)",
        "dti": "Debt-To-Income (DTI)",
        "fico": "Borrower Credit Score, Classic FICO",
        "term_months": "Loan Term",
        "delinquency": "Days Delinquent",  # a count of payments, despite its name
        "modified": "Number of Modifications",
        "forbearance": "Borrower Assistance Plan",
        "first_amortising": "Interest Only First Principal and Interest Payment Date",
    },
    {
        "guarantor": {"fha": "FH", "va": "VA", "usda": "RH", "": "CV IH 77 99"},
        "purpose": {"": "M"},
        "forbearance": {"yes": "F", "no": "R T O N 7 9"},
        "modified": {"yes": "1 2 3 4 5 6 01 02 03 04 05 06", "no": "00 77 99"},
    },
    ignored="rate_index fixed_months",  # which are codes
)
FANNIE_SUMMARY = Dialect(
    "Fannie Mae's statistical summary",
    "LAST_STAT, LAST_DTE, LAST_UPB, FRST_DTE, LAST_RT",
    {
        "origination": "ORIG_DTE",
        "first_payment": "FRST_DTE",
        "period": "LAST_DTE",
        "status": "LAST_STAT",
        "current_balance": "LAST_UPB",
        "rate": "LAST_RT",
        "fico": "CSCORE_MN, CSCORE_B",
        "co_borrower_fico": "CSCORE_C",
        "resolved": "DISP_DTE",
        "loss": "NET_LOSS",
        "mi_recovery": "CE_PROCS",
    },
    {
        "status": {"active": "C", "prepaid": "P", "liquidated": "F S T N", "removed": "R L"}
        | {f"{30 * late} days": str(late) for late in range(1, 10)}
        | {"": "X"},
        "purpose": {"rate_refinance": "R"},
    },
    losses_are_net=True,
)
DIALECTS = (HMDA, ESMA, ASF, MBS, FANNIE_SUMMARY)
