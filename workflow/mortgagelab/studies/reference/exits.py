"""Prime loans whose exits are known, from Freddie Mac's and Fannie Mae's last records.

Each comes out as a row of the loan table, with `vintage`, the ages `entry` and `end` between which
it was at risk, `prepaid`, and `troubled` for one that defaulted at an unknown age.
"""

import numpy as np
import pandas as pd

from mortgagelab.factors.definitions import SIZE_GROWTH
from mortgagelab.macro.history import MacroHistory
from mortgagelab.months import month_number, parse_month, to_dates, to_months
from mortgagelab.studies.reference.estimation import vintage_of
from mortgagelab.tape.schema import LOAN_COLUMNS

# So that no one file outweighs the rest, a Fannie Mae quarter is sampled down, and a vintage that
# is known by its totals counts as a vintage of Freddie Mac's file does.
FANNIE_LOANS, _RECENT_LOANS = 10_000, 2000
_FIRST_RECENT, _STAND_INS = 2020, 600
_FIRST_AGE = 6  # Freddie Mac's file lacks the loans that left sooner
_SHORT_TERM = 240
_JOINED = ["fico", "original_ltv", "original_cltv", "original_balance", "dti"]
_FANNIE_COLUMNS = {
    "ORIG_UPB": "original_balance",
    "ORIG_TERM": "term_months",
    "STATE": "state",
    "LOAN_ID": "loan_id",
}
_PURPOSES = {"P": "purchase", "C": "cash_out", "R": "rate_refinance"}
_OCCUPANCIES = {"P": "owner", "I": "investor", "S": "second_home"}


def freddie_exits(records: pd.DataFrame, originations: pd.DataFrame) -> pd.DataFrame:
    """A loan that is not among `originations` takes the means of those of its term and of the
    nearest vintage. Modified loans are left out, as their ages and rates were reset."""
    records = records[records.MODIFIED == 0].reset_index(drop=True)
    period, age = records.MONTHLY_RPT_PRD.astype(int), records.LOAN_AGE.astype(int)
    first = month_number(period // 100, period % 100) - age + 1
    loans = _dates(first).assign(
        loan_id=records.LOAN_SEQUENCE_NUMBER,
        term_months=age + records.REM_MONTHS_MATURITY,
        original_rate=records.CURR_INTEREST_RATE / 100,
    )
    loans["vintage"] = vintage_of(loans)
    known = originations.set_index("loan_id").reindex(loans.loan_id).set_index(loans.index)
    years = vintage_of(originations)
    means = originations[_JOINED].assign(original_balance=np.log(originations.original_balance))
    means = means.groupby([years, originations.term_months > _SHORT_TERM]).mean()
    nearest = [min(years.unique(), key=lambda y: abs(y - own)) for own in loans.vintage.unique()]
    keys = loans.vintage.map(dict(zip(loans.vintage.unique(), nearest, strict=True)))
    typical = means.loc[list(zip(keys, loans.term_months > _SHORT_TERM, strict=True))]
    typical = typical.assign(original_balance=np.exp(typical.original_balance))
    loans[_JOINED] = known[_JOINED].fillna(typical.set_axis(loans.index))
    for name in ("state", "metro", "occupancy", "purpose", "property_type"):
        loans[name] = known[name]
    code = records.ZERO_BAL_CD
    return loans.assign(
        entry=_FIRST_AGE - 1,
        end=age,
        prepaid=(code == "01") & (records.REM_MONTHS_MATURITY > 1),
        troubled=code.isin(["02", "03", "09", "15", "16"]),
    )[age >= _FIRST_AGE]


def fannie_exits(records: pd.DataFrame, first_payment: str, last_month: str) -> pd.DataFrame:
    """One quarter's acquisitions, which have no dates: all take the usual first payment. Those that
    still run end a few months apart, so the last of those months are not used."""
    records = records[records.LOAN_AGE > 0].drop_duplicates("LOAN_ID").reset_index(drop=True)
    first = parse_month(first_payment)
    last_age = parse_month(last_month) - first + 1 - 5
    loans = _dates(pd.Series(first, records.index)).assign(
        **records[list(_FANNIE_COLUMNS)].rename(columns=_FANNIE_COLUMNS),
        original_rate=records.ORIG_RATE / 100,
        original_ltv=records.OLTV / 100,
        original_cltv=records.OCLTV / 100,
        dti=records.DTI / 100,
        fico=records[["CSCORE_B", "CSCORE_C"]].min(axis=1),
        purpose=records.PURPOSE.map(_PURPOSES),
        occupancy=records.OCC_STAT.map(_OCCUPANCIES),
    )
    # A rate that has changed shows a modification.
    troubled = (records.DEFAULT_FLAG == 1) | ((records.CURR_RATE - records.ORIG_RATE).abs() > 0.01)
    age = records.LOAN_AGE.mask(records.DEFAULT_FLAG == 1, last_age)
    return loans.assign(
        vintage=int(first_payment[:4]),
        entry=0,
        end=age.clip(upper=last_age).astype(int),
        prepaid=~troubled & (age <= last_age) & (age < records.ORIG_TERM - 1),
        troubled=troubled,
    )


def recent_vintages(
    totals: pd.DataFrame, typical: pd.DataFrame, history: MacroHistory
) -> pd.DataFrame:
    """Stand-ins for the vintages that met the high rates from 2022, of which only each one's count
    of prepayments and of loan-months is known. They are some `typical` loans, made anew in each
    month at the same distance from the market's rate, and grown by the trend of loan sizes."""
    totals = totals[totals.vintage >= _FIRST_RECENT].set_index("vintage")
    survey, tables = history.monthly("mortgage_rate"), []
    for vintage, total in totals.iterrows():
        loans = typical[:_STAND_INS].reset_index(drop=True)
        made = month_number(vintage, loans.index.to_numpy() % 12 + 1)
        then = to_months(loans.origination)
        if made.max() > survey.index[-1]:
            continue
        # Rates are locked about a month before a loan is made.
        premium = loans.original_rate - survey[then - 1].to_numpy()
        tables.append(
            loans.assign(
                **_dates(pd.Series(made + 2)),
                original_rate=survey[made - 1].to_numpy() + premium,
                original_balance=loans.original_balance * np.exp(SIZE_GROWTH * (made - then)),
                vintage=vintage,
                end=parse_month(total.window_end) - made - 1,
                prepaid=False,
                troubled=False,
                smm=total.share_prepaid_before_d90
                * total.loans
                / total.loan_months_to_first_d90_or_exit,
                weight=_RECENT_LOANS / _STAND_INS,
            )
        )
    return pd.concat(tables)


def with_loan_columns(loans: pd.DataFrame) -> pd.DataFrame:
    """Add what the loan table has and these files lack."""
    unknown = {name: None if kind == "VARCHAR" else np.nan for name, kind in LOAN_COLUMNS.items()}
    unknown |= {"first_rate": np.nan, "last_period": pd.NaT}
    lacking = {name: value for name, value in unknown.items() if name not in loans}
    return loans.assign(**lacking | {"product": "frm"})


def _dates(first_payment: pd.Series) -> pd.DataFrame:
    dates = {"origination": to_dates(first_payment - 2), "first_payment": to_dates(first_payment)}
    return pd.DataFrame(dates)
