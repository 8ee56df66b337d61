"""What lenders and analysts call each field."""

# A field's own name always matches. Where two headers fit one field, the earlier spelling wins.
SPELLINGS = {
    "loan_id": "loan sequence id, account id, contract id, asset id, loan key, loan reference, "
    "loan, account, contract, reference",
    "origination": "origination date, start date, funding date, note date, closing date, "
    "issue date, completion date, open date, date opened, start, origination year, vintage, "
    "vintage year",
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
    "interest_only_months": "interest only term, interest only period, "
    "original interest only term, io, io term, io period",
    "penalty_months": "prepay penalty term, prepay penalty period, prepay penalty, penalty term, "
    "prepay penalty total term",
    "mi_coverage": "mi, pmi, pmi coverage, insurance coverage",
    "default_multiplier": "pd multiplier",
    "severity_multiplier": "lgd multiplier",
    "worst_delinquency": "max delinquency, current delinquency status fix",
    "current_value": "current property value, current home value, current valuation, "
    "current valuation amount, "
    "market value, current market value, indexed value, updated value",
    "period": "period date, report date, report period, as of date, as of, as of period, snapshot "
    "date, cut off date, pool cut off date, observation date, activity date, activity period, "
    "act period, balance date, period end, date, quarter, time",
    "current_balance": "current principal balance, current actual balance, current principal, "
    "current amount, closing balance, ending balance, outstanding balance, outstanding principal, "
    "outstanding amount, unpaid principal balance, unpaid balance, remaining balance, "
    "principal balance, outstanding, balance, principal, exposure",
    "rate": "current rate, current interest rate, current note rate, current coupon, "
    "interest rate, note rate, gross rate, coupon, gross coupon",
    "delinquency": "delinquency status, current delinquency status, current delinquency, "
    "delinquency status int, "
    "months past due, payments past due, months in arrears, payments behind, missed payments, "
    "number of months in arrears",
    "days_delinquent": "days past due, dpd, days in arrears, days late, days overdue, "
    "number of days in arrears",
    "status": "current status, account status, performance status, payment status, outcome, "
    "exit, exit type, exit reason, termination reason, event type, end status",
    "defaulted": "is default, default event, default status, event",
    "prepaid": "is prepaid, payoff, paid off",
    "censored": "right censored, right censored data, is censored",
    "entry": "entry date, acquisition date, boarding date, first report date",
    "end": "end date, exit date, termination date, stop date, event date, zero balance date, "
    "zero balance effective date, stop",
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
    "co_borrower_fico": "cscore c",
    "paid_through": "paid through date, interest paid through date, paid to date",
}
SHORT_FORMS = {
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
    "delinquency": "delinquent dlqcy delinquincy delinq dlq dq",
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
# Fields whose names differ from another's only by a filler. Otherwise their values tell them apart.
TWINS = ("balloon_months", "interest_only", "penalty")
FILLERS = (
    "loan mortgage the of at in on to pct perc percent percentage ratio code cd flag "
    "indicator ind months mos years yrs monthly usd eur gbp bps thousands 000 000s"
)
