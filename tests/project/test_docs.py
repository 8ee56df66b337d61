"""The manual's links lead somewhere, its settings load and its examples run."""

import re

import numpy as np
import pytest

from mortgagelab.benchmarks.cox import loan_months
from mortgagelab.config import load_config
from mortgagelab.deals.pool_flows import Collateral, project_pool
from mortgagelab.macro.readers import read_observations
from mortgagelab.resources import PROJECT
from mortgagelab.synthetic.economy import generate_economy
from mortgagelab.synthetic.macro_files import write_macro_files

PAGES = {
    page.relative_to(PROJECT).as_posix(): page.read_text(encoding="utf-8")
    for page in [PROJECT / "README.md", *sorted(PROJECT.glob("docs/**/*.md"))]
}


def blocks(language):
    return [
        pytest.param(block, id=f"{name}-{number}")
        for name, text in PAGES.items()
        for number, block in enumerate(re.findall(rf"(?s)```{language}\n(.*?)```", text))
        if "default-resources" not in block  # Snakemake's settings, not ours
    ]


def test_links_lead_to_files_and_headings():
    links = [(name, to) for name, text in PAGES.items() for to in re.findall(r"\]\((\S+?)\)", text)]
    assert len(links) > 50
    for name, target in links:
        file, _, anchor = target.partition("#")
        path = (PROJECT / name).parent / file if file else PROJECT / name
        assert target.startswith("https:") or path.exists(), (name, target)
        if anchor and not target.startswith("https:"):
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8").lower())
            assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], target


@pytest.mark.parametrize("block", blocks("yaml"))
def test_settings_load_and_differ_from_the_defaults(block, tmp_path):
    (tmp_path / "my.yaml").write_text(block, encoding="utf-8")
    assert load_config(tmp_path / "my.yaml") != load_config()


@pytest.mark.parametrize("block", blocks("python"))
def test_examples_run(block, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "my.yaml").touch()
    if "results/my-pool" in block:
        write_macro_files(generate_economy(1, metros=2), tmp_path / "raw")
        history = tmp_path / "results/my-pool/macro/history.parquet"
        history.parent.mkdir(parents=True)
        read_observations(sorted(map(str, tmp_path.glob("raw/*")))).to_parquet(history)
    rates = np.full((360, 1), 0.002)
    given = {
        "frame": loan_months(5000, 2).rename(columns={"x1": "ltv", "x2": "fico"}),
        "flows": project_pool(Collateral.level_pay(1e6, 0.06, 360, severity=0.3), rates, rates),
    }
    given["frame"]["loan_id"] = (given["frame"].start == 0).cumsum()
    exec(block, given)
    printed = capsys.readouterr().out
    assert bool(printed) == ("print(" in block)
    assert not re.search(r"\bnan\b", printed, re.IGNORECASE)
