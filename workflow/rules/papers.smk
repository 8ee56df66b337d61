# The papers' studies, and the scorecard of their results against the printed numbers.

# Each paper's files of measured values. Its rules add them, and a chapter of the paper's name.
MEASURED = {}
PUBLISHED = PROJECT / "data" / "published"

if CONFIG.papers:
    chapter(
        "replication", scorecard="replication/scorecard.csv", exhibits="replication/exhibits.csv"
    )

for paper in CONFIG.papers:

    include: f"papers/{paper}.smk"


rule score_paper:
    input:
        measured=lambda wildcards: MEASURED[wildcards.paper],
        published=str(PUBLISHED / "{paper}.csv"),
        code=code("score_paper"),
    output:
        scores="replication/{paper}/scores.csv",
    log:
        "logs/score_paper-{paper}.log",
    priority: EARLY
    script:
        "../scripts/papers/score_paper.py"


rule gather_scorecard:
    input:
        scores=expand("replication/{paper}/scores.csv", paper=MEASURED),
        chapters=expand("report/{paper}", paper=MEASURED),
        exhibits=[PUBLISHED / f"{paper}_exhibits.csv" for paper in MEASURED],
        code=code("gather_scorecard"),
    output:
        scorecard="replication/scorecard.csv",
        exhibits="replication/exhibits.csv",
        findings="replication/findings.csv",
        latex="replication/report.tex",
        pdf="replication/report.pdf",
    log:
        "logs/gather_scorecard.log",
    params:
        papers=list(MEASURED),
        synthetic=CONFIG.is_demo,
    script:
        "../scripts/papers/gather_scorecard.py"
