"""Our values for the paper's printed numbers and claims."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from mortgagelab.config.rajaratnam import RajaratnamSettings
from mortgagelab.studies.papers import FITTED_CURVES
from mortgagelab.studies.rajaratnam.experiments import FRONT_LOADED
from mortgagelab.studies.rajaratnam.pricing import TOTAL
from mortgagelab.studies.scorecard import Measured, Reading

TABLES = {"basel": "table 2", "copula": "table 3"}
_PAPER_ITERATIONS = 10_000
_PAPER_TRANCHES = ["A", "B", "C", TOTAL]
# Beside the means, the front-loaded curve was fitted to these.
_FRONT_LOADED_SDS = ("sd C", f"sd {TOTAL}")


def measure(
    study: RajaratnamSettings, summary: pd.DataFrame, tests: pd.DataFrame
) -> Iterator[Measured]:
    readings: tuple[Reading, ...] = ("implied", "stated")
    for reading in readings:
        rows, totals = summary[summary.curve == reading], tests[tests.tranche == TOTAL]
        cells = _tables(rows, reading, study.iterations)
        for row in (*cells, *_claims(rows, totals.set_index("curve"), reading)):
            yield replace(row, convention=FITTED_CURVES.name * (reading == "implied"))


def measure_front_loaded(study: RajaratnamSettings, summary: pd.DataFrame) -> Iterator[Measured]:
    """Table 2 under the second fit. It stays out of the scorecard, where it would give each cell
    a second chance."""
    for row in _tables(summary[summary.curve == FRONT_LOADED], "implied", study.iterations):
        yield replace(row, calibrated=row.calibrated or row.item in _FRONT_LOADED_SDS)


def _tables(rows: pd.DataFrame, reading: Reading, iterations: int) -> Iterator[Measured]:
    both_runs = np.sqrt(1 + iterations / _PAPER_ITERATIONS)
    for row in rows[rows.tranche.isin(_PAPER_TRANCHES)].to_dict("records"):
        for statistic in ("mean", "sd"):
            chosen = reading == "implied" and statistic == "mean"
            yield Measured(
                TABLES[row["model"]],
                f"{statistic} {row['tranche']}",
                row[statistic],
                reading,
                sampling_error=both_runs * row[f"{statistic}_error"],
                calibrated=chosen,
                note="Inputs that the paper omits were chosen to come near it." if chosen else "",
            )


def _claims(rows: pd.DataFrame, totals: pd.DataFrame, reading: Reading) -> Iterator[Measured]:
    basel, copula = (rows[rows.model == model].set_index("tranche").sd for model in TABLES)
    tranches = basel.drop(TOTAL)
    yield Measured(
        "section 4",
        "the last tranche varies most",
        float(tranches.idxmax() == tranches.index[-1]),
        reading,
        note="Standard deviations: " + ", ".join(f"{n} {sd:.2f}" for n, sd in tranches.items()),
    )
    yield Measured(
        "section 4",
        "the copula's prices vary more",
        float((copula > basel).all()),
        reading,
        note="Copula against Basel: "
        + ", ".join(f"{name} {copula[name]:.2f} and {sd:.2f}" for name, sd in basel.items()),
    )
    # Two default curves that were chosen to give different means would prove nothing.
    test = totals.loc["common" if reading == "implied" else reading]
    yield Measured(
        "section 4",
        "the two models' means differ",
        float(test.rejected),
        reading,
        note=f"Paired t-test of the total, on one default curve: difference {test.difference:.2f}, "
        f"p = {test.p_value:.2g}",
    )
