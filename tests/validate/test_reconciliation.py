"""The checks that span stages, and the file that joins the stages of several runs."""

import json
import re

import pandas as pd
import pytest

from mortgagelab import run_workflow
from mortgagelab.config import resolve_config
from mortgagelab.report.chapter import Chapter
from mortgagelab.report.page import render_report
from mortgagelab.validation.checks.alarms import gather_checks, write_checks
from mortgagelab.validation.checks.findings import CHECKS, Finding, checklist
from mortgagelab.validation.checks.ratings import check_ratings, top_rated
from mortgagelab.validation.checks.reconciliation import Losses, check_reconciliation, reconcile
from mortgagelab.validation.checks.stages import Stage

# Of a balance of 1,000
SOUND = {
    **{"baseline": 10, "severe": 50, "months": 360, "pool_insurance": 0},
    **{"expected_loss": 15, "var_99": 60, "var_99.9": 90, "stress_loss": 50},
    **{"loss_undiscounted": 20, "cecl": 16, "ifrs9": 6, "loss_12m": 2},
    **{"irb_expected_loss": 4, "irb_capital": 30, "reverts": False},
}


def losses(**changes):
    amounts, names = SOUND | changes, ["baseline", "severe"]
    shares, months = pd.Series(amounts, dtype=float) / 1000, amounts["months"]
    scenarios = {"scenario": names, "expected_loss": shares[names].array, "months": months}
    measures = shares[["expected_loss", "var_99", "var_99.9", "stress_loss", "pool_insurance"]]
    simulation = {"measure": measures.index, "value": measures.array, "std_error": 1e-4}
    weighted = {"scenario": names, "weight": [0.75, 0.25]}
    return Losses(
        1000,
        amounts.get("life", 360),
        pd.DataFrame(scenarios).assign(pool_insurance=shares.pool_insurance),
        pd.DataFrame(simulation).assign(months=months),
        pd.DataFrame(weighted).assign(loss_undiscounted=[10, 50], loss_lifetime=[8, 40]),
        pd.DataFrame([amounts]),
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"ifrs9": 17}, {"ifrs9 and cecl": "error"}),
        ({"ifrs9": 1}, {"loss_12m and ifrs9": "error"}),
        ({"cecl": 21}, {"cecl and loss_undiscounted": "error"}),
        ({"cecl": 21, "reverts": True}, {}),
        ({"cecl": 5, "reverts": True}, {}),
        ({"ifrs9": 17, "cecl": 18, "reverts": True}, {"ifrs9 and loss_lifetime": "error"}),
        ({"irb_expected_loss": 1}, {"loss_12m and irb_expected_loss": "error"}),
        ({"loss_undiscounted": 19}, {"weights": "error"}),
        ({"severe": 45}, {"severe": "error"}),
        ({"severe": 45, "months": 60, "var_99": 15}, {}),
        ({"severe": 55, "months": 60}, {"severe": "error"}),
        ({"baseline": 5, "severe": 45, "pool_insurance": 5, "var_99": 15}, {}),
        ({"var_99": 15}, {"cecl and var_99": "warning"}),
        ({"var_99": 15, "life": 480}, {"cecl and var_99": "warning"}),
        ({"expected_loss": 7}, {"mean and baseline": "warning"}),
        ({"stress_loss": 11}, {"mean and stress": "warning"}),
        ({"irb_capital": 190}, {"capital and var_99.9": "warning"}),
    ],
)
def test_each_ordering_can_fail(changes, expected):
    found = check_reconciliation(losses(**changes))
    assert {f.subject: f.level for f in found if f.level != "passed"} == expected


@pytest.mark.parametrize(
    ("figure", "changes", "last"),
    [
        ("IFRS 9 allowance", {}, -10),
        ("IFRS 9 allowance", {"cecl": 19, "reverts": True}, -10),
        ("CECL allowance", {"cecl": 19, "reverts": True}, 3),
    ],
)
def test_the_differences_lead_from_the_baseline_to_each_allowance(figure, changes, last):
    table = reconcile(losses(baseline=8, months=60, **changes)).set_index("figure")
    steps = []
    while figure != "Scenario baseline":
        steps.append(1000 * table.difference[figure])
        figure = table.compared_with[figure]
    assert steps == pytest.approx([last, -4, 10, 2])  # then discounting, weights, horizon


@pytest.mark.parametrize(("loss", "level"), [(0.04, "passed"), (0.045, "warning")])
def test_a_top_rating_must_survive_every_scenario(loss, level):
    rows = [("expected_loss", "Aaa", 0.05, "withheld"), ("given", "A", 0.04, "Aaa")]
    rows += [("given", "B", 0.01, "Baa1")]
    tranches = pd.DataFrame(rows, columns=["method", "tranche", "attachment", "indicative_rating"])
    (found,) = check_ratings(top_rated(tranches, "Aaa"), {"mild": 0.02, "harsh": loss})
    assert found.level == level
    assert "harsh" in found.detail


def test_alarms_last_as_long_as_what_they_rest_on(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "checks/stages").mkdir(parents=True)
    config, pool = resolve_config({}), tmp_path / "pool"
    changed = resolve_config({"insurance": {"pool": {"limit": 0.1}}})
    declared = json.dumps(config.model_dump(mode="json", include={"insurance"}))

    def alarms(config):
        account = write_checks(tmp_path, config)
        return pd.read_csv("checks/alarms.csv").subject.tolist(), account

    Stage.of([]).save("checks/stages/models.json")
    assert alarms(config)[0] == []
    assert (tmp_path / "checks/alarms.csv").read_text() == "check,subject,level,detail\n"
    pool.write_text("loans")
    found = Finding("stress_raises_loss", "=jobs", "warning", "It loses\x1b less.")
    Stage.of([found], ["pool"], declared).save("checks/stages/scenarios.json")
    subjects, account = alarms(config)
    assert subjects == ["'=jobs"]
    assert "It loses? less." in account
    subjects, account = alarms(changed)
    assert not subjects
    assert "out of date" in account
    pool.write_text("loans")
    assert alarms(config)[0] == ["'=jobs"]
    pool.write_text("other")
    assert alarms(config)[0] == []


def test_the_demo_makes_every_check_and_opens_its_report_with_no_alarm(demo_run):
    assert pd.read_csv(demo_run / "checks/alarms.csv").empty
    findings = pd.read_csv(demo_run / "checks/findings.csv")
    assert set(findings.check[findings.level == "passed"]) == set(CHECKS)
    page = (demo_run / "report.html").read_text()
    assert page.index("No check raised an alarm") < page.index('class="cards"')


def test_a_partial_target_leaves_its_alarms_for_the_terminal_and_for_python(tmp_path, capsys):
    backwards = [{"model": "default", "factor": "unemployment_change", "coefficient": -50}]
    settings = {"model": "reference-prime", "expert_terms": backwards, "papers": []}
    run = run_workflow(settings | {"results_dir": str(tmp_path)}, "checks/stages/models.json", 1)
    assert run.table("checks/alarms").subject.tolist() == ["default: unemployment_change"]
    assert "WARNING (signs_as_expected)" in capsys.readouterr().out


def test_the_report_opens_with_the_gravest_alarms_as_plain_text(tmp_path):
    found = [Finding("pool_in_range", name, "warning", f"Far {name}.") for name in "abc"]
    found.append(Finding("results_reconcile", "weights", "error", "<i>Off</i>"))
    chapter = Chapter(tmp_path / "checks", "Checks", synthetic=False)
    chapter.table("checklist", checklist(gather_checks([Stage.of(found)])["findings"]), "")
    chapter.save()
    page = render_report("run", False, [chapter.folder], [])
    banner = page[page.index('class="verdict error"') : page.index('class="cards"')]
    assert re.findall(r"</b> (.*?)</li>", banner) == ["&lt;i&gt;Off&lt;/i&gt;", "Far a.", "Far b."]
    assert "3 of the 4 alarms" in banner
