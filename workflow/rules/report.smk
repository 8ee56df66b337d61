# The chapters, the page that joins them, and the workbook of their numbers.


report: "../report/workflow.rst"


def chapter_code(wildcards):
    return code("write_chapter", f"report/chapters/{CHAPTERS[wildcards.name]['module']}.py")


rule write_chapter:
    input:
        unpack(lambda wildcards: CHAPTERS[wildcards.name]["inputs"]),
        code=chapter_code,
    output:
        folder=report(
            directory("report/{name}"),
            patterns=["{exhibit}.png", "{exhibit}.csv"],
            category="{name}",
        ),
    log:
        "logs/write_chapter-{name}.log",
    wildcard_constraints:
        name="|".join(CHAPTERS),
    priority: EARLY
    params:
        settings=lambda wildcards: settings(*CHAPTERS[wildcards.name]["sections"]),
        chapter=lambda wildcards: CHAPTERS[wildcards.name]["module"],
        synthetic=CONFIG.is_demo,
    script:
        "../scripts/report/write_chapter.py"


rule write_workbook:
    input:
        chapters=expand("report/{name}", name=CHAPTERS),
        code=code("write_workbook"),
    output:
        workbook=report("tables.xlsx", category="Whole run"),
    log:
        "logs/write_workbook.log",
    params:
        settings=settings("name"),
        synthetic=CONFIG.is_demo,
    script:
        "../scripts/report/write_workbook.py"


rule write_report:
    input:
        workbook="tables.xlsx",  # the page refers to it
        chapters=expand("report/{name}", name=CHAPTERS),
        notices=[entry["notices"] for entry in CHAPTERS.values()],
        templates=sorted((PROJECT / "workflow" / "report").glob("report.*")),
        code=code("write_report"),
    output:
        page=report("report.html", category="Whole run"),
    log:
        "logs/write_report.log",
    params:
        settings=settings("name"),
        synthetic=CONFIG.is_demo,
    script:
        "../scripts/report/write_report.py"
