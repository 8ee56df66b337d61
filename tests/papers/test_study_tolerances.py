"""The sampling errors behind the studies' tolerances, worked by hand, and their labels."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import resolve_config
from mortgagelab.studies.ekhaus.measures import measure_tables
from mortgagelab.studies.rajaratnam import measuring
from mortgagelab.studies.rajaratnam.experiments import summarise_prices
from mortgagelab.studies.rajaratnam.literal import printed_long_rate, printed_prices
from mortgagelab.studies.rajaratnam.pricing import simulate_prices
from mortgagelab.studies.scorecard import measured_table

POOL = {"category": 0.93, "truncated": False, "policy": "base", "budget": 0.04}


def ekhaus_cells(reading="stated", threshold=0.63):
    """From 250 runs, where the paper has 1,000."""
    labels = POOL | {"reading": reading, "threshold": threshold}
    summary = pd.DataFrame(
        {
            "measure": ["active", "infused", "net", "never_defaulted"],
            "mean": [4851, 2.2e7, 3.4e8, 2857],
            "sd": [50, 2e6, 3e6, 45],
            "sd_error": [2, 1e5, 2e5, 2],
        }
    )
    month = {"month": 30, "infused": 1.3e7, "infused_sd": 1e6, "active": 5000, "active_sd": 40}
    months = pd.DataFrame([month | {"never_defaulted": 3800, "never_defaulted_sd": 50}])
    settings = resolve_config({"ekhaus": {"iterations": 250}}).ekhaus
    rows = measure_tables(summary.assign(**labels), months.assign(**labels), settings)
    return measured_table(rows).set_index(["exhibit", "item"])


MEAN_OF_BOTH = np.sqrt(1 / 250 + 1 / 1000)
ONE_RUN = np.sqrt(1 / 250 + 1)


@pytest.mark.parametrize(
    ("exhibit", "item", "value", "error"),
    [
        ("table 3", "threshold 63: active", 4851, 50 * MEAN_OF_BOTH),
        ("table 3", "threshold 63: active sd", 50, np.hypot(2, 1)),
        ("table 3", "threshold 63: infused", 2.2, 0.2 * MEAN_OF_BOTH),
        ("table 3", "threshold 63: infused sd", 20, np.hypot(1, 0.5)),
        ("table 2", "base: infused", 2.2, 0.2 * MEAN_OF_BOTH),
        ("table 2", "base: net", 3.4, 0.03 * MEAN_OF_BOTH),
        ("table 2", "base: net sd", 3, np.hypot(0.2, 0.1)),
        ("table 1", "93+ threshold 63 at 30 months: infused", 1.3e7, 1e6 * ONE_RUN),
        ("table 1", "93+ threshold 63 at 30 months: active", 50, 0.4 * ONE_RUN),
        ("table 1", "93+ at 30 months: never_defaulted", 0.38, 0.005 * ONE_RUN),
        ("section 2.2", "infused per loan by 30 months", 1300, 100 * ONE_RUN),
        ("section 2.2", "percent of 93+ defaulted by 30 months", 62, 0.5 * ONE_RUN),
    ],
)
def test_ekhauss_cells_have_the_papers_units_and_both_runs_error(exhibit, item, value, error):
    row = ekhaus_cells().loc[exhibit, item]
    assert (row.reproduced, row.sampling_error) == pytest.approx((value, error))


def test_every_cell_behind_ekhauss_fit_is_a_target():
    def targets(*arguments):
        cells = ekhaus_cells(*arguments).loc["table 3"]
        return [item.split(": ")[1] for item in cells.index[cells.calibrated]]

    assert targets("implied", 0.95) == ["active", "infused", "never_defaulted"]
    assert targets("implied", 0.63) == ["never_defaulted"]
    assert targets("stated", 0.95) == []


def test_rajaratnams_errors_are_those_of_normal_prices_in_both_runs():
    study = resolve_config({"rajaratnam": {"iterations": 40_000}}).rajaratnam
    prices = pd.DataFrame(np.random.default_rng(1).normal(100, 5, (40_000, 2)), columns=["A", "C"])
    runs = pd.concat({("front_loaded", "basel"): prices}, names=["curve", "model", "iteration"])
    rows = measured_table(measuring.measure_front_loaded(study, summarise_prices(runs)))
    mean_error = 5 * np.sqrt(1 / 40_000 + 1 / 10_000)
    np.testing.assert_allclose(
        rows.sampling_error, [mean_error, mean_error / 2**0.5] * 2, rtol=0.03
    )
    assert list(rows["item"][~rows.calibrated]) == ["sd A"]


def test_the_printed_long_rate_is_not_the_cir_yield():
    # With no volatility, gamma is the speed: B = 2 (e^2.8 - 1) / (0.56 e^0.5) = 33.4560
    assert printed_long_rate(0.05, 10, 0.28, 0) == pytest.approx(
        (-0.0784 * np.log(33.456) + 33.456 * 0.05) / 10, rel=1e-4
    )


def test_as_printed_a_default_misses_one_payment_and_stays_in_the_pool():
    half_then_none = np.array([[0.5], [0.0]])
    value = printed_prices([60, 40], 0.12, half_then_none, lambda *_: 0.0, np.array([1, 0.5]))
    repaid = 50 * 0.01 / (1 - 1.01**-2) - 0.5
    expected = [0.3 + repaid + 0.5 * 1.01 * (60 - repaid), 0.2 + 0.5 * 1.01 * 40]
    np.testing.assert_allclose(value[:, 0], expected)


@pytest.mark.parametrize("discounting", ["flat", "short_rate"])
def test_the_printed_formulas_agree_with_the_librarys_where_no_misprint_bites(discounting):
    assumed = {"psa_speed": 150, "discounting": discounting}
    study = resolve_config({"rajaratnam": {"default_rate": 0, "assumed": assumed}}).rajaratnam
    both = (
        simulate_prices(study, study.assumed, "basel", 10, literal) for literal in (True, False)
    )
    np.testing.assert_allclose(*both)
