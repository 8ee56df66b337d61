"""Fannie Mae's single-family loan performance data: the old pair of files, and the single file."""

import numpy as np
import pandas as pd

from mortgagelab.arrays import FloatArray
from mortgagelab.tape.agencies import agency_delinquency, agency_exits, agency_loans, agency_status
from mortgagelab.tape.intake import Intake
from mortgagelab.tape.layouts import FANNIE_COSTS
from mortgagelab.tape.recognition import Part
from mortgagelab.tape.schema import ACTIVE, DEFAULT, LOAN_COLUMNS
from mortgagelab.tape.values import Values

_SERVICING_FEE = 0.0035  # as in Fannie Mae's tutorial on losses
_PROCEEDS = ("sale_proceeds", "make_whole", "other_recoveries")


def read(intake: Intake, part: Part, file: int) -> None:
    if part.role == "loans":
        intake.loans += map(_loans, intake.batches(part, file, "loans"))
        return
    previous = ("", np.nan)
    for values in intake.batches(part, file, "panel"):
        month, exits, rate = values.month("period"), agency_exits(values), values.number("rate")
        balance = values.number("current_balance")
        # The first months' balances are masked as zero, and the old files leave the last one in.
        masked = (balance == 0) & (exits == ACTIVE)
        values.page.record(
            "masked, which is no payoff", "closing_balance", masked, "set to unknown"
        )
        delinquency, owned = agency_delinquency(values)
        intake.add_reports(
            values,
            month,
            closing_balance=np.where(exits == ACTIVE, np.where(masked, np.nan, balance), 0),
            rate=rate,
            delinquency=delinquency,
            status=agency_status(values, owned),
            modified=values.flag("modified"),
            mi_cancelled=values.flag("mi_cancelled"),
            deferred_balance=_deferred(values),
            remaining_term=values.number("remaining_term"),
            exit=exits,
        )
        terms = _loans if part.role == "both" else lambda rows: rows.frame(["metro"])
        intake.describe(values, month, [*LOAN_COLUMNS, "classic_fico"], terms)
        ids = values.cells.columns["loan_id"]
        if len(sold := np.flatnonzero(exits == DEFAULT)):
            # The single file leaves the rate off a loan's last row.
            before = [(ids[n - 1].as_py(), rate[n - 1]) if n else previous for n in sold]
            earlier = [
                r if i == ids[n].as_py() else np.nan for n, (i, r) in zip(sold, before, strict=True)
            ]
            last_rate = np.where(np.isnan(rate[sold]), earlier, rate[sold])
            losses = _losses(values.take(sold), balance[sold], last_rate)
            intake.losses.append(losses.assign(month=month[sold]))
        previous = (ids[-1].as_py(), rate[-1])


def _deferred(values: Values) -> FloatArray:
    """What modifications and payment deferrals have set aside, which bears no interest."""
    modified, deferred = (values.number(name) for name in ("deferred_balance", "deferred_payments"))
    return np.where(modified == deferred, modified, np.nansum([modified, deferred], axis=0))


def _loans(values: Values) -> pd.DataFrame:
    loans = agency_loans(values)
    # R is a refinance without cash out here, and one of unknown kind in Freddie Mac's files.
    without_cash = values.decode("purpose", lambda text: text.strip().upper() == "R") == 1
    loans["purpose"] = loans.purpose.mask(without_cash, "rate_refinance")
    loans["fico"] = loans.fico.fillna(pd.Series(values.number("classic_fico")))
    loans["mi_coverage"] = loans.mi_coverage.fillna(0)  # blank where there is no insurance
    loans["interest_only_months"] = values.month("first_amortising") - loans.first_payment
    return loans


def _losses(values: Values, balance: FloatArray, rate: FloatArray) -> pd.DataFrame:
    """The balance, forgone interest and costs, less all proceeds but those of insurance."""

    def total(names: tuple[str, ...]) -> FloatArray:
        return np.nansum([values.number(name) for name in names], axis=0)

    removed = values.number("removal_balance")
    owed = np.where(removed > 0, removed, np.where(balance > 0, balance, np.nan))
    rate = np.where(np.isnan(rate), values.number("original_rate", counted=False), rate)
    sold = values.month("resolved")
    interest = owed * (rate - _SERVICING_FEE) / 12 * (sold - values.month("last_paid"))
    proceeds, insurance = total(_PROCEEDS), total(("mi_recovery",))
    # Costs and proceeds are published some months after the sale.
    published = (proceeds != 0) | (insurance != 0) | (total(FANNIE_COSTS) != 0)
    loss = np.where(published, owed + interest + total(FANNIE_COSTS) - proceeds, np.nan).round(2)
    final = ~np.isnan(loss)
    values.page.at("business").record("computed from its parts", "loss", final, "changed")
    return values.frame(
        loss=loss,
        mi_recovery=np.where(final, insurance, np.nan),
        resolved=np.where(final, sold, np.nan),
    )
