"""results/replication/ agrees with itself, and `mortgagelab verify` notices when a run does not."""

import json
import re
import shutil

import pandas as pd
import pytest

from mortgagelab.cli.main import main
from mortgagelab.files.integrity import checksum
from mortgagelab.launcher.manifest import output_files
from mortgagelab.launcher.replication import publish_run
from mortgagelab.report.documents import Heading, Paragraph, as_latex, as_markdown, write_pdf
from mortgagelab.report.publication import index_page
from mortgagelab.report.scores import read_scorecard
from mortgagelab.resources import PROJECT
from mortgagelab.studies.findings import list_findings
from mortgagelab.studies.papers import PAPERS
from mortgagelab.studies.scorecard import read_published

TRACKED = PROJECT / "results/replication"
KEYS = ["paper", "exhibit", "item", "reading"]


@pytest.fixture(scope="module")
def scorecard():
    return read_scorecard(TRACKED / "scorecard.csv")


@pytest.fixture
def verify(tmp_path, capsys):
    """Compare the tracked results with a copy, as a run with these changes would have made it."""

    def compare(change=lambda table: table, data=True, **files):
        copy = shutil.copytree(TRACKED, tmp_path / "new", dirs_exist_ok=True)
        change(read_scorecard(copy / "scorecard.csv")).to_csv(copy / "scorecard.csv", index=False)
        for name, text in files.items():
            (copy / name).write_text(text)
        manifest = json.loads((copy / "manifest.json").read_text())
        if not data:
            shutil.rmtree(copy / "real-data")
            manifest["inputs"] = {}
        manifest["outputs"] = {name: checksum(path) for name, path in output_files(copy).items()}
        (copy / "manifest.json").write_text(json.dumps(manifest))
        code = main(["verify", str(copy), str(TRACKED), "--tolerance", "1e-4"])
        return code, capsys.readouterr().out

    return compare


def scaled(item, factor):
    return lambda t: t.assign(
        reproduced=t.reproduced.mask(t["item"] == item, factor * t.reproduced)
    )


def on_synthetic_loans(table):
    real = table.data == "real"
    return table.assign(
        data=table.data.mask(real, "synthetic"), verdict=table.verdict.mask(real, "private-data")
    )


def test_the_tracked_files_are_small_unedited_and_name_no_folder():
    assert main(["verify", str(TRACKED)]) == 0
    assert sum(path.stat().st_size for path in output_files(TRACKED).values()) < 2e6
    assert '"/' not in (TRACKED / "manifest.json").read_text()
    for page in TRACKED.glob("*.md"):
        for target in re.findall(r"\]\((\S+?)\)", page.read_text("utf-8")):
            assert (TRACKED / target).is_file(), (page.name, target)


def test_the_index_and_the_findings_follow_from_the_scorecard(scorecard):
    assert (TRACKED / "README.md").read_text("utf-8") == index_page(scorecard, synthetic=False)
    assert (TRACKED / "findings.csv").read_text() == list_findings(scorecard).to_csv(index=False)


@pytest.mark.parametrize("paper", PAPERS)
def test_the_scorecard_has_every_printed_value_and_names_each_reading(scorecard, paper):
    rows, columns = scorecard[scorecard.paper == paper], ["exhibit", "item", "published", "topic"]
    listed = rows[columns].drop_duplicates().reset_index(drop=True)
    pd.testing.assert_frame_equal(listed, read_published(paper)[columns])
    assert not rows.duplicated(KEYS).any()
    names = [convention.name for convention in PAPERS[paper].conventions]
    assert rows.convention.isin(names).equals(rows.reading == "implied")


def test_each_value_is_compared_on_its_own_scale(verify):
    assert verify(scaled("hazard at LTV 0.97", 1 + 5e-5))[0] == 0
    code, said = verify(scaled("hazard at LTV 0.97", 1 + 2e-4))
    assert code == 1
    assert "ekhaus, section 4, hazard at LTV 0.97, stated: 0.1293592 (match) here" in said


@pytest.mark.parametrize(
    "change",
    [
        lambda table: table.replace({"verdict": {"calibrated": "match"}}),
        lambda table: table.assign(tolerance=2 * table.tolerance),
        lambda table: table[table["item"] != "Beta alpha"],
        lambda table: pd.concat([table, table[table.data == "paper"][:1].assign(item="new")]),
    ],
)
@pytest.mark.parametrize("data", [True, False])
def test_another_verdict_tolerance_or_row_fails(verify, change, data):
    assert verify(change, data)[0] == 1


def test_a_changed_table_fails_and_a_changed_page_is_noted(verify):
    assert verify(**{"README.md": "new"})[0] == 0
    table = (TRACKED / "rajaratnam/table_1.csv").read_text().replace("0.15", "0.16")
    assert verify(**{"rajaratnam/table_1.csv": table})[0] == 1


def test_without_data_the_rest_is_checked_and_the_gap_is_named(verify, scorecard):
    code, said = verify(on_synthetic_loans, data=False)
    assert code == 0
    assert f"need real data: {(scorecard.data == 'real').sum()} scorecard rows" in said
    assert verify(on_synthetic_loans)[0] == 1


def test_the_command_protects_what_is_there(tmp_path, capsys):
    assert main(["replicate", "--update", "--out", str(tmp_path)]) == 1
    assert main(["replicate", "--data", str(tmp_path), "--out", str(tmp_path)]) == 1
    said = capsys.readouterr().err
    assert "needs --data" in said
    assert "dcr.csv is missing" in said
    (tmp_path / "mine.txt").touch()
    with pytest.raises(ValueError, match="something other"):
        publish_run(tmp_path, tmp_path, synthetic=True)


def test_a_run_on_synthetic_loans_publishes_only_what_needs_no_data(demo_run, tmp_path):
    publish_run(demo_run, tmp_path / "new", synthetic=True)
    made, tracked = (set(output_files(folder)) for folder in (tmp_path / "new", TRACKED))
    assert len(made) > 50
    assert made <= {name for name in tracked if not name.startswith("real-data/")}
    assert "are synthetic" in (tmp_path / "new/README.md").read_text("utf-8")


def test_text_stays_text_and_a_long_document_gets_more_pages(tmp_path):
    odd = r"<b>$1 | 5% \x$"
    blocks = [Heading(odd), Paragraph(odd, "Claim"), pd.DataFrame({"name": [odd]})]
    assert as_markdown(blocks).count(r"\<b\>\$1 \| 5% \\x\$") == 3
    assert as_latex(odd, blocks).count(r"\$1 \textbar{} 5\% \textbackslash{}x\$") == 4
    write_pdf(odd, blocks + [Paragraph("word")] * 40, tmp_path / "report.pdf")
    assert b"/Count 2" in (tmp_path / "report.pdf").read_bytes()
