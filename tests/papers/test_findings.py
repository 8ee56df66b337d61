"""From scores to outcomes, and from outcomes to each paper's paragraph."""

import numpy as np
import pytest

from mortgagelab.studies import findings
from mortgagelab.studies.findings import AS_READ, AS_STATED, NO_TEST, NOT_REPRODUCED, NOT_TESTABLE
from mortgagelab.studies.papers import FITTED_BASELINE
from mortgagelab.studies.scorecard import Measured, count_items, measured_table, score

# Three cells of Donchev's table 5, printed as 0.00, 15.34 and 32.32
ZERO, SMALL, LARGE = (
    f"{case} (%)"
    for case in ("A1 standard decline 0%", "E stress decline 20%", "E stress decline 30%")
)


def cell(item, value, reading="stated", **more):
    name = FITTED_BASELINE.name * (reading == "implied")
    return Measured("table 5", item, value, reading, convention=name, **more)


def scored(*rows):
    return score("donchev", measured_table(rows))


def table_5(*rows):
    return findings.list_findings(scored(*rows)).set_index("exhibit").loc["table 5"]


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [
        (15.345, 0, "match"),
        (15.346, 0, "differs"),
        (15.334, 0, "differs"),
        (15.644, 0.1, "match"),
        (15.646, 0.1, "differs"),
        (np.nan, 0, "private-data"),
    ],
)
def test_the_tolerance_is_half_a_digit_and_three_sampling_errors(value, error, verdict):
    scores = scored(cell(SMALL, value, sampling_error=error)).set_index("item")
    assert scores.verdict[SMALL] == verdict


def test_a_value_that_the_paper_does_not_print_cannot_be_scored():
    with pytest.raises(ValueError, match="lacks"):
        score("kabai", measured_table([Measured("figure 5", "payment loss %", 21.77)]))


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ([cell(SMALL, 15.34), cell(LARGE, 32.32)], AS_STATED),
        ([cell(SMALL, 15.34), cell(LARGE, 7), cell(LARGE, 32.32, "implied")], AS_READ),
        # A cell that has no stated reading keeps the whole from being as stated.
        ([cell(SMALL, 15.34), cell(LARGE, 32.32, "implied")], AS_READ),
        # Each cell matches under some reading, but no reading gives both.
        (
            [
                *(cell(SMALL, 15.34), cell(LARGE, 7)),
                *(cell(SMALL, 3, "implied"), cell(LARGE, 32.32, "implied")),
            ],
            NOT_REPRODUCED,
        ),
        ([cell(ZERO, 0), cell(SMALL, 3)], NOT_REPRODUCED),
        ([cell(SMALL, 3), cell(SMALL, 15.34, "implied", calibrated=True)], NOT_REPRODUCED),
        ([cell(SMALL, 15.34), cell(LARGE, 30, calibrated=True)], NOT_REPRODUCED),
        ([cell(SMALL, 15.34, data="synthetic")], NOT_TESTABLE),
        ([cell(ZERO, 0)], NOT_TESTABLE),
    ],
)
def test_an_exhibit_is_reproduced_only_if_one_reading_gives_all_of_it(rows, outcome):
    assert table_5(*rows).outcome == outcome


def test_zeros_and_targets_are_counted_apart_from_tests():
    tiny = cell("E standard decline 20% (%)", 0, sampling_error=0.01)  # printed as 0.02
    found = table_5(cell(ZERO, 0), tiny, cell(SMALL, 15.34), cell(LARGE, 30, calibrated=True))
    assert findings.tallies(found) == ("1 of 1", "")
    assert (found.trivial, found.targets, found.targets_missed, found.untestable) == (2, 1, 1, 80)
    only = scored(cell(ZERO, 0), cell(SMALL, 15.34, calibrated=True)).dropna(subset="reproduced")
    assert list(findings.assess(only, ["exhibit"]).outcome) == [NO_TEST]


def test_claims_count_singly_and_an_exhibits_numbers_together():
    rows = [
        *(Measured("table 2", f"mean {name}", 0) for name in "ABC"),
        Measured("section 4", "the last tranche varies most", 1),
        Measured("section 4", "the two models' means differ", 0),
    ]
    counts = findings.count_findings(
        findings.list_findings(score("rajaratnam", measured_table(rows)))
    )
    assert counts[["results", AS_STATED, NOT_REPRODUCED, NOT_TESTABLE]].to_numpy().tolist() == [
        ["exhibits", 0, 1, 1],
        ["claims", 1, 1, 1],
    ]


def test_the_paragraph_follows_the_scores():
    beta = [Measured("section 4.4", "Beta alpha", 1.7185), Measured("section 4.4", "Beta beta", 1)]
    real = Measured("section 5.1", "rate raises the hazard", 1, data="real")
    scores = scored(cell(SMALL, 3), cell(SMALL, 15.34, "implied"), *beta, real)
    assert findings.summarise(scores.dropna(subset="reproduced"), "donchev")[1:] == [
        "Reproduced as stated: the factors' effects†.",
        "Reproduced under a named reading: the notes' default probabilities (fitted baseline).",
        "Not reproduced, or only in part: the recovery distribution's parameters (1 of 2 match).",
        "We fitted one number: the baseline hazard.",
    ]
    assert findings.summarise(scored(*beta), "donchev")[-1] == "We fitted no number to its results."


def test_the_paragraph_says_when_an_outcome_is_weaker_than_it_sounds():
    zeros = [cell(item, 0, "implied") for item in (ZERO, ZERO.replace("A1", "A2"))]
    for rows, remark in (
        ([*zeros, cell(SMALL, 15.34, "implied")], "in 1 cells beside 2 trivial ones)"),
        ([cell(SMALL, 15.34), cell(SMALL, 3, "implied")], "(but not with the fitted baseline)"),
        ([cell(SMALL, 15.34, "implied"), cell(LARGE, 3, "implied")], "1 of 2 match under a named"),
    ):
        assert remark in findings.summarise(scored(*rows), "donchev")[1]


def test_a_cell_counts_once_under_its_best_reading():
    scores = scored(
        *(cell(ZERO, 0), cell(ZERO, 0, "implied")),
        *(cell(SMALL, 3), cell(SMALL, 15.34, "implied")),
        *(cell(LARGE, 7), cell(LARGE, 7, "implied")),
    )
    counts = count_items(scores.dropna(subset="reproduced"))
    assert counts.to_numpy().tolist() == [["donchev", 1, 1, 0, 1, 0]]
