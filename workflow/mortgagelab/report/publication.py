"""A run's replication as a small folder that a code host can show: results/replication/."""

import shutil
from fnmatch import fnmatch
from pathlib import Path

import pandas as pd
from PIL import Image

from mortgagelab.files.writing import write_csv
from mortgagelab.report.chapter import read_chapter
from mortgagelab.report.documents import Block, Heading, Paragraph, as_markdown, markdown_text
from mortgagelab.report.replication import TITLE, account, overview
from mortgagelab.report.scores import OTHER_DATA_NOTE, read_scorecard, shown_findings
from mortgagelab.studies.findings import list_findings, summarise
from mortgagelab.studies.papers import FITTED_BASELINE, FITTED_CURVES, PAPERS

REAL_DATA = "real-data"
# Each chapter's exhibits that need only the paper's printed inputs, and those that need real data.
# Plots of a publisher's own series are left out, since not all may be passed on.
_EXHIBITS = {
    "donchev": (
        "figure_* timing table_5 table_5_[34]* table_5_path variants horizons bias_summary",
        "table_5_2 table_a? designs",
    ),
    "ekhaus": ("figure_* table_* appendix_b loans_saved best_thresholds", ""),
    "rajaratnam": ("figure_* table_* test_of_means sensitivity front_loaded", ""),
    "kabai": (
        "figure_[3-7] example_totals",
        "figure_1[01346-9] figure_2? implied_* bands models returns irr_gaps replay",
    ),
    "stein": ("examples table_4", "table_[125] figure_*"),
}
_SHOWN_READINGS = {"donchev": FITTED_BASELINE, "rajaratnam": FITTED_CURVES}
_WITH_NUMBERS = "kabai/figure_[3-6]"  # the paper prints these figures with a table
_PIXELS, _COLOURS, _DIGITS = 820, 32, 7


def publish(run: Path, folder: Path, synthetic: bool) -> None:
    """A run on synthetic loans gives only the exhibits that need no data."""
    folder.mkdir(parents=True)
    scorecard = read_scorecard(run / "replication/scorecard.csv")
    exact = scorecard.published.map("{:.12g}".format)
    # data/published/ has the places, and a code host shows no table beyond 512 kB.
    write_csv(
        _rounded(scorecard).assign(published=exact).drop(columns="place"), folder / "scorecard.csv"
    )
    for name in ("findings.csv", "report.pdf", "report.tex"):
        shutil.copyfile(run / "replication" / name, folder / name)
    (folder / "README.md").write_text(index_page(scorecard, synthetic), encoding="utf-8")
    for paper in scorecard.paper.unique():
        parts = [f"# {PAPERS[paper].citation}", as_markdown(_findings(scorecard, paper, synthetic))]
        chapter, (printed, real) = run / "report" / paper, _EXHIBITS[paper]
        parts.append("## Exhibits that need no data")
        if reading := _SHOWN_READINGS.get(paper):
            parts.append(f"The paper's exhibits are made with the {reading.name}.")
        parts += _copy(chapter, printed, folder, paper)
        if real and not synthetic:
            parts += [
                "## Exhibits on real data",
                *_copy(chapter, real, folder, f"{REAL_DATA}/{paper}"),
            ]
        (folder / f"{paper}.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def index_page(scorecard: pd.DataFrame, synthetic: bool) -> str:
    real = int((scorecard.data == "real").sum())
    paragraphs = (
        f"{markdown_text(' '.join(summarise(scorecard, paper, synthetic)))} [Details]({paper}.md)"
        for paper in scorecard.paper.unique()
    )
    parts = [
        f"# {TITLE}",
        *paragraphs,
        OTHER_DATA_NOTE,
        "## Counts",
        as_markdown(overview(scorecard, synthetic)),
        "## Files",
        "- [report.pdf](report.pdf) and [report.tex](report.tex) give each paper's claim, method, "
        "result and deviations.\n"
        "- [findings.csv](findings.csv) has the outcome of each exhibit and claim.\n"
        "- [scorecard.csv](scorecard.csv) sets every printed number beside ours.\n"
        "- [manifest.json](manifest.json) records the code, settings and input files.",
        "## Checking it",
        "`make replicate` computes these results again, and fails if they differ. The repository "
        f"holds no loans, and {real} of the scorecard's {len(scorecard):,} rows need real data: "
        f"they have `real` under `data`, and their exhibits are in `{REAL_DATA}/`. Without that "
        "data, the command checks the rest. [Reproducibility](../../docs/reproducibility.md) names "
        "the files and their publishers.",
    ]
    return "\n\n".join(parts) + "\n"


def _findings(scorecard: pd.DataFrame, paper: str, synthetic: bool) -> list[Block]:
    rows = scorecard[scorecard.paper == paper]
    blocks = account(scorecard, paper, synthetic)[1:]
    claims = rows[(rows.kind == "claim") & rows.note.notna()]
    evidence = claims[["exhibit", "item"]].assign(
        reading=claims.convention.fillna("stated"),
        holds=claims.reproduced.eq(1).map({True: "yes", False: "no"}),
        measure=claims.note.str.partition(" Data: ")[0]
        + claims.data.map({"synthetic": " On synthetic loans."}).fillna(""),
    )
    return [
        Paragraph(PAPERS[paper].title, "Title"),
        *blocks,
        Heading("By exhibit and by claim"),
        shown_findings(list_findings(rows)),
        Heading("The measures that test the claims"),
        evidence,
    ]


def _copy(chapter: Path, patterns: str, folder: Path, place: str) -> list[str]:
    """Copy a chapter's exhibits, and return the Markdown that shows each."""
    (folder / place).mkdir(parents=True)
    shown = []
    for block in read_chapter(chapter)["blocks"]:
        name, is_figure = block.get("name", ""), block["kind"] == "figure"
        if not any(fnmatch(name, pattern) for pattern in patterns.split()):
            continue
        text, stem = markdown_text(block["caption"]), f"{place}/{name}"
        if not is_figure or fnmatch(stem, _WITH_NUMBERS):
            write_csv(_rounded(pd.read_csv(chapter / f"{name}.csv")), folder / f"{stem}.csv")
            text += f" [{name}.csv]({stem}.csv)"
        if is_figure:
            _shrink(chapter / f"{name}.png", folder / f"{stem}.png")
            text = f"![{name}]({stem}.png)\n\n{text}"
        shown.append(text)
    return shown


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    numbers = table.select_dtypes("floating")
    return table.assign(**numbers.map(lambda value: float(f"{value:.{_DIGITS}g}")))


def _shrink(source: Path, target: Path) -> None:
    with Image.open(source) as image:
        small = image.convert("RGB")
    small.thumbnail((_PIXELS, 10 * _PIXELS), Image.Resampling.LANCZOS)
    small.quantize(_COLOURS, Image.Quantize.FASTOCTREE).save(target, optimize=True)
