# The notebooks, executed on this run's results.

NOTEBOOKS = [f"notebooks/{path.name}" for path in sorted(PROJECT.glob("notebooks/*.ipynb"))]


rule run_notebook:
    input:
        notebook=lambda wildcards: PROJECT / "notebooks" / f"{wildcards.notebook}.ipynb",
        # Whatever the notebooks read is behind one of these chapters, and rebuilds it.
        chapters=[f"report/{name}" for name in CHAPTERS if name not in (*MEASURED, "replication")],
        code=code("run_notebook", "api/run.py"),
    output:
        notebook="notebooks/{notebook}.ipynb",
    log:
        "logs/run_notebook-{notebook}.log",
    wildcard_constraints:
        notebook=r"[^/]+",
    script:
        "../scripts/report/run_notebook.py"
