# Donchev's study: the Storm 2007-I deal, the bias of his fit, and his specification on the tape.


rule donchev_simulate:
    input:
        code=code("donchev_simulate"),
    output:
        losses="replication/donchev/losses.parquet",
        calibration="replication/donchev/calibration.csv",
        summary="replication/donchev/summary.csv",
        notes="replication/donchev/notes.csv",
        measured="replication/donchev/measured_storm.csv",
    log:
        "logs/donchev_simulate.log",
    priority: EARLY - 1
    params:
        settings=settings("donchev"),
    script:
        "../../scripts/papers/donchev/donchev_simulate.py"


rule donchev_bias:
    input:
        code=code("donchev_bias"),
    output:
        estimates="replication/donchev/bias_estimates.csv",
        bias="replication/donchev/bias.csv",
        measured="replication/donchev/measured_bias.csv",
    log:
        "logs/donchev_bias.log",
    priority: EARLY - 1
    params:
        settings=settings("donchev"),
    script:
        "../../scripts/papers/donchev/donchev_bias.py"


rule donchev_fit:
    input:
        factors="factors/panel.parquet",
        history="macro/history.parquet",
        code=code("donchev_fit"),
    output:
        coefficients="replication/donchev/coefficients.csv",
        covariances="replication/donchev/covariances.csv",
        baselines="replication/donchev/baselines.csv",
        measured="replication/donchev/measured_tape.csv",
        notices="notices/donchev_fit.txt",
    log:
        "logs/donchev_fit.log",
    params:
        settings=settings("donchev", "fit", "hazards"),
        synthetic=CONFIG.is_demo,
    script:
        "../../scripts/papers/donchev/donchev_fit.py"


DONCHEV_STEPS = [rules.donchev_simulate, rules.donchev_bias] + (
    [rules.donchev_fit] if PLAN.has_history else []
)
MEASURED["donchev"] = [step.output.measured for step in DONCHEV_STEPS]

chapter(
    "donchev",
    sections=["donchev"],
    notices=["notices/donchev_fit.txt"] if PLAN.has_history else [],
    scores="replication/donchev/scores.csv",
    **{
        name: path
        for step in DONCHEV_STEPS
        for name, path in step.output.items()
        if name not in ("measured", "notices")
    },
)
