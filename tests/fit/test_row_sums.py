"""The compiled passes over rows, against NumPy."""

import numpy as np
import pytest

from mortgagelab.factors.terms import Term
from mortgagelab.hazards.row_sums import group_sums, weighted_products


@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize(("rows", "covariates"), [(0, 3), (1, 1), (64, 16), (131, 17), (500, 37)])
def test_sums_and_products_for_any_number_of_rows_and_covariates(rows, covariates, precision):
    random = np.random.default_rng(rows)
    x, weight = random.normal(size=(rows, covariates)).astype(precision), random.random(rows)
    slopes, group = random.normal(0, 0.2, covariates), random.integers(5, size=rows)
    risk, members = weight * np.exp(x @ slopes - 0.3), group == np.arange(5)[:, None]
    totals, sums = group_sums(x, weight, group, 5, (slopes, 0.3))
    np.testing.assert_allclose(totals, members @ risk, 1e-12)
    np.testing.assert_allclose(sums, members * risk @ x, 1e-10, 1e-12)
    products = weighted_products(x, weight, (slopes, 0.3))
    np.testing.assert_allclose(products, x.T * risk @ x, 1e-10, 1e-12)


@pytest.mark.parametrize(
    ("knots", "values"),
    [([0, 1], [0, 1]), ([-1e15, 1e15], [-1e15, 1e15]), ([-1, 0.2, 0.5, 3], [2, -1, 0.7, 0.7])],
)
def test_a_term_adds_its_interpolated_value_and_nothing_for_an_unknown_one(knots, values):
    term = Term(factor="x", knots=knots, values=values, centre=0.4, coefficient=-1.5)
    x = np.append(np.random.default_rng(1).normal(0, 2, 200), [np.nan, np.inf, -np.inf])
    curve = x.clip(*knots) if knots == values else np.interp(x, knots, values)
    np.testing.assert_allclose(
        term.contribution(x), np.nan_to_num(-1.5 * (curve - 0.4)), 1e-12, 1e-14
    )
    assert round(term.contribution(x[0]), 9) == round(term.contribution(x)[0], 9)
