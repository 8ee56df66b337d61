# Rebuild the reference models; config/reference-*.yaml have the settings that made them.


rule reference_subprime:
    input:
        files=expand("models/{name}", name=[*MODEL_FILES, "arrears.json", "development.json"]),
        code=code("collect_models"),
    output:
        models=directory("reference-subprime"),
    log:
        "logs/reference_subprime.log",
    script:
        "../scripts/fit/collect_models.py"


rule reference_prime:
    input:
        loans="factors/loans.parquet",
        basis="models/factors.json",
        history="macro/history.parquet",
        code=code("fit_reference_prime"),
    output:
        models=directory("reference-prime"),
    log:
        "logs/reference_prime.log",
    params:
        settings=settings("reference_prime", "insurance", "hazards"),
    script:
        "../scripts/fit/fit_reference_prime.py"
