"""Run the command as a user does."""

import subprocess
import sys

import yaml

SMALL = {"demo": {"loans": 4000}, "simulation": {"paths": 200}, "cross_check": {"max_rows": 30000}}


def command(*words):
    return [sys.executable, "-m", "mortgagelab", *map(str, words)]


def run_cli(*words, **options):
    return subprocess.run(command(*words), capture_output=True, text=True, check=False, **options)


def write_config(path, **settings):
    path.write_text(yaml.safe_dump(settings), encoding="utf-8")
    return path
