# From raw loan files, the user's or the demo's, to a clean tape.


rule generate_demo:
    input:
        code=code("generate_demo"),
    output:
        loans=directory("synthetic/loans"),
        macro=directory("synthetic/macro"),
        truth="synthetic/truth.csv",
    log:
        "logs/generate_demo.log",
    params:
        settings=settings("demo"),
    script:
        "../scripts/generate_demo.py"


# A snapshot that nothing else dates takes as_of, or else the economy's last month.
rule clean_tape:
    input:
        files=PLAN.tape_files or ["synthetic/loans"],
        economy=[] if PLAN.has_history else "macro/history.parquet",
        code=code("clean_tape"),
    output:
        loans="tape/loans.parquet",
        panel="tape/panel.parquet",
        quality="tape/quality.csv",
        rejected="tape/rejected.csv",
        summary="tape/summary.json",
        notices="notices/clean_tape.txt",
    log:
        "logs/clean_tape.log",
    # A job of two threads starts only when two cores are free at once, so a small tape takes one.
    priority: FIRST + 1
    threads: 2 if sum(size for size, _ in fingerprint(PLAN.tape_files)) > 10**8 else 1
    params:
        settings=settings("tape") if PLAN.has_history else settings("tape", "as_of"),
        files=fingerprint(PLAN.tape_files),
    script:
        "../scripts/clean_tape.py"


chapter(
    "tape",
    notices=["notices/clean_tape.txt"],
    summary="tape/summary.json",
    loans="tape/loans.parquet",
    quality="tape/quality.csv",
)
