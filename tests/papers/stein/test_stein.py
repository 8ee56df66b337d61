"""The Stein study: the printed examples, and claims that are able to fail."""

import numpy as np
import pandas as pd
import pytest

from mortgagelab.config import load_config
from mortgagelab.factors.loans import NEVER
from mortgagelab.factors.specifications import SPECIFICATIONS
from mortgagelab.risk.contributions import BY_CONTRIBUTION, BY_EXPECTED_LOSS, HELD_OUT, ORIGINAL
from mortgagelab.severity.beta import Beta
from mortgagelab.severity.model import SeverityModel
from mortgagelab.studies.scorecard import measured_table, read_published, score
from mortgagelab.studies.stein import examples, measuring

CONFIG = load_config()


def scored(rows):
    return score("stein", measured_table(rows)).dropna(subset="reproduced").set_index("item")


def test_the_worked_examples_match_and_the_targets_are_the_printed_ones():
    table = scored(measuring.measure_examples(CONFIG.risk.ratings))
    assert table.verdict.value_counts().to_dict() == {"calibrated": 13, "match": 5}
    np.testing.assert_allclose(table.reproduced, table.published)


@pytest.mark.parametrize(("specification", "exhibit"), measuring.SIGN_TABLES.items())
def test_no_specification_expects_a_sign_against_its_table(specification, exhibit):
    printed = read_published("stein").query("exhibit == @exhibit")
    for item, sign in zip(printed.item, printed.published, strict=True):
        column, factor = item.split(": ")
        assert SPECIFICATIONS[specification][column.split()[0]].get(factor, 0) in (0, sign), item


def test_signs_are_scored_in_the_tapes_table_and_column():
    signs = pd.DataFrame({"model": "prepay", "factor": ["fico", "price_trend"], "sign": 1}).assign(
        coefficient=1.0, p_value=0.01
    )
    for fixed_months, data, verdicts in (
        (NEVER, "real", {"prepay FRM: fico": "differs"}),
        (24, "real", {"prepay ARM: fico": "match"}),
        (24, "synthetic", {"prepay ARM: fico": "private-data"}),
    ):
        rows = measuring.measure_signs(signs, "subprime", pd.Series([fixed_months]), data)
        assert scored(rows).verdict.to_dict() == verdicts


@pytest.mark.parametrize(("at_most", "verdict"), [(0.097, "match"), (0.11, "differs")])
def test_table_5s_ordering_needs_the_upper_bound_to_hold(at_most, verdict):
    removals = pd.DataFrame(
        {
            "strategy": [ORIGINAL, BY_EXPECTED_LOSS, BY_CONTRIBUTION, HELD_OUT],
            "expected_loss": [0.04, 0.029, 0.031, 0.031],
            "var": [0.126, 0.102, 0.097, 0.1],
            "var_at_most": [0.126, 0.102, at_most, 0.1],
        }
    )
    rising = pd.DataFrame({"mean": [0, 1], "expected_loss": [0, 1], "count": 1})
    rows = measuring.measure_claims(removals, rising.assign(variable="price_change"), "real")
    assert scored(rows).verdict.tolist() == ["match", "match", verdict, "differs"]
    assert set(scored(rows).convention) == {"our loan models"}
    rows = measuring.measure_claims(
        removals, rising.assign(variable="fico"), "real", "long-history"
    )
    assert set(scored(rows).convention) == {"our loan models and economy"}


def test_insurance_on_a_uniform_severity():
    model = SeverityModel(distribution=Beta(alpha=1, beta=1, upper=1), cure_share=0)
    means = examples.insured_losses(model, CONFIG.insurance.primary, seed=1).mean()
    insured = (1 - 0.3 * 1.1) ** 2 / 2
    expected = [0.5, *(insured + rate * (0.5 - insured) for rate in examples.RESCISSIONS)]
    np.testing.assert_allclose(means, expected, atol=0.003)
