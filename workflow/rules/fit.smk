"""Factors, and all that is fitted to them: bins, hazards, LTV bands and severity."""

LOAN_MODELS = [f"models/{name}.json" for name in ("default", "prepay", "severity")]


rule describe_loans:
    input:
        loans="tape/loans.parquet",
        tape="tape/summary.json",
        history="macro/history.parquet",
        code=code("describe_loans"),
    output:
        loans="factors/loans.parquet",
        basis="models/factors.json",
        notices="notices/describe_loans.txt",
    log:
        "logs/describe_loans.log",
    params:
        settings=settings("factors", "macro"),
        specification=CONFIG.hazards.specification,
        fitting=PLAN.models is None,
    script:
        "../scripts/describe_loans.py"


rule compute_factors:
    input:
        panel="tape/panel.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        history="macro/history.parquet",
        code=code("compute_factors"),
    output:
        factors="factors/panel.parquet",
    log:
        "logs/compute_factors.log",
    script:
        "../scripts/compute_factors.py"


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
    script:
        "../scripts/bin_factors.py"


rule fit_hazards:
    input:
        factors="factors/panel.parquet",
        basis="models/factors.json",
        code=code("fit_hazards"),
    output:
        default="models/default.json",
        prepay="models/prepay.json",
        coefficients="hazards/coefficients.csv",
        baselines="hazards/baselines.csv",
        notices="notices/fit_hazards.txt",
    log:
        "logs/fit_hazards.log",
    params:
        settings=settings("fit", "hazards", "binning"),
    script:
        "../scripts/fit_hazards.py"


rule cross_check:
    input:
        factors="factors/panel.parquet",
        default="models/default.json",
        prepay="models/prepay.json",
        code=code("cross_check"),
    output:
        table="hazards/cross_check.csv",
    log:
        "logs/cross_check.log",
    params:
        settings=settings("fit", "cross_check"),
    script:
        "../scripts/cross_check.py"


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
        "../scripts/estimate_bands.py"


rule fit_severity:
    input:
        panel="tape/panel.parquet",
        tape="tape/summary.json",
        loans="factors/loans.parquet",
        basis="models/factors.json",
        history="macro/history.parquet",
        code=code("fit_severity"),
    output:
        model="models/severity.json",
        losses="severity/losses.parquet",
        coefficients="severity/coefficients.csv",
        notices="notices/fit_severity.txt",
    log:
        "logs/fit_severity.log",
    params:
        settings=settings("fit", "severity"),
    script:
        "../scripts/fit_severity.py"


rule gather_coefficients:
    input:
        tables=["hazards/coefficients.csv", "severity/coefficients.csv"],
        code=code("gather_coefficients"),
    output:
        table="models/coefficients.csv",
    log:
        "logs/gather_coefficients.log",
    script:
        "../scripts/gather_coefficients.py"


FIT_RESULTS = [*LOAN_MODELS, "models/economy.json", "models/coefficients.csv", "hazards/cross_check.csv", "binning/summary.csv", "bands/bands.csv"]

chapter("binning", notices=["notices/describe_loans.txt"], **rules.bin_factors.output)
chapter("hazards", notices=["notices/fit_hazards.txt"], coefficients="models/coefficients.csv", baselines="hazards/baselines.csv", cross_check="hazards/cross_check.csv", truth="synthetic/truth.csv" if CONFIG.is_demo else [])
chapter("bands", sections=["bands"], notices=["notices/estimate_bands.txt"], bands="bands/bands.csv", by_year="bands/by_year.csv")
chapter("severity", notices=["notices/fit_severity.txt"], model="models/severity.json", losses="severity/losses.parquet", coefficients="models/coefficients.csv")
