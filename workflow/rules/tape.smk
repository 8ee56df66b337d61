# From raw loan files, the user's or the demo's, to a clean tape.

from mortgagelab.files.finding import common_folder, plainly_named
from mortgagelab.tape.recognition import data_files

TAPE_BYTES = sum(size for size, _ in fingerprint(PLAN.tape_files))
# A job of two threads starts only when two cores are free at once, so a small tape takes one.
TAPE_THREADS = 2 if TAPE_BYTES > 10**8 else 1
TAPE_SHARDS = range(len(PLAN.tape_shards))
SHARD_NOTICES = expand("notices/read_tape_shard-{shard}.txt", shard=TAPE_SHARDS)


rule generate_demo:
    input:
        code=code("generate_demo"),
    output:
        loans=directory("synthetic/loans"),
        macro=directory("synthetic/macro"),
        truth="synthetic/truth.csv",
    log:
        "logs/generate_demo.log",
    priority: FIRST
    params:
        settings=settings("demo"),
    script:
        "../scripts/tape/generate_demo.py"


if TAPE_SHARDS:
    SHARD_NOTICES.insert(0, "notices/check_tape.txt")

    rule check_tape:
        input:
            files=plainly_named(PLAN.tape_files),
            code=code("check_tape"),
        output:
            notices="notices/check_tape.txt",
        log:
            "logs/check_tape.log",
        priority: FIRST + 1
        params:
            settings=settings("tape"),
            files=fingerprint(PLAN.tape_files),
        script:
            "../scripts/tape/check_tape.py"

    rule read_tape_shard:
        input:
            files=lambda wildcards: plainly_named(PLAN.tape_shards[int(wildcards.shard)]),
            checked="notices/check_tape.txt",
            code=code("read_tape_shard"),
        output:
            shard=temp(directory("tape/shard-{shard}")),
            notices="notices/read_tape_shard-{shard}.txt",
        log:
            "logs/read_tape_shard-{shard}.log",
        wildcard_constraints:
            shard=r"\d+",
        priority: FIRST + 1
        params:
            settings=settings("tape"),
            paths=lambda wildcards: PLAN.tape_shards[int(wildcards.shard)],
            folder=lambda _: str(common_folder(data_files(PLAN.tape_files))),
        script:
            "../scripts/tape/read_tape_shard.py"


# A snapshot that nothing else dates takes as_of, or else the economy's last month.
rule clean_tape:
    input:
        files=plainly_named(PLAN.tape_files or ["synthetic/loans"]),
        shards=expand("tape/shard-{shard}", shard=TAPE_SHARDS),
        economy=[] if PLAN.has_history else "macro/history.parquet",
        code=code("clean_tape"),
    output:
        loans="tape/loans.parquet",
        panel="tape/panel.parquet",
        after_default="tape/after_default.parquet",
        quality="tape/quality.csv",
        rejected="tape/rejected.csv",
        summary="tape/summary.json",
        notices="notices/clean_tape.txt",
    log:
        "logs/clean_tape.log",
    priority: FIRST + 1
    threads: TAPE_THREADS
    params:
        settings=settings("tape") if PLAN.has_history else settings("tape", "as_of"),
        files=fingerprint(PLAN.tape_files),
    script:
        "../scripts/tape/clean_tape.py"


chapter(
    "tape",
    sections=["as_of"],
    notices=[*SHARD_NOTICES, "notices/clean_tape.txt"],
    summary="tape/summary.json",
    loans="tape/loans.parquet",
    panel="tape/panel.parquet",
    after_default="tape/after_default.parquet",
    quality="tape/quality.csv",
)
