# Factors, and all that is fitted to them: bins, hazards, LTV bands and severity.

from mortgagelab.launcher.factors import factors_of_run

LOAN_MODELS = [f"models/{name}.json" for name in ("default", "prepay", "severity", "arrears")]
IMPORTED_MODELS = [PLAN.models / name for name in MODEL_FILES] if PLAN.models else []
# A folder of format 1 has no arrears.json or development.json.
IMPORTED_ARREARS = list(PLAN.models.glob("arrears.json")) if PLAN.models else []
IMPORTED_PROFILE = list(PLAN.models.glob("development.json")) if PLAN.models else []
with exit_on_input_error():
    RUN_FACTORS, OWN_NAMES = factors_of_run(CONFIG, PLAN.models)
# What ChangingColumns.load takes
CHANGING = {
    "own": "factors/own_columns.parquet" if OWN_NAMES else [],
    "basis": "models/factors.json",
}


rule read_own_columns:
    input:
        files=rules.clean_tape.input.files,
        loans="tape/loans.parquet",
        panel="tape/panel.parquet",
        code=code("read_own_columns"),
    output:
        columns="factors/own_columns.parquet",
        notices="notices/read_own_columns.txt",
    log:
        "logs/read_own_columns.log",
    priority: FIRST
    params:
        settings=settings("tape"),
        names=lambda _: OWN_NAMES,
    script:
        "../scripts/fit/read_own_columns.py"


rule describe_loans:
    input:
        loans="tape/loans.parquet",
        tape="tape/summary.json",
        history="macro/history.parquet",
        basis=PLAN.models / "factors.json" if PLAN.models else [],
        code=code("describe_loans"),
    output:
        loans="factors/loans.parquet",
        basis="models/factors.json",
        notices="notices/describe_loans.txt",
    log:
        "logs/describe_loans.log",
    priority: FIRST
    params:
        settings=settings("factors", "macro"),
        specification=CONFIG.hazards.specification,
        models=fingerprint(IMPORTED_MODELS),
    script:
        "../scripts/fit/describe_loans.py"


rule compute_factors:
    input:
        **CHANGING,
        panel="tape/panel.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        history="macro/history.parquet",
        code=code("compute_factors"),
    output:
        factors="factors/panel.parquet",
    log:
        "logs/compute_factors.log",
    priority: FIRST
    params:
        factors=lambda _: RUN_FACTORS,
    script:
        "../scripts/fit/compute_factors.py"


rule bin_factors:
    input:
        factors="factors/panel.parquet",
        code=code("bin_factors"),
    output:
        bins="binning/bins.csv",
        power="binning/power.csv",
        summary="binning/summary.csv",
    log:
        "logs/bin_factors.log",
    params:
        settings=settings("binning"),
        named=lambda _: CONFIG.hazards.named_factors,
    script:
        "../scripts/fit/bin_factors.py"


rule fit_hazards:
    input:
        factors="factors/panel.parquet",
        basis="models/factors.json",
        code=code("fit_hazards"),
    output:
        default="fitted/default.json",
        prepay="fitted/prepay.json",
        coefficients="hazards/coefficients.csv",
        baselines="hazards/baselines.csv",
        notices="notices/fit_hazards.txt",
    log:
        "logs/fit_hazards.log",
    threads: TAPE_THREADS
    params:
        settings=settings("fit", "hazards", "binning"),
    script:
        "../scripts/fit/fit_hazards.py"


rule cross_check:
    input:
        factors="factors/panel.parquet",
        default="fitted/default.json",
        prepay="fitted/prepay.json",
        code=code("cross_check"),
    output:
        table="hazards/cross_check.csv",
    log:
        "logs/cross_check.log",
    params:
        settings=settings("fit", "cross_check"),
    script:
        "../scripts/fit/cross_check.py"


rule estimate_bands:
    input:
        factors="factors/panel.parquet",
        code=code("estimate_bands"),
    output:
        bands="bands/bands.csv",
        by_year="bands/by_year.csv",
        notices="notices/estimate_bands.txt",
    log:
        "logs/estimate_bands.log",
    params:
        settings=settings("bands"),
    script:
        "../scripts/fit/estimate_bands.py"


rule fit_severity:
    input:
        panel="tape/panel.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        basis="models/factors.json",
        history="macro/history.parquet",
        code=code("fit_severity"),
    output:
        model="fitted/severity.json",
        losses="severity/losses.parquet",
        coefficients="severity/coefficients.csv",
        notices="notices/fit_severity.txt",
    log:
        "logs/fit_severity.log",
    params:
        settings=settings("fit", "severity"),
    script:
        "../scripts/fit/fit_severity.py"


rule fit_arrears:
    input:
        panel="tape/panel.parquet",
        after_default="tape/after_default.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        history="macro/history.parquet",
        code=code("fit_arrears"),
    output:
        model="fitted/arrears.json",
        notices="notices/fit_arrears.txt",
    log:
        "logs/fit_arrears.log",
    params:
        settings=settings("fit"),
        definition=CONFIG.tape.default_definition,
    script:
        "../scripts/fit/fit_arrears.py"


rule publish_models:
    input:
        arrears=IMPORTED_ARREARS,
        models=IMPORTED_MODELS[:3] or [path.replace("models", "fitted") for path in LOAN_MODELS],
        coefficients=IMPORTED_MODELS[-1:]
        or ["hazards/coefficients.csv", "severity/coefficients.csv"],
        factors=[] if PLAN.models else "factors/panel.parquet",
        loans=[] if PLAN.models else "factors/loans.parquet",
        code=code("publish_models"),
    output:
        default="models/default.json",
        prepay="models/prepay.json",
        severity="models/severity.json",
        arrears="models/arrears.json",
        coefficients="models/coefficients.csv",
        profile="models/development.json",
        notices="notices/publish_models.txt",
    log:
        "logs/publish_models.log",
    params:
        settings=settings("expert_terms") if PLAN.models else settings("expert_terms", "fit"),
        models=fingerprint(IMPORTED_MODELS + IMPORTED_ARREARS + IMPORTED_PROFILE),
    script:
        "../scripts/fit/publish_models.py"


FIT_RESULTS = [*LOAN_MODELS, "models/economy.json", "models/coefficients.csv"]

if PLAN.has_history and PLAN.models is None:
    FIT_RESULTS += ["hazards/cross_check.csv", "binning/summary.csv", "bands/bands.csv"]
    chapter("binning", **rules.bin_factors.output)
    chapter(
        "hazards",
        notices=["notices/fit_hazards.txt"],
        coefficients="models/coefficients.csv",
        baselines="hazards/baselines.csv",
        default="models/default.json",
        cross_check="hazards/cross_check.csv",
        truth="synthetic/truth.csv" if CONFIG.is_demo else [],
    )
    chapter(
        "bands",
        sections=["bands"],
        notices=["notices/estimate_bands.txt"],
        bands="bands/bands.csv",
        by_year="bands/by_year.csv",
    )
    chapter(
        "severity",
        notices=["notices/fit_severity.txt"],
        model="fitted/severity.json",
        losses="severity/losses.parquet",
        coefficients="models/coefficients.csv",
    )
