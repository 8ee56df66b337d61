"""Tell from a table's headers which column is which."""

import difflib
import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import cache

from mortgagelab.errors import InputError
from mortgagelab.files.numbers import tidy
from mortgagelab.tape.schema import LOAN_COLUMNS, TABLE_COLUMNS

FIELDS = (*LOAN_COLUMNS, *TABLE_COLUMNS)

# A field's own name always matches. Where two headers fit one field, the earlier spelling wins.
_SPELLINGS = {
    "loan_id": "loan sequence id, account id, contract id, asset id, loan key, loan reference, "
    "loan, account, contract, reference",
    "origination": "origination date, start date, funding date, note date, closing date, "
    "issue date, completion date, open date, date opened, start, origination year, vintage",
    "first_payment": "first payment date, first payment due date, first due date, dt first pi",
    "term_months": "original term, original term to maturity, term to maturity, tenor",
    "original_balance": "original amount, original principal, original principal balance, "
    "original unpaid principal balance, initial balance, initial amount, note amount, "
    "loan amount, loan size",
    "original_rate": "original interest rate, original note rate, initial rate, "
    "initial interest rate, original coupon",
    "original_ltv": "oltv, ltv",
    "original_cltv": "original combined ltv, ocltv, combined ltv, cltv",
    "fico": "fico score, original fico, original fico score, credit score, original credit score, "
    "borrower fico, borrower credit score, borrower credit score at origination, "
    "cscore b, current fico, current credit score, score",
    "dti": "original dti",
    "state": "property state, st, province, region, property region",
    "metro": "msa, cbsa, metro area, metropolitan statistical area, property msa",
    "occupancy": "occupancy status, occupancy type, occpy sts, occ stat, occ status, occ",
    "purpose": "purpose type",
    "property_type": "dwelling type",
    "documentation": "documentation type, documentation level",
    "product": "product type, rate type, interest rate type, amortization type",
    "fixed_months": "fixed period, fixed rate period, initial fixed period, "
    "initial fixed rate period, months to first reset",
    "reset_months": "reset frequency, rate reset frequency, reset period, adjustment frequency, "
    "interest rate adjustment frequency",
    "margin": "gross margin, arm margin",
    "initial_cap": "initial rate cap, first cap, initial periodic cap",
    "periodic_cap": "periodic rate cap, subsequent cap",
    "lifetime_cap": "life cap, lifetime rate cap",
    "interest_only_months": "interest only term, interest only period, io, io term, io period",
    "penalty_months": "prepay penalty term, prepay penalty period, prepay penalty, penalty term",
    "mi_coverage": "mi, pmi, pmi coverage, insurance coverage",
    "default_multiplier": "pd multiplier",
    "severity_multiplier": "lgd multiplier",
    "worst_delinquency": "max delinquency, current delinquency status fix",
    "current_value": "current property value, current home value, current valuation, "
    "market value, current market value, indexed value, updated value",
    "period": "period date, report date, report period, as of date, as of, as of period, snapshot "
    "date, cut off date, observation date, activity date, activity period, act period, balance "
    "date, period end, date, quarter, time",
    "current_balance": "current principal balance, current actual balance, current principal, "
    "current amount, closing balance, ending balance, outstanding balance, outstanding principal, "
    "outstanding amount, unpaid principal balance, unpaid balance, remaining balance, "
    "principal balance, outstanding, balance, principal, exposure",
    "rate": "current rate, current interest rate, current note rate, current coupon, "
    "interest rate, note rate, gross rate, coupon, gross coupon",
    "delinquency": "delinquency status, current delinquency status, current delinquency, "
    "delinquency status int, "
    "months past due, payments past due, months in arrears, payments behind, missed payments",
    "days_delinquent": "days past due, dpd, days in arrears, days late, days overdue",
    "status": "current status, account status, performance status, payment status, outcome, "
    "exit, exit type, exit reason, termination reason, event type, end status",
    "defaulted": "is default, default event, default status, event",
    "prepaid": "is prepaid, payoff, paid off",
    "censored": "right censored, right censored data, is censored",
    "entry": "entry date, acquisition date, boarding date, first report date",
    "end": "end date, exit date, termination date, stop date, event date, stop",
    "payoff_date": "prepay date, paid off date, redemption date",
    "loss": "loss amount, gross loss, realized loss, actual loss, total loss, net loss",
    "severity": "loss severity, lgd, loss given default",
    "mi_recovery": "insurance recovery, mi proceeds",
    "resolved": "resolution date, disposition date, liquidation date, loss date",
    "age": "current age, seasoning, months on book",
    "remaining_term": "remaining months, remaining maturity, remaining months to legal maturity",
    "maturity": "maturity date, dt matr",
    "original_value": "original property value, original appraised value, appraised value, "
    "appraisal, appraisal value, original valuation, purchase price, property value, home value, "
    "house value, collateral value, valuation",
    "current_ltv": "updated ltv, indexed ltv, estimated ltv, eltv, mtm ltv, mark to market ltv",
    "lien": "lien position, lien status, lien type, lien priority, lien rank",
    "guarantor": "government insurer, government insured, government guarantee, insurer, "
    "government insured guarantee, government program, guarantee type",
    "zip3": "zip, zip 3, zip short, property zip, postal, property postal, post",
    "rate_index": "arm index, index type, index name, index",
    "lender_paid_mi": "lpmi",
    "balloon_months": "balloon term, balloon period, original balloon term",
    "loan_type": "program, product name, product description, program type",
    "amortisation_months": "amortization term, original amortization term, amortization period",
    "balloon": "is balloon, balloon payment",
    "balloon_date": "balloon payment date, balloon due date, balloon maturity date",
    "line_of_credit": "heloc, open end line of credit",
    "negative_amortisation": "neg am",
    "modified": "is modified, ever modified, restructured, tdr",
    "modification_date": "modification effective date, last modification date",
    "deferred_balance": "non interest bearing balance, current non interest bearing balance, "
    "current deferred balance, deferred principal, deferred principal balance, deferred amount, "
    "total deferred amount, forborne principal, principal forbearance amount",
    "mi_cancelled": "pmi cancelled",
    "bankruptcy": "is bankruptcy, bk",
    "forbearance": "is forbearance",
    "nonperforming": "non accrual, non accrual status, is nonperforming, npl",
    "foreclosure": "is foreclosure, fc",
    "reo": "is reo",
}
_SHORT_FORMS = {
    "original": "orig org origination originated",
    "current": "cur curr",
    "balance": "bal upb",
    "amount": "amt",
    "interest": "int",
    "rate": "rt",
    "date": "dt month",
    "id": "no nr num nbr number identifier",
    "sequence": "seq",
    "account": "acct",
    "reference": "ref",
    "payment": "pay pmt",
    "first": "1st",
    "term": "terms trm",
    "property": "prop",
    "type": "typ",
    "documentation": "doc",
    "amortization": "amortisation amort amrtzn",
    "delinquency": "delinquent delinquincy delinq dlq dq",
    "remaining": "rem monthstomaturity",
    "period": "monthend",
    "report": "reporting",
    "default": "defaulted",
    "prepay": "prepaid prepayment",
    "realized": "realised",
    "modified": "modification mod",
    "cancelled": "canceled cancellation cancel",
    "government": "govt gov",
    "bankruptcy": "bankrupt",
    "recovery": "recoveries",
    "ltv": "loantovalue",
    "dti": "debttoincome",
    "mi": "mortgageinsurance",
}
_FILLERS = (
    "loan mortgage the of at in on to pct perc percent percentage ratio code cd flag "
    "indicator ind months mos years yrs monthly usd eur gbp bps thousands 000 000s"
)


def match_headers(header: Sequence[str], chosen: Mapping[str, str | None]) -> dict[str, int]:
    """Each field's position. `chosen` gives the headers of some, or None to leave them out."""
    tidied = [tidy(cell) for cell in header]
    found = {
        field: tidied.index(tidy(name))
        for field, name in chosen.items()
        if name is not None and tidy(name) in tidied
    }
    guesses = [(*guess, n) for n, cell in enumerate(header) if (guess := _guess(cell))]
    for _, field, position in sorted(guesses):
        if field not in found and field not in chosen and position not in found.values():
            found[field] = position
    return dict(sorted(found.items(), key=lambda item: item[1]))


def chosen_headers(columns: Mapping[str, str | None]) -> dict[str, str | None]:
    """`tape.columns` as field to header, whichever way round it was written."""
    chosen = {}
    for key, value in columns.items():
        field, header = (value, key) if key not in FIELDS and value in FIELDS else (key, value)
        field = "current_balance" if field == "closing_balance" else str(field)
        require_field(field, FIELDS, "tape.columns")
        chosen[field] = header
    return chosen


def require_field(field: str, known: Sequence[str], setting: str) -> None:
    if field not in known:
        guess = _guess(field)
        similar = [guess[1]] if guess else difflib.get_close_matches(field, known, n=1)
        remedy = "docs/tapes.md lists them."
        if similar and similar[0] in known:
            remedy = f"Did you mean {similar[0]}?"
        raise InputError(f"{setting}: {field} is not a field that it can name. {remedy}")


def _guess(header: str) -> tuple[int, str] | None:
    """A header's field and the rank of its spelling. A remark in brackets may be passed over."""
    if len(header) > 120:
        return None
    if re.search(r"0\s*=\s*default", header, re.IGNORECASE):
        return 0, "censored"
    if (name := "_".join(re.findall("[a-z]+", header.lower()))) == "balloon_months":
        return 0, name
    for penalty, text in ((0, header), (100, re.sub(r"[(\[].*?[)\]]", "", header))):
        if known := _known_spellings().get(_key(text)):
            return known[0] + penalty, known[1]
    return None


def _phrases() -> list[tuple[int, str, str]]:
    return [
        (rank, field, phrase)
        for field in FIELDS
        for rank, phrase in enumerate([field, *_SPELLINGS.get(field, "").split(", ")])
        if phrase
    ]


@cache
def _known_spellings() -> dict[frozenset[str], tuple[int, str]]:
    return {_key(phrase): (rank, field) for rank, field, phrase in sorted(_phrases(), reverse=True)}


@cache
def _words() -> dict[str, str]:
    used = re.findall("[a-z]+", " ".join(phrase for _, _, phrase in _phrases()))
    short = {form: word for word, forms in _SHORT_FORMS.items() for form in forms.split()}
    return {word: word for word in used} | short | dict.fromkeys(_FILLERS.split(), "")


def _key(header: str) -> frozenset[str]:
    """The header's words, whatever their order, case, spacing and abbreviation."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).lower().replace("#", "no"))
    words = _words()
    splits: dict[int, list[str]] = {0: []}  # the fewest known words that make up each beginning
    for end in range(1, len(letters) + 1):
        ways = [[*splits[start], letters[start:end]] for start in splits]
        if known := [way for way in ways if way[-1] in words]:
            splits[end] = min(known, key=len)
    split = splits.get(len(letters), [])
    return frozenset({words[word] for word in split} - {""} or split or [letters])
