# The loans to run forward, with their seasoning and multipliers.

# The loans that the `history` scenario runs. Each may start in a month of its own.
HISTORY_POOL = f"portfolio/{'originations' if CONFIG.as_of == 'origination' else 'pool'}.parquet"


rule compare_record:
    input:
        panel="tape/panel.parquet",
        after_default="tape/after_default.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        factors="factors/panel.parquet",
        history="macro/history.parquet",
        models=LOAN_MODELS,
        code=code("compare_record"),
    output:
        to_date="portfolio/to_date.csv",
        scales="portfolio/mid_course.csv",
        by_status="portfolio/mid_course_by_status.csv",
    log:
        "logs/compare_record.log",
    params:
        settings=settings("as_of", "seasoning"),
    script:
        "../scripts/simulate/compare_record.py"


rule select_pool:
    input:
        **CHANGING,
        panel="tape/panel.parquet",
        after_default="tape/after_default.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        history="macro/history.parquet",
        models=LOAN_MODELS,
        record=(
            rules.compare_record.output if PLAN.has_history and CONFIG.seasoning.mid_course else []
        ),
        code=code("select_pool"),
    output:
        pool="portfolio/pool.parquet",
        overrides="portfolio/overrides.csv",
        notices="notices/select_pool.txt",
    log:
        "logs/select_pool.log",
    priority: EARLY
    params:
        settings=settings("as_of", "fit", "model", "seasoning", "multipliers"),
    script:
        "../scripts/simulate/select_pool.py"


rule select_originations:
    input:
        **CHANGING,
        loans="factors/loans.parquet",
        code=code("select_originations"),
    output:
        pool="portfolio/originations.parquet",
        notices="notices/select_originations.txt",
    log:
        "logs/select_originations.log",
    params:
        settings=settings("multipliers"),
    script:
        "../scripts/simulate/select_originations.py"


chapter(
    "pool",
    sections=["as_of", "fit", "model", "seasoning"],
    notices=[
        "notices/describe_loans.txt",
        "notices/publish_models.txt",
        *(["notices/read_own_columns.txt"] if OWN_NAMES else []),
        *([] if PLAN.models else ["notices/fit_arrears.txt"]),
        *(["notices/select_originations.txt"] if CONFIG.as_of == "origination" else []),
    ],
    default="models/default.json",
    prepay="models/prepay.json",
    arrears="models/arrears.json",
    pool="portfolio/pool.parquet",
    coefficients="models/coefficients.csv",
    overrides="portfolio/overrides.csv",
    summary="portfolio/summary.csv",
    **(rules.compare_record.output if PLAN.has_history else {}),
)
