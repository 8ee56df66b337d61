"""Edges of the factors, severity and risk measures, against Stein et al. and closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mortgagelab.config import load_config
from mortgagelab.errors import InputError
from mortgagelab.factors.definitions import FACTORS, Situation, compute_factor, require_factors
from mortgagelab.factors.liens import describe_liens
from mortgagelab.factors.loans import NEVER, FactorBasis, Loans, describe_loans, history_for
from mortgagelab.factors.specifications import SPECIFICATIONS
from mortgagelab.months import to_dates
from mortgagelab.risk.importance import weighted_measures
from mortgagelab.risk.measures import tail_expected_loss
from mortgagelab.severity.defaults import describe_defaults
from mortgagelab.severity.fitting import fit_severity
from mortgagelab.studies.scorecard import read_published
from mortgagelab.studies.stein.measuring import SIGN_TABLES
from support.pools import START, make_history, make_pool

FLAT = make_history()


def factor(name, history, age, rates=(0.06,), **terms):
    count = len(rates)
    pool = make_pool(count, history, **terms)
    economy = history_for(pool, history, START + 60)
    state = (np.full(count, value) for value in (START + age, age, 1e5))
    now = Situation(Loans.locate(pool, economy), economy, *state, np.array(rates))
    return compute_factor(name, now).tolist()


def test_a_chance_to_refinance_is_more_than_200_basis_points():
    """Section 2.7.2. The market rate is 6% throughout."""
    assert factor("burnout", FLAT, 12, [0.079, 0.08, 0.0801, 0.09]) == [0, 0, 1, 1]


def test_the_penalty_period_ends_after_its_months():
    assert [factor("in_penalty", FLAT, age, penalty_months=12) for age in (11, 12)] == [[1], [0]]


def test_the_price_change_is_since_origination():
    falling = make_history(hpi=lambda months: 100 * 0.99**months)
    assert factor("price_change", falling, 24) == pytest.approx([0.99**24 - 1])


def test_each_factor_is_clipped_to_a_range():
    assert [name for name, factor in FACTORS.items() if not factor.low < factor.high] == []
    assert FACTORS["price_change"].low < -0.5  # Florida's fall from 2006


def test_the_premium_is_over_the_market_rate_of_the_loans_own_kind():
    basis = FactorBasis(specification="subprime", market_spread=0.02, judicial_states=[])
    loans = describe_loans(make_pool(original_rate=0.09), FLAT, basis)
    assert loans.premium_at_origination[0] == pytest.approx(0.09 - (0.06 + 0.02))


def test_only_an_arm_with_reset_terms_is_projected_as_one():
    terms = {"product": ["arm", "arm", "frm"], "margin": [0.03, np.nan, 0.03]}
    assert list(make_pool(3, fixed_months=24, **terms).fixed_months) == [24, NEVER, NEVER]


def test_a_second_lien_with_only_a_combined_ltv_ranks_behind_four_times_its_size():
    lien = {"lien": [2], "original_balance": 20.0, "original_ltv": 0.8, "original_cltv": np.nan}
    row = describe_liens(pd.DataFrame(lien).assign(current_value=np.nan)).iloc[0]
    assert (row.senior_balance, row.original_value) == pytest.approx((80, 100 / 0.8))


def test_a_misspelt_factor_is_guessed():
    with pytest.raises(InputError, match="Did you mean burnout"):
        require_factors(["burn_out"], "hazards.prepay_factors")


@pytest.mark.parametrize(("specification", "exhibit"), SIGN_TABLES.items())
def test_the_expected_signs_are_those_of_tables_1_and_2(specification, exhibit):
    printed = read_published("stein").query("exhibit == @exhibit")
    keys = printed["item"].str.extract(r"(\w+).*: (\w+)")
    # Where the columns for fixed and adjustable loans disagree, no sign is expected.
    signs = printed.published.groupby([keys[0], keys[1]]).mean().to_dict()
    if specification == "prime":
        signs["prepay", "low_documentation"] = 0  # printed as +/- for fixed loans
    for model, factors in SPECIFICATIONS[specification].items():
        assert set(factors.values()) <= {-1, 0, 1}
        both = [name for name in factors if (model, name) in signs]
        assert both
        assert [factors[name] for name in both] == [signs[model, name] for name in both]


def test_a_loss_that_was_not_final_by_the_fits_end_is_unknown():
    ends = {"loss": 4e4, "default_balance": 1e5, "resolved": to_dates([START + 20, START + 21])}
    loans = make_pool(2, **ends)
    defaults = pd.DataFrame(
        {"loan_id": loans.loan_id, "period": to_dates([START + 12] * 2)}
    ).assign(months=1, age=12, balance=1e5, rate=0.06)
    found = describe_defaults(defaults, loans, history_for(loans, FLAT, START + 60), START + 20)
    np.testing.assert_allclose(found.severity, [0.4, np.nan])


@pytest.mark.parametrize(("count", "terms"), [(29, 0), (30, 3)])
def test_a_severity_regression_needs_ten_losses_for_each_factor(count, terms, caplog):
    names = ["forward_ltv", "current_rate", "judicial"]
    random = np.random.default_rng(3)
    losses = pd.DataFrame(random.uniform(0.05, 0.15, (count, 3)), columns=names)
    losses["severity"] = [9, *random.beta(2, 3, count - 1)]
    settings = load_config().severity.model_copy(update={"factors": names})
    model, _ = fit_severity(losses, "prime", settings)
    assert (len(model.terms), model.assumed) == (terms, False)
    assert f"are fitted as {settings.upper:.0%}: 1." in caplog.text


def test_nothing_lies_above_a_value_at_risk_of_the_whole_pool():
    assert tail_expected_loss(np.ones(200), 0.9) == (0, 0)


def test_the_weighted_quantiles_error_is_the_asymptotic_one():
    count, level = 100_000, 0.95
    losses = stats.norm.ppf((np.arange(count) + 0.5) / count)
    expected = np.sqrt(level * (1 - level) / count) / stats.norm.pdf(stats.norm.ppf(level))
    var, _ = weighted_measures(losses, np.ones(count), level)
    assert var.std_error == pytest.approx(expected, rel=0.02)
