"""fit_cox against Therneau's validation cases, R's coxph, statsmodels and lifelines."""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, CoxTimeVaryingFitter
from statsmodels.duration.hazard_regression import PHReg

from mortgagelab.errors import InputError
from mortgagelab.hazards import fit_cox

SETS = {
    1: {
        "start": 0,
        "stop": [1, 1, 6, 6, 8, 9],
        "defaulted": [1, 0, 1, 1, 0, 1],
        "x": [1, 1, 1, 0, 0, 0],
        "w": 1,
    },
    2: {
        "start": [1, 2, 5, 2, 1, 7, 3, 4, 8, 8],
        "stop": [2, 3, 6, 7, 8, 9, 9, 9, 14, 17],
        "defaulted": [1, 1, 1, 1, 1, 1, 1, 0, 0, 0],
        "x": [1, 0, 0, 1, 0, 1, 1, 1, 0, 0],
        "w": 1,
    },
    3: {
        "start": 0,
        "stop": [1, 1, 2, 2, 2, 2, 3, 4, 5],
        "defaulted": [1, 0, 1, 1, 1, 0, 0, 1, 0],
        "x": [2, 0, 1, 1, 0, 1, 0, 1, 0],
        "w": [1, 2, 3, 4, 3, 2, 1, 2, 1],
    },
}
# fmt: off
# Coefficient, log-likelihood at zero and at the fit, information, then the cumulative baseline.
THERNEAU = {
    (1, "breslow"): [1.4752849, -4.564348, -3.824750, 0.634168, 0.062047, 0.333333, 1.333333],
    (1, "efron"): [1.6768575, -4.276666, -3.358975, 0.612632, 0.052504, 0.365543, 1.365543],
    (2, "breslow"): [-0.0845261, -9.392662, -9.387015, 1.586934,
                     0.521119, 0.863708, 1.073932, 1.340113, 1.606293, 2.026740],
    (2, "efron"): [-0.0211052, -9.169518, -9.169166, 1.581512,
                   0.505276, 0.840946, 1.043484, 1.297462, 1.551440, 2.006616],
    (3, "breslow"): [0.8595574, -32.867551, -32.021046, 1.966555, 0.025932, 0.348687, 0.698079],
    (3, "efron"): [0.8726042, -30.292180, -29.416785, 1.969447, 0.025607, 0.450341, 0.795987],
}
# fmt: on
X = ["a", "b", "c"]


def random_rows(seed, rows=400):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.normal(size=(rows, 3)) * [1, 50, 0.01] + [0, 700, 0], columns=X)
    frame["start"] = random.integers(0, 6, rows)
    frame["stop"] = frame.start + random.integers(1, 6, rows)
    frame["defaulted"] = (random.random(rows) < 0.3 * np.exp(0.4 * frame.a)).astype(int)
    return frame.assign(
        group=random.choice(["p", "q"], rows),
        w=random.integers(1, 4, rows),
        loan=random.integers(0, 90, rows),
    )


@pytest.mark.parametrize(("case", "ties"), THERNEAU)
def test_therneau_cases(case, ties):
    fit = fit_cox(pd.DataFrame(SETS[case]), covariates=["x"], weights="w", ties=ties)
    found = [fit.coefficients.x, fit.null_log_likelihood, fit.log_likelihood, fit.std_errors.x**-2]
    assert [*found, *fit.baseline.cumulative_hazard] == pytest.approx(
        THERNEAU[case, ties], abs=1e-6
    )


@pytest.mark.parametrize(
    ("ties", "expected"),
    [
        ("efron", [0.0048933084, -0.0035651700, 0.1605560461, 0.1486499346]),
        ("breslow", [0.0048882950, -0.0035237711, 0.1583071217, 0.1459884371]),
    ],
)
def test_real_panel_gives_the_coefficients_of_r(real_data, ties, expected):
    rows = pd.read_csv(real_data / "loans/dcr.csv").drop_duplicates().dropna(subset="LTV_time")
    rows = rows.assign(start=rows.time - rows.orig_time, stop=rows.time - rows.orig_time + 1)
    names = ["LTV_time", "FICO_orig_time", "interest_rate_time", "uer_time"]
    fit = fit_cox(rows, event="default_time", covariates=names, ties=ties)
    assert (fit.rows, fit.events) == (49181, 1192)
    assert list(fit.coefficients) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_strata_and_weights_agree_with_lifelines(seed):
    rows = random_rows(seed)
    ours = fit_cox(rows, covariates=X, strata="group", weights="w")
    theirs = CoxTimeVaryingFitter().fit(
        rows.drop(columns="loan"),
        event_col="defaulted",
        weights_col="w",
        strata=["group"],
        fit_options={"precision": 1e-11, "r_precision": 1e-14},
    )
    np.testing.assert_allclose(ours.coefficients, theirs.params_, rtol=1e-6)
    np.testing.assert_allclose(ours.std_errors, theirs.standard_errors_, rtol=1e-6)


def test_breslow_ties_agree_with_statsmodels():
    rows = random_rows(4)
    ours = fit_cox(rows, covariates=X, strata="group", ties="breslow")
    # statsmodels counts a row as at risk at its entry time.
    theirs = PHReg(rows.stop, rows[X], rows.defaulted, rows.start + 0.5, rows.group).fit()
    np.testing.assert_allclose(ours.coefficients, theirs.params, rtol=1e-6)
    np.testing.assert_allclose(ours.std_errors, theirs.bse, rtol=1e-6)


def test_clustered_errors_agree_with_lifelines_without_ties():
    rows = random_rows(5)
    rows["stop"] += np.random.default_rng(5).random(len(rows))
    ours = fit_cox(rows, start=None, covariates=X, cluster="loan")
    theirs = CoxPHFitter().fit(
        rows[[*X, "stop", "defaulted", "loan"]], "stop", "defaulted", cluster_col="loan"
    )
    np.testing.assert_allclose(ours.clustered_std_errors, theirs.standard_errors_, rtol=1e-4)


def test_clustered_errors_are_the_infinitesimal_jackknife():
    rows = random_rows(6, 150).assign(loan=lambda frame: frame.loan % 15)
    options = {"covariates": X, "strata": "group", "weights": "w", "ties": "breslow"}
    fit = fit_cox(rows, cluster="loan", **options)
    influence = [
        (
            fit_cox(
                rows.assign(w=rows.w * (1 + 1e-4 * (rows.loan == loan))), **options
            ).coefficients
            - fit.coefficients
        )
        / 1e-4
        for loan in range(15)
    ]
    np.testing.assert_allclose(
        fit.clustered_std_errors, np.linalg.norm(influence, axis=0), rtol=1e-3
    )


@pytest.mark.parametrize("ties", ["efron", "breslow"])
def test_splitting_rows_into_months_changes_nothing(ties):
    rows = random_rows(7)
    months = rows.loc[rows.index.repeat(rows.stop - rows.start)]
    stop = months.start + months.groupby(level=0).cumcount() + 1
    months = months.assign(
        start=stop - 1, stop=stop, defaulted=months.defaulted * (stop == months.stop)
    )
    whole, split = (
        fit_cox(frame, covariates=X, strata="group", weights="w", ties=ties, cluster="loan")
        for frame in (rows, months.sample(frac=1, random_state=1))
    )
    pd.testing.assert_frame_equal(whole.summary(), split.summary())
    pd.testing.assert_frame_equal(whole.baseline, split.baseline)


def test_each_stratum_has_its_own_breslow_baseline():
    rows = random_rows(8)
    fit = fit_cox(rows, covariates=X, strata="group", weights="w", ties="breslow")
    risk = rows.w * np.exp(rows[X] @ fit.coefficients)
    assert set(fit.baseline.stratum) == {"p", "q"}
    for row in fit.baseline.itertuples():
        at_risk = (rows.group == row.stratum) & (rows.start < row.time) & (rows.stop >= row.time)
        events = (rows.w * rows.defaulted)[at_risk & (rows.stop == row.time)].sum()
        assert row.hazard == pytest.approx(events / risk[at_risk].sum())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda r: r.assign(b=0.1), r"Constant covariates: b\."),
        (lambda r: r.assign(c=2 * r.a - r.b), r"collinear: a, b, c\."),
        (lambda r: r.assign(start=r.stop - 1, b=r.stop), r"every risk set: b\."),
        (lambda r: r.assign(b=r.defaulted, start=r.stop - 1), r"separate.*: b\."),
        (lambda r: r.assign(c=(r.defaulted == 0) & (r.index % 9 == 0)), r"separate.*: c\."),
        (lambda r: r.assign(defaulted=r.index < 2), "Too few events: defaulted has 2.*a, b, c"),
        (lambda r: r.assign(a=r.a.mask(r.index == 3)), "a is missing in 1 rows"),
        (lambda r: r.assign(a=np.inf), "a has infinite values"),
        (lambda r: r.assign(a=r.group), "a is not numeric"),
        (lambda r: r.assign(start=r.stop), "stop is not after start"),
        (lambda r: r.assign(defaulted=2), "neither 0 nor 1"),
        (lambda r: r.drop(columns="b"), "no column 'b'"),
    ],
)
def test_bad_data_is_named(change, message):
    with pytest.raises(InputError, match=message):
        fit_cox(change(random_rows(9)), covariates=X)
