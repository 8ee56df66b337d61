"""Speed and memory beside the peers. Run with `python -m mortgagelab.benchmarks`.

Each benchmark is a module with `run(scratch, **sizes)`, which returns rows of `harness.COLUMNS`.
"""
