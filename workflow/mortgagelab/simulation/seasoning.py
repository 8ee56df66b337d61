"""What a seasoned pool has done so far, and the scaling that follows (Stein et al. 2011, 2.11)."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from mortgagelab.errors import notice
from mortgagelab.factors.definitions import JUDICIAL_LIQUIDATION_MONTHS
from mortgagelab.factors.loans import Loans
from mortgagelab.factors.panel import FactorPanel, panel_situation
from mortgagelab.hazards.design import FIT_COLUMNS
from mortgagelab.hazards.events import EVENTS
from mortgagelab.hazards.experience import expected_events, status_scales
from mortgagelab.macro.economy import Economy
from mortgagelab.months import to_months
from mortgagelab.severity.defaults import describe_defaults
from mortgagelab.severity.insurance import NO_INSURANCE
from mortgagelab.simulation.losses import settler_of
from mortgagelab.simulation.models import LoanModels
from mortgagelab.tape.tables import Panel, period_ends

FEWEST_EVENTS = 30
FEWEST_LOSSES = 100


def mid_course_scales(
    batches: Iterable[pd.DataFrame], losses: pd.DataFrame, models: LoanModels, first: int, last: int
) -> pd.DataFrame:
    """Realised over predicted defaults, prepayments and severity, in the months first to last.

    `batches` are rows of the factor panel, and `losses` the defaults resolved by `last`. With too
    few events, observed or expected, the scale stays 1.
    """
    totals = {name: np.zeros(2) for name in EVENTS}
    for batch in batches:
        rows = batch[period_ends(batch).between(first, last)]
        for name, event in EVENTS.items():
            totals[name] += (
                rows[event].sum(),
                expected_events(rows, getattr(models, name), name).sum(),
            )
    table = [(name, *pair, pair.max() >= FEWEST_EVENTS) for name, pair in totals.items()]
    # Of the latest defaults only the quick ones are resolved, and those are the cheap ones.
    month = to_months(losses.period)
    recent = losses[(month >= first) & (month <= last - JUDICIAL_LIQUIDATION_MONTHS)]
    predicted = _expected_severity(recent, models)
    table.append(
        (
            "severity",
            recent.severity.clip(lower=0).mean(),
            predicted.mean(),
            len(recent) >= FEWEST_LOSSES,
        )
    )
    scales = pd.DataFrame(table, columns=["quantity", "realised", "predicted", "enough_events"])
    # Half an event, so that a spotless record does not rule an exit out for ever.
    realised = scales.realised.mask((scales.realised == 0) & (scales.quantity != "severity"), 0.5)
    scales["scale"] = (realised / scales.predicted).where(scales.enough_events, 1.0)
    return scales


def scales_by_status(
    factors: Panel, models: LoanModels, pooled: pd.DataFrame, first: int, last: int
) -> pd.DataFrame:
    """For each payment status, the next year's events over those expected, in the months first to
    last and on top of the pool's own scales. No rows if the tape has no statuses."""
    inputs = [*FIT_COLUMNS, "period", "delinquency", *models.default.inputs, *models.prepay.inputs]
    batches = FactorPanel.of(factors).batches(inputs)
    rows = pd.concat(batch[period_ends(batch).between(first, last)] for batch in batches)
    whole = pooled.set_index("quantity").scale
    scales = {
        name: np.divide(status_scales(rows, getattr(models, name), name), whole[name])
        for name in EVENTS
    }
    return pd.DataFrame(scales).reset_index(names="payments_behind")


def with_status_scales(pool: pd.DataFrame, scales: pd.DataFrame) -> pd.DataFrame:
    """They take the place of the models' own scales by status."""
    status = pool.delinquency.clip(0, len(scales) - 1)
    return pool.assign(
        **{f"{name}_status_scale": status.map(scales[name]).astype(float) for name in EVENTS}
    )


def judge_defaults(
    rows: pd.DataFrame, described: pd.DataFrame, economy: Economy, models: LoanModels, month: int
) -> pd.DataFrame:
    """The table of `describe_defaults`, with the severity that the engine expects of each."""
    table = describe_defaults(rows, described, economy, month)
    rows = rows[period_ends(rows) <= month]
    loans = described.iloc[pd.Index(described.loan_id).get_indexer(rows.loan_id)]
    uninsured = loans.assign(mi_coverage=0.0, guarantor=None, severity_multiplier=1.0)
    now = panel_situation(rows, Loans.locate(uninsured, economy), economy)
    settler, defaults = settler_of(now, models.severity, NO_INSURANCE, models.arrears)
    return table.assign(expected=settler.settle(defaults, economy)["expected_net"] / now.balance)


def _expected_severity(defaults: pd.DataFrame, models: LoanModels) -> pd.Series:
    if "expected" in defaults:
        return defaults.expected
    model = models.severity
    return pd.Series(model.expected(model.mean_score(defaults.get)), defaults.index)


def report_scales(scales: pd.DataFrame) -> None:
    listed = ", ".join(f"{row.quantity} by {row.scale:.2f}" for row in scales.itertuples())
    notice(f"The models are scaled to the tape's recent record: {listed} (seasoning.mid_course).")


def record_to_date(
    described: pd.DataFrame, defaults: pd.DataFrame, models: LoanModels, month: int
) -> pd.DataFrame:
    """Amounts of money for the loans reported by a month. `defaults` has the factors of their
    defaults, and a severity where the loss was final; the others' loss is the model's estimate.
    Those marked as `held` are still in the pool, whose own loss counts them."""
    loans = described[described.first_period.notna() & (to_months(described.first_period) <= month)]
    own = loans.set_index("loan_id").loc[defaults.loan_id]
    final = defaults.severity.notna().to_numpy()
    expected = _expected_severity(defaults, models).to_numpy() * own.default_balance
    pending = ~final & ~defaults.get("held", pd.Series(False, defaults.index)).to_numpy()
    amounts = {
        "original_balance": loans.original_balance.sum(),
        "defaulted_balance": own.default_balance.sum(),
        "realised_loss": (own.loss - own.mi_recovery.fillna(0))[final].sum(),
        "pending_loss": expected[pending].sum(),
    }
    return pd.Series(amounts, name="amount").reset_index().rename(columns={"index": "measure"})
