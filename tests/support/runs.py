"""Run the command as a user does."""

import subprocess
import sys

import yaml

SMALL = {
    "demo": {"loans": 4000},
    "simulation": {"paths": 200, "tail_paths": 128},
    "economy": {"backtest_every_years": 30},
    "cross_check": {"max_rows": 30000},
    "scenarios": ["history"],
    "reserves": {"scenarios": [{"scenario": "adverse", "weight": 1}]},
    "donchev": {
        "paths": 200,
        "pool": {"loans": 200},
        "horizons": [12],
        "example": {"paths": 100},
        "bias": {"tapes": 2, "loans": 1000},
    },
    "ekhaus": {"iterations": 10, "own_pool": {"iterations": 10}},
    "rajaratnam": {
        "iterations": 200,
        "sensitivity_iterations": 50,
        "sensitivity": [{"severity": 0.4}],
    },
    "kabai": {
        "pricing": {"paths": 100, "starting_ltvs": [0.7, 1.0]},
        "backtest": {"houses": 100},
        "replay": {"houses": 100},
    },
}


def command(*words):
    return [sys.executable, "-m", "mortgagelab", *map(str, words)]


def run_cli(*words, **options):
    return subprocess.run(command(*words), capture_output=True, text=True, check=False, **options)


def write_config(path, **settings):
    path.write_text(yaml.safe_dump(settings), encoding="utf-8")
    return path
