"""Refit a hazard with lifelines, as an independent check of `fit_cox`."""

import logging

import numpy as np
import pandas as pd
from lifelines import CoxTimeVaryingFitter

from mortgagelab.factors.panel import FactorPanel
from mortgagelab.hazards.design import FIT_COLUMNS
from mortgagelab.hazards.events import EVENTS
from mortgagelab.hazards.fitting import cox_frame, fit_frame
from mortgagelab.hazards.model import HazardModel
from mortgagelab.seeds import stream
from mortgagelab.tape.tables import Panel

_LOG = logging.getLogger(__name__)


def compare_with_lifelines(
    panel: pd.DataFrame | Panel, name: str, model: HazardModel, max_rows: int
) -> pd.DataFrame:
    """Both fitters on the same rows, with Efron ties, the only kind that lifelines has."""
    panel, factors = FactorPanel.of(panel), [term.factor for term in model.terms]
    loans = _sample_loans(panel.rows_by_loan(EVENTS[name]), max_rows)
    frame = cox_frame(panel.read_loans(loans, [*FIT_COLUMNS, *factors]), name, model.terms)
    _LOG.info("Refitting the %s model with lifelines, on %s rows", name, f"{len(frame):,}")
    ours = fit_frame(frame, factors, "efron")
    factors = list(ours.coefficients.index)
    # lifelines refuses negative times and warns of small variances, so shift and scale for it.
    scale, shift = frame[factors].std(), frame.start.min()
    table = (frame[factors] / scale).assign(
        start=frame.start - shift,
        stop=frame.stop - shift,
        event=frame.event,
        stratum=frame.stratum.cat.codes,
    )
    theirs = CoxTimeVaryingFitter().fit(
        table,
        event_col="event",
        strata=["stratum"],
        fit_options={"precision": 1e-10, "r_precision": 1e-13},
    )
    comparison = pd.DataFrame(
        {
            "model": name,
            "rows": len(frame),
            "mortgagelab": ours.coefficients,
            "lifelines": theirs.params_ / scale,
            "std_error": ours.std_errors,
            "lifelines_std_error": theirs.standard_errors_ / scale,
        }
    )
    gap = (comparison.mortgagelab - comparison.lifelines).abs()
    return comparison.assign(gap=gap, gap_in_std_errors=gap / ours.std_errors).reset_index(
        names="factor"
    )


def _sample_loans(loans: pd.DataFrame, max_rows: int) -> pd.Index:
    """Whole loans, those with the event first (up to half the rows), so that rare events remain."""
    loans = loans.iloc[stream(0, "cross-check").permutation(len(loans))]
    with_event = loans[loans.events > 0]
    favoured = with_event.index[with_event.rows.cumsum() <= max_rows / 2]
    ordered = loans.iloc[np.argsort(~loans.index.isin(favoured), kind="stable")]
    return ordered.index[ordered.rows.cumsum() <= max_rows]
